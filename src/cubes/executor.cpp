#include "cubes/executor.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace sumout {

constexpr const char* kMessageName = "a message between workers";

Formula under_cube(Formula formula, const Cube& cube) {
  for (const Lit lit : cube) formula.clauses.add({lit});
  return formula;
}

std::string work_text(const Work& work) {
  const nlohmann::json settings{work.places, work.arithmetic.bits, work.engines.bits,      work.no_simplify,
                                work.seed,   work.barred.text(),   work.formula.is_defined};
  return settings.dump() + '\n' + checkpoint_text({work.formula, {}});
}

Work parse_work(const std::string& text) {
  const std::size_t end = text.find('\n');
  const auto settings = nlohmann::json::parse(text.substr(0, end));
  Formula formula = parse_checkpoint(text.substr(end + 1), kMessageName).formula;
  settings.at(6).get_to(formula.is_defined);
  return {std::move(formula),
          settings.at(0),
          {settings.at(1)},
          {settings.at(2)},
          settings.at(3),
          settings.at(4),
          MethodNames(settings.at(5).get<std::string>())};
}

std::string result_text(const CubeResult& result, Arithmetic arithmetic) {
  const Formula variables(std::ranges::max(result.nodes, {}, &Checkpoint::Node::var).var + 1);
  const Checkpoint::Component cube{variables, result.nodes, static_cast<std::uint64_t>(std::min(result.spent, 1e17)),
                                   result.splits_itself ? 1U : 0U};
  return checkpoint_text({Formula(), {{"cube", arithmetic.bits, {}, {cube}}}});
}

CubeResult parse_result(const std::string& text) {
  const Checkpoint::Component cube = parse_checkpoint(text, kMessageName).passes.at(0).components.at(0);
  return {cube.nodes, static_cast<double>(cube.spent), cube.least_depth != 0};
}

}  // namespace sumout
