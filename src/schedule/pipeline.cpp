#include "schedule/pipeline.hpp"

#include "control/tuning.hpp"
#include "evaluate/reduced_circuit.hpp"
#include "evaluate/reduced_evaluator.hpp"
#include "method/diagrams/addmc.hpp"
#include "method/search/listing.hpp"
#include "schedule/domain_rival.hpp"
#include "schedule/encoded_run.hpp"
#include "schedule/recounting_evaluator.hpp"

namespace sumout {
namespace {

// Shows each component's winner to `take`. False if the ticks run out.
bool run_pipeline(ComponentQueue& queue, const Context& context, Ticks& ticks,
                  const std::function<void(Run&, const std::vector<Var>& original, Preparation*)>& take,
                  Reporting reporting = {}) {
  while (!queue.empty()) {
    Component component = queue.take();
    reporting.components_after = queue.waiting().size();
    const bool is_addmc = asks_for_addmc(context.options);
    if (component.formula.is_tabular() && (is_addmc || !context.engines.has(EngineSet::tables)) &&
        context.prepares_only == 0) {
      take(*encoded_run(component.formula, context), component.variables, nullptr);
    } else if (is_addmc) {
      take(*addmc_run(std::move(component.formula), context), component.variables, nullptr);
    } else if (Preparation preparation(std::move(component), context, ticks);
               auto winner = find_winner(preparation, context, reporting)) {
      take(*winner, preparation.original(), &preparation);
    } else if (ticks.exhausted()) {
      return false;
    } else {
      preparation.hand_back(queue);
      if (reporting.keeper != nullptr) reporting.keeper->end_component();
    }
  }
  return true;
}

// The simplifier and the engines drop what counts 0, so they see weights under which only a lack of models does.
// Literals of weight 0 may go if the weights will stay: their own derivatives are then wrong, but not their marginals.
// If the weights will change, they see arbitrary ones, so that diagrams do not win by a luck that will not last.
Formula with_telling_weights(Formula formula, Purpose purpose) {
  formula.scale.clear();
  Random random(1);
  for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
    Number& weight = formula.weights[lit.code];
    const bool will_change = purpose == Purpose::reuse && !formula.is_hidden(lit.var());
    weight = will_change ? Number::from_double(0.5 + random.uniform()) : absolute(weight);
  }
  return formula;
}

// Nothing if the ticks run out, or the rival wins.
std::optional<Counted> count_components(Formula formula, const Context& context, Ticks& ticks, Reports reports,
                                        Reporting reporting) {
  ComponentQueue queue(std::move(formula), context, ticks);
  BoundKeeper keeper = queue.bound_keeper(context.budget);
  reporting.keeper = reports == Reports::bounds ? &keeper : nullptr;
  reporting.forecasts = reports != Reports::nothing;
  Counted total;
  Product<RoundedCount> product;
  const bool is_finished = run_pipeline(
      queue, context, ticks,
      [&](Run& winner, const auto&, Preparation*) {
        RoundedCount count = total.credit(winner.count());
        if (count.value.is_zero()) queue.clear();
        if (reporting.keeper != nullptr && !queue.empty()) keeper.end_component(LogBounds::of(count));
        product.multiply(std::move(count));
      },
      reporting);
  if (!is_finished) return std::nullopt;
  total.count = product.value() * RoundedCount::of_product(queue.scale, context.arithmetic);
  return total;
}

}  // namespace

std::optional<Counted> count_within(Formula formula, const Context& context, Ticks& ticks, Reports reports) {
  return count_components(std::move(formula), context, ticks, reports, {});
}

Counted count_formula(Formula formula, const Context& context, Reports reports) {
  if (context.engines.bits == EngineSet::of(Engine::automatic).bits && context.options.plan.empty() &&
      !asks_for_addmc(context.options)) {
    if (const std::optional<RoundedCount> count = search::list_models(formula, context.arithmetic, context.budget))
      return {*count, formula.variables(), {EngineSet::search}};
  }
  Ticks ticks(context.budget);
  DomainRival rival(formula, context);
  std::optional<Counted> counted =
      count_components(std::move(formula), context, ticks, reports,
                       {.rival = [&](double spent, double ahead) { return rival.take_turn(spent, ahead); },
                        .rival_claim = &rival.claim()});
  if (rival.counted()) return *rival.counted();
  context.budget.detail("{:.0f} M ticks in all", ticks.spent() / 1e6);
  if (!counted) context.budget.out_of_memory();  // Only a plan far beyond any machine is predicted to take so long.
  return std::move(*counted);
}

