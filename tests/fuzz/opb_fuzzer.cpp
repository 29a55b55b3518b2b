// Any bytes are linear constraints or an InputError, and the normal form of a constraint says the same.
#include <cstdlib>

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "sumout/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  // Millions of variables are legal, and would only spend the fuzzer's time on filling memory.
  constexpr std::uint64_t kMemory = 1 << 22;
  Problem problem;
  try {
    problem = parse_problem({reinterpret_cast<const char*>(data), size}, "fuzz",
                            {size % 4 == 0 ? Format::automatic : Format::opb, false, {}, 0, kMemory});
  } catch (const InputError&) {
    return 0;
  } catch (const Stopped&) {
    return 0;
  }
  const Formula& formula = ProblemAccess::data(problem).formula;
  if (!formula.is_boolean()) return 0;
  std::vector<State> states;
  for (Var var = 0; var < formula.variables(); ++var) states.push_back(data[var % size] % 2);
  for (const Linear& linear : formula.linears) {
    Formula both(formula.variables());
    both.linears.add(linear);
    both.linears.add(normal_form(linear));
    if (holds(both, 0, states) != holds(both, 1, states)) std::abort();
  }
  return 0;
}
