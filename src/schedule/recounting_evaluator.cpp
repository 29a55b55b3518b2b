#include "schedule/recounting_evaluator.hpp"

#include "number/big.hpp"
#include "schedule/pipeline.hpp"

namespace sumout {
namespace {

class RecountingEvaluator final : public Evaluator {
 public:
  RecountingEvaluator(Formula formula, EngineSet engines) : formula_(std::move(formula)), engines_(engines) {
    formula_.scale.clear();
  }

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    return count_formula(weighed(weights), for_purpose(context, Purpose::count));
  }

  // The count is linear in a variable's weights, so a derivative is the count with that weight 1 and the other 0.
  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    const Formula formula = weighed(weights);
    Derivatives result{count(weights, context), for_each_state(formula, RoundedCount())};
    for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
      if (formula.is_hidden(lit.var())) continue;
      context.budget.progress("counting with variable {} of {} fixed", lit.var() + 1, formula.variables());
      Formula fixed = formula;
      fixed.weights[lit.code] = 1;
      fixed.weights[(~lit).code] = 0;
      result.by_state[lit.var()][lit.positive() ? 1 : 0] =
          count_formula(std::move(fixed), for_purpose(context, Purpose::count)).count;
    }
    return result;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Formula formula = weighed(weights);
    return compile(formula, for_purpose(context, Purpose::models))->draw(formula.weights, count, chooser, context);
  }

 private:
  // The simplifier needs exact weights.
  [[nodiscard]] Formula weighed(std::span<const Number> weights) const {
    Formula formula = with_weights(formula_, weights);
    for (Var var = 0; var < formula.variables(); ++var) {
      for (Number& weight : std::span(formula.weights).subspan(Lit::of(var).code, 2))
        weight = formula.is_hidden(var) ? 1 : exact_value(weight);
    }
    return formula;
  }

  [[nodiscard]] Context for_purpose(const Context& context, Purpose purpose) const {
    return {context.options, context.arithmetic, context.budget, engines_, purpose};
  }

  Formula formula_;
  EngineSet engines_;
};

}  // namespace

std::unique_ptr<Evaluator> recounting_evaluator(Formula formula, EngineSet engines) {
  return std::make_unique<RecountingEvaluator>(std::move(formula), engines);
}

}  // namespace sumout