std::unique_ptr<Evaluator> compile_within(const Formula& formula, const Context& context, Ticks& ticks, Rival rival) {
  ComponentQueue queue(with_telling_weights(formula, context.purpose), context, ticks);
  std::vector<EvaluatedComponent> components;
  const bool is_finished = run_pipeline(queue, context, ticks,
                                        [&](Run& winner, const auto& original, Preparation*) {
                                          components.push_back({winner.evaluator(), original});
                                          if (!components.back().evaluator) queue.refute();
                                        },
                                        {.rival = std::move(rival)});
  if (!is_finished) return nullptr;
  if (queue.is_refuted) return refuted_evaluator(formula.variables());
  if (formula.is_tabular()) return std::move(components[0].evaluator);
  return reduced_evaluator(formula.quantifiers, std::move(queue.undo), std::move(components));
}

// Keeping every literal bars the strongest simplifications, and some formulas are easy only through those. So if a
// first try fails where a plain count is quick, a second may take only as long as counting for each literal would.
std::unique_ptr<Evaluator> compile(const Formula& formula, const Context& context) {
  const auto within = [&](double limit) {
    Ticks ticks(context.budget, limit);
    return compile_within(formula, context, ticks);
  };
  const Options& options = context.options;
  if (context.purpose != Purpose::models && !formula.is_tabular() && !options.no_simplify && options.plan.empty()) {
    const double first_try = context.budget.tuning().ticks_before_recounting;
    if (std::unique_ptr<Evaluator> evaluator = within(first_try)) return evaluator;
    Ticks counting(context.budget, first_try / 4);
    if (count_within(formula, {options, context.arithmetic, context.budget, context.engines}, counting)) {
      const double recounts = 2.0 * formula.variables() * counting.spent();
      std::unique_ptr<Evaluator> evaluator = recounts > 2 * first_try ? within(recounts) : nullptr;
      return evaluator ? std::move(evaluator) : recounting_evaluator(formula, context.engines);
    }
  }
  std::unique_ptr<Evaluator> evaluator = within(Ticks::kUnlimited);
  if (!evaluator) context.budget.out_of_memory();
  return evaluator;
}

std::optional<Circuit> compile_circuit(const Formula& formula, const Context& context, Ticks& ticks) {
  assert(context.purpose == Purpose::circuit && !context.engines.has(EngineSet::diagrams));
  Formula unweighted = with_weights(formula, {});
  unweighted.scale.clear();
  ComponentQueue queue(std::move(unweighted), context, ticks);
  std::vector<CompiledComponent> components;
  Reservation memory(context.budget);
  const bool is_finished = run_pipeline(queue, context, ticks, [&](Run& winner, const auto& original, Preparation*) {
    const Circuit& circuit = components.emplace_back(CompiledComponent{winner.circuit(), original}).circuit;
    memory.resize(memory.bytes() + circuit.bytes() / 2);
    if (circuit.root() == kNone) queue.refute();
  });
  if (!is_finished) return std::nullopt;
  if (queue.is_refuted) return Circuit(formula.variables());
  return reduced_circuit(formula.quantifiers, queue.undo, components, context.budget);
}

std::vector<Number> prepare_all(Formula formula, Context context, double most_ticks,
                                const std::function<void(Preparation&)>& visit) {
  assert(most_ticks > 0 && !asks_for_addmc(context.options));
  context.prepares_only = most_ticks;
  Ticks ticks(context.budget);
  ComponentQueue queue(std::move(formula), context, ticks);
  run_pipeline(queue, context, ticks, [&](Run&, const auto&, Preparation* preparation) { visit(*preparation); });
  return std::move(queue.scale);
}

}  // namespace sumout
