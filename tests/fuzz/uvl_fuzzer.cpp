// Any bytes are a feature model or an InputError, and each feature can be assumed as the answers write it.
#include <cstdlib>

#include "formula/names.hpp"
#include "front/reading.hpp"
#include "sumout/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  constexpr std::uint64_t kMemory = 1 << 24;
  Problem problem;
  try {
    problem = parse_problem({reinterpret_cast<const char*>(data), size}, "fuzz", {Format::uvl, false, {}, 0, kMemory});
  } catch (const InputError&) {
    return 0;
  } catch (const Stopped&) {
    return 0;
  }
  for (const int feature : problem.shown()) {
    for (const int literal : {feature, -feature}) {
      const Lit lit = Lit::from_dimacs(literal);
      if (problem.literal(assumption_text(ProblemAccess::data(problem), {lit.var(), lit.state()})) != literal)
        std::abort();
    }
  }
  return 0;
}
