// Any bytes are a formula or an InputError, and a formula that is written reads back the same.
#include <cstdlib>

#include "format/cnf/writing.hpp"
#include "front/reading.hpp"
#include "sumout/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  // Millions of variables are legal, and would only spend the fuzzer's time on filling memory.
  for (std::size_t at = 0, digits = 0; at < size; ++at) {
    digits = bytes[at] >= '0' && bytes[at] <= '9' ? digits + 1 : 0;
    const bool ends = at + 1 == size || bytes[at + 1] < '0' || bytes[at + 1] > '9';
    if (ends && digits >= 5 && digits <= 8 && at < 24) return 0;
  }
  Problem problem;
  try {
    problem = parse_problem(
        bytes, "fuzz", {static_cast<Format>(size % 8 < 5 ? size % 8 : 0), false, {}, 0, 0, nullptr, size % 3 != 0});
  } catch (const InputError&) {
    return 0;
  }
  const Formula& formula = ProblemAccess::data(problem).formula;
  const Task task = ProblemAccess::data(problem).task;
  if (!formula.is_boolean() || formula.variables() > 100 || !formula.scale.empty()) return 0;
  if (std::ranges::any_of(formula.weights, [](const Number& weight) { return weight.boxed_bytes() > 1000; })) return 0;
  const Problem again = parse_problem(cnf_text(formula, task), "again");
  const Formula& copy = ProblemAccess::data(again).formula;
  if (copy.clauses != formula.clauses || copy.xors != formula.xors || copy.weights != formula.weights ||
      copy.quantifiers != formula.quantifiers)
    std::abort();
  return 0;
}
