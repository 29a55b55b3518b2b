// Any bytes are a model or an InputError, and so is each of a model's targets. An event's two weights add up to 1.
#include <cstdlib>

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "sumout/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  ReadOptions options;
  options.memory = 1 << 24;
  try {
    const Input input{"fuzz", std::string_view(reinterpret_cast<const char*>(data), size)};
    const RiskModel model = read_risk_model({&input, 1}, options);
    for (const std::string& target : model.targets()) {
      const Problem problem = model.problem(target);
      const Formula& formula = ProblemAccess::data(problem).formula;
      for (const int variable : problem.shown()) {
        if (!problem.name(variable).starts_with("[path") && !formula.free_weight(variable - 1).is_one()) std::abort();
      }
    }
  } catch (const InputError&) {
    return 0;
  } catch (const Stopped&) {
    return 0;
  }
  return 0;
}
