#include "schedule/component_queue.hpp"

#include "formula/footprint.hpp"
#include "method/diagrams/addmc.hpp"

namespace sumout {

Keeps what_to_keep(Purpose purpose) {
  if (purpose == Purpose::count) return Keeps::count;
  return purpose == Purpose::models ? Keeps::models : Keeps::literals;
}

ComponentQueue::ComponentQueue(Formula formula, const Context& context, Ticks& ticks) {
  if (context.options.plan.empty() && !formula.is_tabular() && !asks_for_addmc(context.options)) {
    const Reservation memory = reserve_for(Footprint::settling, formula, context.budget);
    std::optional<Simplifier> settled;
    as_technique("units and free variables", formula, context.budget.journal(), [&]() -> const Formula& {
      return settled.emplace(Reduction(std::move(formula), ticks, what_to_keep(context.purpose))).reduction().formula;
    });
    add(*settled, ticks.spent());
    return;
  }
  Component& whole = waiting_.emplace_back();
  scale = std::exchange(formula.scale, {});
  whole.variables = numbers_below(formula.variables());
  whole.formula = std::move(formula);
}

void ComponentQueue::add(const Simplifier& simplifier, double spent) {
  const Reduction& reduction = simplifier.reduction();
  if (reduction.is_refuted()) return refute();
  scale.insert(scale.end(), reduction.formula.scale.begin(), reduction.formula.scale.end());
  if (reduction.keeps != Keeps::count) undo.append(reduction.undo);
  std::vector<Component> components = split_components(reduction.formula, reduction.implied);
  for (auto component = components.rbegin(); component != components.rend(); ++component) {
    component->notes = reduction.notes.of_part(component->variables);
    for (Var& var : component->variables) var = reduction.original[var];
    component->done = simplifier.done();
    component->spent = spent * size_of(component->formula) / size_of(reduction.formula);
    waiting_.push_back(std::move(*component));
  }
}

Component ComponentQueue::take() {
  Component component = std::move(waiting_.back());
  waiting_.pop_back();
  return component;
}

BoundKeeper ComponentQueue::bound_keeper(Budget& budget) const {
  return {budget, [this] {
            return BoundKeeper::Rest{scale, waiting_.size(),
                                     [this](std::size_t index) -> const Formula& { return waiting_[index].formula; }};
          }};
}

void ComponentQueue::refute() {
  clear();
  scale.assign(1, 0);
  is_refuted = true;
}

}  // namespace sumout
