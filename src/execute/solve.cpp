#include "execute/solve.hpp"

#include "execute/contenders.hpp"
#include "problem/machine.hpp"

namespace sumout {
namespace {

constexpr double kBytesWorthMakingRoom = 1 << 20;

Outcome run_tables(const Planned& planned, Preparation& preparation, const Context& context) {
  const Plan& plan = planned.plan;
  const double ticks = preparation.predicted_ticks(planned);
  context.budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", plan.width(), plan.sliced.size(),
                        ticks / 1e9);
  if (preparation.predicted_bytes(planned) > kBytesWorthMakingRoom) release_freed_memory();
  Tally tally = count_on_tables(*planned.formula, plan, context.arithmetic, context.options.threads, context.budget);
  context.budget.detail("tables: done");
  preparation.charge(ticks);
  return outcome_of_run(std::move(tally), *planned.formula, plan.width(), kTableBit);
}

// Empty if the part was replaced by simpler ones, or the ticks ran out.
std::optional<Outcome> count_part(Parts& parts, const Context& context) {
  Preparation preparation(parts, context);
  std::optional<Contenders> contenders(std::in_place, context);
  for (bool prepares = true; !parts.ticks.exhausted(); prepares = !prepares) {
    const Planned* planned = preparation.plan_for_tables();
    if (planned != nullptr && !contenders->will_beat(preparation.predicted_ticks(*planned))) {
      contenders.reset();
      if (preparation.predicted_ticks(*planned) <= parts.ticks.left())
        return run_tables(*planned, preparation, context);
      preparation.charge(parts.ticks.left());
    } else if (prepares) {
      if (!preparation.advance()) break;
    } else if (std::optional<Outcome> outcome = contenders->take_turns(preparation)) {
      return outcome;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Outcome> solve_within(Formula formula, const Context& context, Ticks& ticks) {
  Parts parts(std::move(formula), context, ticks);
  Outcome outcome;
  Product product;  // Many exact counts are cheaper to multiply in a balanced tree.
  while (!parts.waiting.empty()) {
    std::optional<Outcome> part = count_part(parts, context);
    if (!part && ticks.exhausted()) return std::nullopt;
    if (!part) continue;
    if (part->tally.value.is_zero()) parts.waiting.clear();
    product.multiply(std::exchange(part->tally.value, 1));
    outcome.multiply(*part);
  }
  outcome.tally.value = product.value();
  outcome.multiply(scale_outcome(parts.scale, context.arithmetic));
  return outcome;
}

Outcome solve(Formula formula, const Context& context) {
  Ticks ticks(context.budget, Ticks::kUnlimited);
  std::optional<Outcome> outcome = solve_within(std::move(formula), context, ticks);
  if (!outcome) context.budget.out_of_memory();  // Only a plan far beyond any machine is predicted to take so long.
  return std::move(*outcome);
}

}  // namespace sumout
