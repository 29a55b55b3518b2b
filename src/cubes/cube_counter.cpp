#include "cubes/cube_counter.hpp"

#include <algorithm>
#include <filesystem>

#include "cubes/cube_tree.hpp"
#include "format/bytes.hpp"
#include "format/files.hpp"
#include "schedule/pipeline.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

bool same_formula(const Formula& a, const Formula& b) {
  return a.clauses == b.clauses && a.xors == b.xors && a.weights == b.weights && a.quantifiers == b.quantifiers &&
         a.scale == b.scale;
}

class LocalExecutor final : public CubeExecutor {
 public:
  explicit LocalExecutor(const Context& context) : context_(context) {}

  std::size_t size() override { return 1; }
  void begin(const Work& work) override { work_ = &work; }
  void submit(const Cube& cube, double ticks) override { next_ = {cube, ticks}; }
  std::optional<std::pair<Cube, CubeResult>> wait(double /*done*/) override {
    return std::pair(next_.first, count_cube(*work_, next_.first, next_.second, context_.options, context_.budget));
  }

 private:
  const Context& context_;
  const Work* work_ = nullptr;
  std::pair<Cube, double> next_;
};

// No cube can run meanwhile, so planning gets a small share of the predicted run, and little where tables are no hope.
std::vector<std::uint32_t> plan_for_cubes(const Formula& formula, double least_ticks, const Context& context) {
  constexpr double kShareOfTheRun = 0.02;
  constexpr double kMostTableTicks = 1e15;
  Ticks ticks(context.budget, least_ticks / 4);
  Planner planner(std::make_shared<const Formula>(formula), context.options.seed, ticks);
  planner.improve(ticks, kShareOfTheRun);
  for (int round = 0; round < 20 && planner.best().cost.ticks < kMostTableTicks; ++round) {
    const double before = planner.best().cost.ticks;
    Ticks more(context.budget, least_ticks / 4 * (round + 1));
    planner.improve(more, kShareOfTheRun);
    if (planner.best().cost.ticks > 0.9 * before) break;
  }
  return planner.best_places();
}

}  // namespace

CubeCounter::CubeCounter(std::string path, const Formula& formula, double least_ticks, CubeExecutor* executor)
    : path_(std::move(path)), least_ticks_(least_ticks), executor_(executor), state_{formula, {}} {
  if (path_.empty()) return;
  std::error_code ignored;
  if (path_ == "-") throw UsageError("a checkpoint must be a file");
  if (!std::filesystem::exists(path_, ignored)) {
    save();  // Better to learn now than after the first cube that the file cannot be written.
    return;
  }
  if (!std::filesystem::is_regular_file(path_, ignored)) throw InputError(path_, 0, "a checkpoint must be a file");
  state_ = parse_checkpoint(read_bytes(path_), path_);
  if (!same_formula(state_.formula, formula))
    throw InputError(path_, 0, "the checkpoint is for another formula; name another file");
}

void CubeCounter::save() const {
  if (!path_.empty()) write_file(path_, checkpoint_text(state_));
}

Checkpoint::Pass& CubeCounter::find_pass(std::string_view purpose, const Formula& formula, const Context& context) {
  for (Checkpoint::Pass& pass : state_.passes) {
    if (pass.purpose == purpose && pass.bits == context.arithmetic.bits) return pass;
  }
  Checkpoint::Pass pass{std::string(purpose), context.arithmetic.bits, {}, {}};
  pass.scale = prepare_all(formula, context, least_ticks_,
                           [&](Preparation& preparation) { pass.components.push_back({*preparation.formula()}); });
  state_.passes.push_back(std::move(pass));
  save();
  return state_.passes.back();
}

void CubeCounter::finish(Checkpoint::Component& component, const Context& context) {
  if (std::ranges::count(component.nodes, Checkpoint::Node::State::open, &Checkpoint::Node::state) == 0) return;
  const Work work{component.formula,           plan_for_cubes(component.formula, least_ticks_, context),
                  context.arithmetic,          context.engines,
                  context.options.no_simplify, context.options.seed};
  LocalExecutor here(context);
  CubeExecutor& executor = executor_ != nullptr ? *executor_ : here;
  executor.begin(work);
  CubeTree tree(component, work, least_ticks_, context.budget);
  while (tree.keep_busy(executor)) {
    context.budget.check();
    const auto ended = executor.wait(tree.done());
    if (!ended) continue;
    tree.take(ended->first, ended->second, executor.size());
    save();
    context.budget.detail("{} pieces, the last at depth {}", component.nodes.size() / 2 + 1, ended->first.size());
  }
}

Counted CubeCounter::count(std::string_view purpose, const Formula& formula, const Context& context) {
  Checkpoint::Pass& pass = find_pass(purpose, formula, context);
  Counted counted;
  for (Checkpoint::Component& component : pass.components) {
    if (counted.count.value.is_zero()) break;
    finish(component, context);
    counted.count *= counted.credit(sum_of_cubes(component));
  }
  counted.count *= RoundedCount::of_product(pass.scale, context.arithmetic);
  return counted;
}

}  // namespace sumout
