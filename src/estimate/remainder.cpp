#include "estimate/remainder.hpp"

#include "control/shortage.hpp"
#include "network/encoding.hpp"
#include "plan/sums.hpp"
#include "schedule/pipeline.hpp"

namespace sumout {
namespace {

// The sampler takes only clauses and XORs. Those that stand for linear constraints need a plan of their own.
void append_hard(const Preparation& preparation, Remainder& remainder) {
  Ticks& ticks = preparation.ticks();
  const auto plain = std::make_shared<const Formula>(without_linears(*preparation.formula(), ticks.budget()));
  const Formula& part = *plain;
  assert(part.scale.empty());
  const Ordering order = preparation.formula()->linears.empty() ? preparation.best().plan.removal_order()
                                                                : Planner(plain, 1, ticks).best().plan.removal_order();
  Formula& whole = remainder.hard;
  std::vector<Var> name(part.variables());
  for (Var var = 0; var < part.variables(); ++var) {
    name[var] = whole.add_variable(part.quantifiers[var], part.weight(Lit::of(var)), part.weight(~Lit::of(var)));
    whole.is_defined.push_back(!part.is_defined.empty() && part.is_defined[var]);
  }
  whole.clauses.append(renumbered(part.clauses, name));
  whole.xors.append(renumbered(part.xors, name));
  remainder.implied.append(renumbered(preparation.implied(), name));
  for (const Var var : order) {
    if (var < part.variables()) remainder.order.push_back(name[var]);
  }
}

constexpr double kShareForSupport = 0.1;
// A tick can take far longer than a nanosecond, so the clock ends a phase too. But it leaves tables that are a little
// slower than predicted the time to finish.
constexpr double kMostSecondsForATick = 1.3e-9;

// The turns may have ended before the simplifier has looked for an independent support.
void find_support(Formula& formula, double most_ticks, Budget& budget) {
  if (std::ranges::count(formula.is_defined, true) != 0) return;
  formula.is_defined.clear();
  SupportFinder finder(std::make_shared<const Formula>(formula), {});
  Ticks ticks = Ticks::by_clock(budget, most_ticks);
  if (finder.run(ticks)) formula = finder.result();
}

}  // namespace

Remainder count_easy_parts(Formula formula, const Context& context, double ticks) {
  Remainder remainder;
  if (!formula.is_boolean() && context.engines.has(EngineSet::tables)) {
    Ticks on_tables(context.budget, ticks /= 2);
    std::optional<Counted> counted;
    finishes_within(kMostSecondsForATick * ticks, context.budget,
                    [&] { counted = count_within(formula, context, on_tables, {Reports::bounds}); });
    if (counted) {
      remainder.easy = std::move(*counted);
      return remainder;
    }
  }
  Ticks all(context.budget, ticks);
  const double deadline = context.budget.seconds() + kMostSecondsForATick * ticks;
  Pipeline pipeline(as_boolean(std::move(formula)), {.reports = Reports::bounds, .interleaves = true}, context);
  pipeline.set_deadline(deadline);
  pipeline.take_turn(all);
  pipeline.abandon([&](const Preparation& preparation, const LogBounds& bounds) {
    append_hard(preparation, remainder);
    remainder.bounds = remainder.bounds * bounds;
  });
  remainder.easy = pipeline.count();
  if (remainder.easy.count.value.is_zero()) remainder.hard = Formula();
  if (remainder.hard.variables() != 0) find_support(remainder.hard, kShareForSupport * ticks, context.budget);
  return remainder;
}

}  // namespace sumout
