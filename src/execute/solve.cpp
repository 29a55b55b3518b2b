#include "execute/contenders.hpp"
#include "execute/solve.hpp"

namespace sumout {
namespace {

Outcome run_tables(const Planned& planned, const Preparation& preparation, const Context& context) {
  const Plan& plan = planned.plan;
  const double seconds = preparation.predicted_ticks(planned) / 1e9;
  const std::string news = fmt::format("tables: width {}, {} sliced variables, predicted {:.3f} s", plan.width(),
                                       plan.sliced.size(), seconds);
  seconds >= 0.1 ? context.budget.fact("{}", news) : context.budget.detail("{}", news);
  const Tally tally =
      count_on_tables(*planned.formula, plan, context.arithmetic, context.options.threads, context.budget);
  context.budget.detail("tables: done");
  return {tally, plan.width(), {"table"}};
}

// Empty if the part was replaced by simpler ones.
std::optional<Outcome> count_part(Parts& parts, const Context& context) {
  Preparation preparation(parts.take(), context);
  std::optional<Contenders> contenders(std::in_place, context);
  for (bool prepares = true;; prepares = !prepares) {
    const Planned* planned = preparation.plan_for_tables();
    if (planned != nullptr && !contenders->will_beat(preparation.predicted_ticks(*planned))) {
      contenders.reset();
      return run_tables(*planned, preparation, context);
    }
    if (prepares) {
      if (!preparation.advance(parts)) return std::nullopt;
    } else if (std::optional<Outcome> outcome = contenders->take_turns(preparation)) {
      return outcome;
    }
  }
}

}  // namespace

Number product_in(Arithmetic arithmetic, std::span<const Number> factors) {
  Product product;
  for (const Number& factor : factors) product.multiply(arithmetic.convert(factor));
  return product.value();
}

Outcome solve(Formula formula, const Context& context) {
  Parts parts(std::move(formula), context);
  Outcome outcome;
  Product product;
  while (!parts.waiting.empty()) {
    const std::optional<Outcome> part = count_part(parts, context);
    if (!part) continue;
    outcome.note(*part);
    product.multiply(part->tally.value);
    if (part->tally.value.is_zero()) break;
  }
  outcome.tally.value = product.value() * product_in(context.arithmetic, parts.scale);
  return outcome;
}

}  // namespace sumout
