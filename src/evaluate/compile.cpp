#include "evaluate/compile.hpp"

#include "evaluate/circuit_evaluator.hpp"
#include "evaluate/encoded_evaluator.hpp"
#include "evaluate/plan_evaluator.hpp"
#include "evaluate/reduced_evaluator.hpp"
#include "execute/published.hpp"
#include "execute/race.hpp"

namespace sumout {
namespace {

// The simplifier and the engines drop what counts 0, so they see weights under which only a lack of models does.
// Literals of weight 0 may go if the weights will stay: their own derivatives are then wrong, but not their marginals.
Formula with_telling_weights(Formula formula, Purpose purpose) {
  formula.scale.clear();
  for (Number& weight : formula.weights) weight = weight.is_zero() && purpose == Purpose::reuse ? 1 : absolute(weight);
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
  return reduced_evaluator(formula.roles, std::move(parts.undo), std::move(evaluated));
}

}  // namespace

std::unique_ptr<Evaluator> compile(const Formula& formula, const Context& context) {
  std::unique_ptr<Evaluator> evaluator;
  Ticks unlimited(context.budget, Ticks::kUnlimited);
  const auto try_clauses = [&](Ticks& ticks) {
    Encoding encoding = encode(formula, context.arithmetic.maximum);
    evaluator = compile_clauses(encoding.formula, context, ticks);
    if (evaluator) evaluator = encoded_evaluator(std::move(encoding), std::move(evaluator));
    return evaluator != nullptr;
  };
  if (!formula.is_tabular()) {
    evaluator = compile_clauses(formula, context, unlimited);
  } else if (asks_for_published_method(context.options)) {
    try_clauses(unlimited);
  } else if (std::optional<Planned> planned = race_tabular(formula, context, try_clauses)) {
    evaluator = table_evaluator(std::move(*planned));
  }
  if (!evaluator) context.budget.out_of_memory();  // Only a plan far beyond any machine is predicted to take so long.
  return evaluator;
}

}  // namespace sumout
