// Any bytes are an InputError or a plan that fits the formula.
#include <cstdlib>

#include "plan/plan_files.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

// Each factor is used once, and each variable is removed once, above all of its factors.
bool fits(const Plan& plan, const Formula& formula) {
  if (plan.factors.items().size() != formula.factors() || plan.removed.items().size() != formula.variables())
    return false;
  std::vector<std::uint32_t> removed_at(formula.variables(), kNone);
  for (std::uint32_t node = plan.nodes(); node-- > 0;) {
    for (const Var var : plan.removed[node]) removed_at[var] = node;
    for (const std::uint32_t factor : plan.factors[node]) {
      for (const Lit lit : formula.factor(factor)) {
        if (removed_at[lit.var()] == kNone || plan.first[removed_at[lit.var()]] > node) return false;
      }
    }
  }
  return std::ranges::count(removed_at, kNone) == 0;
}

}  // namespace
}  // namespace sumout

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  Formula formula(5);
  formula.clauses.add({Lit::of(0), Lit::of(1)});
  formula.clauses.add({Lit::of(1), ~Lit::of(2)});
  formula.xors.add({Lit::of(2), Lit::of(3), Lit::of(3)});
  if (size % 2 == 0) formula.quantifiers[1] = Quantifier::existential;
  try {
    if (!fits(parse_plan({reinterpret_cast<const char*>(data), size}, "fuzz", formula), formula)) std::abort();
  } catch (const InputError&) {
  }
  return 0;
}
