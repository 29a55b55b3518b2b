#include "evaluate/compile.hpp"

#include "evaluate/circuit_evaluator.hpp"
#include "evaluate/encoded_evaluator.hpp"
#include "evaluate/plan_evaluator.hpp"
#include "evaluate/recounting_evaluator.hpp"
#include "evaluate/reduced_evaluator.hpp"
#include "execute/published.hpp"
#include "execute/race.hpp"
#include "execute/solve.hpp"

namespace sumout {
namespace {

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

// Null if the ticks run out.
std::unique_ptr<Evaluator> compile_clauses(const Formula& formula, const Context& context, Ticks& ticks) {
  if (asks_for_published_method(context.options)) {
    PublishedMethod method = published_method(formula, context.options, ticks);
    return diagram_evaluator({std::make_shared<const Formula>(formula), std::move(method.plan), {}},
                             std::move(method.diagram_order));
  }
  Parts parts(with_telling_weights(formula, context.purpose), context, ticks);
  std::vector<EvaluatedPart> evaluated;
  while (!parts.waiting.empty()) {
    Preparation preparation(parts, context);
    std::optional<Winner> winner = race(preparation, context);
    if (!winner && ticks.exhausted()) return nullptr;
    if (!winner) continue;
    if (winner->outcome && winner->outcome->tally.value.is_zero()) return refuted_evaluator(formula.variables());
    evaluated.push_back({!winner->outcome ? table_evaluator(std::move(winner->planned))
                         : winner->circuit
                             ? circuit_evaluator(std::move(*winner->circuit), winner->outcome->width)
                             : diagram_evaluator(std::move(winner->planned), std::move(winner->diagram_order)),
                         preparation.original()});
  }
  if (parts.is_refuted) return refuted_evaluator(formula.variables());
  return reduced_evaluator(formula.quantifiers, std::move(parts.undo), std::move(evaluated));
}

// Keeping every literal bars the strongest simplifications, and some formulas are easy only through those. So if a
// first try fails where a plain count is quick, a second may take only as long as counting for each literal would.
std::unique_ptr<Evaluator> compile_or_recount(const Formula& formula, const Context& context) {
  constexpr double kFirstTry = 2e8;
  const auto compile_within = [&](double limit) {
    Ticks ticks(context.budget, limit);
    return compile_clauses(formula, context, ticks);
  };
  if (std::unique_ptr<Evaluator> evaluator = compile_within(kFirstTry)) return evaluator;
  Ticks counting(context.budget, kFirstTry / 4);
  if (!solve_within(formula, {context.options, context.arithmetic, context.budget, context.engines}, counting)) {
    return compile_within(Ticks::kUnlimited);
  }
  const double recounts = 2.0 * formula.variables() * counting.spent();
  std::unique_ptr<Evaluator> evaluator = recounts > 2 * kFirstTry ? compile_within(recounts) : nullptr;
  return evaluator ? std::move(evaluator) : recounting_evaluator(formula, context.engines);
}

}  // namespace

std::unique_ptr<Evaluator> compile(const Formula& formula, const Context& context) {
  std::unique_ptr<Evaluator> evaluator;
  Ticks unlimited(context.budget);
  const auto try_clauses = [&](Ticks& ticks) {
    Encoding encoding = encode(formula, context.arithmetic.maximum);
    evaluator = compile_clauses(encoding.formula, context, ticks);
    if (evaluator) evaluator = encoded_evaluator(std::move(encoding), std::move(evaluator));
    return evaluator != nullptr;
  };
  if (!formula.is_tabular()) {
    const bool may_recount =
        context.purpose != Purpose::models && !context.options.no_simplify && context.options.plan.empty();
    evaluator = may_recount ? compile_or_recount(formula, context) : compile_clauses(formula, context, unlimited);
  } else if (asks_for_published_method(context.options)) {
    try_clauses(unlimited);
  } else if (std::optional<Planned> planned = race_tabular(formula, context, try_clauses)) {
    evaluator = table_evaluator(std::move(*planned));
  }
  if (!evaluator) context.budget.out_of_memory();  // Only a plan far beyond any machine is predicted to take so long.
  return evaluator;
}

}  // namespace sumout
