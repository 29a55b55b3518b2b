#include "evaluate/plan_evaluator.hpp"

#include <map>

#include "control/parallel.hpp"
#include "evaluate/tree_pass.hpp"

namespace sumout {
namespace {

constexpr double kTicksWorthThreadedSteps = 3e6;
// To read a derivative off: the other weights of its node, the sum over their states, and the slice's factor.
constexpr std::uint64_t kRoundingsToReadOff = 24;

class PlanEvaluator final : public Evaluator {
 public:
  PlanEvaluator(Planned planned, std::optional<Ordering> diagram_order)
      : planned_(std::move(planned)),
        diagram_order_(std::move(diagram_order)),
        passes_(*planned_.formula, planned_.plan, !diagram_order_),
        ranks_(table_ranks(passes_.plan)) {}

  [[nodiscard]] Outcome count(std::span<const Number> given, const Context& context) const override {
    const Formula formula = with_weights(*planned_.formula, given);
    if (!diagram_order_) {
      return outcome(
          count_on_tables(formula, planned_.plan, context.arithmetic, context.options.threads, context.budget), 0);
    }
    const Weights weights(formula, context.arithmetic);
    const std::unique_ptr<Joiner> joiner = diagram_joiner(formula, weights, *diagram_order_, context.budget);
    const Number total = TreePass(formula, weights, passes_, *joiner, context.budget).go_up().value;
    return outcome({weights.unscaled(total)}, joiner->other_roundings());
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> given, const Context& context) const override {
    const Formula formula = with_weights(*planned_.formula, given);
    const Weights weights(formula, context.arithmetic);
    Derivatives result;
    const auto work = [&](const Weights& in_use, const table::Settings& settings) {
      result = sum_over_slices({formula, in_use, settings, context});
      std::vector<Number> all(result.by_state.items().begin(), result.by_state.items().end());
      all.push_back(result.total.tally.value);
      return all;
    };
    const std::vector<Number> all = !diagram_order_ && suits_residues(planned_.plan, weights)
                                        ? by_residues(formula, weights, work)
                                        : work(weights, table_settings(formula, weights));
    result.total.tally.value = weights.unscaled(all.back());
    std::size_t next = 0;
    for (Var var = 0; var < formula.variables(); ++var) {
      for (Number& derivative : result.by_state[var]) derivative = weights.unscaled_derivative(all[next++], var);
    }
    return result;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> given, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Formula formula = with_weights(*planned_.formula, given);
    const Weights weights(formula, context.arithmetic);
    const Run run{formula, weights, table_settings(formula, weights), context};
    Draws draws(count, formula.variables(), context.budget);
    std::vector<Number> totals;
    if (sliced().empty()) totals.emplace_back(1);
    for_each_slice(run, [&](std::span<const State> states, const Slice& slice) {
      if (sliced().empty()) return;
      slice([&](TreePass& pass, Joiner&) { totals.push_back(pass.go_up().value); });
      for (const Var var : sliced()) totals.back() *= weights.of(var, states[var]);
    });
    if (std::ranges::all_of(totals, &Number::is_zero)) return std::nullopt;
    std::map<std::size_t, std::vector<std::span<State>>> by_slice;
    if (sliced().empty()) by_slice[0] = {};  // Even for no draw, it tells whether the count is 0.
    for (std::size_t i = 0; i < count; ++i) by_slice[chooser.pick(totals)].push_back(draws[i]);

    bool any_model = true;
    std::size_t index = 0;
    for_each_slice(run, [&](std::span<const State> states, const Slice& slice) {
      const auto models = by_slice.find(index++);
      if (models == by_slice.end()) return;
      for (const std::span<State> model : models->second) std::ranges::copy(states, model.begin());
      slice([&](TreePass& pass, Joiner&) {
        any_model = !pass.go_up().value.is_zero();
        if (any_model) pass.draw(models->second, chooser);
      });
    });
    if (!any_model) return std::nullopt;
    return draws;
  }

 private:
  struct Run {
    const Formula& formula;
    const Weights& weights;
    table::Settings settings;
    const Context& context;
  };
  // Sets up an engine for one slice, and lends it out.
  using Slice = std::function<void(const std::function<void(TreePass&, Joiner&)>&)>;

  [[nodiscard]] std::span<const Var> sliced() const { return passes_.plan.sliced; }

  [[nodiscard]] Outcome outcome(Tally tally, std::uint64_t roundings) const {
    return outcome_of_run(std::move(tally), *planned_.formula, planned_.plan.width(),
                          diagram_order_ ? kDiagramBit : kTableBit, roundings);
  }

  // The states are by variable, and 0 but for the sliced ones.
  void for_each_slice(const Run& run, const std::function<void(std::span<const State>, const Slice&)>& visit) const {
    Budget& budget = run.context.budget;
    table::RowPool pool(budget);
    table::Settings settings = run.settings;
    std::vector<State> states(run.formula.variables(), 0);
    const Slice slice = [&](const auto& use) {
      TableSteps steps(run.formula, run.weights, ranks_, settings, pool);
      for (const Var var : sliced()) steps.fix(var, states[var]);
      const std::unique_ptr<Joiner> joiner = diagram_order_
                                                 ? diagram_joiner(run.formula, run.weights, *diagram_order_, budget)
                                                 : table_joiner(run.formula, run.weights, steps);
      TreePass pass(run.formula, run.weights, passes_, *joiner, budget);
      use(pass, *joiner);
    };
    const auto visit_all = [&](int threads) {
      settings.threaded = threads > 1;
      do {
        visit(states, slice);
      } while (next_assignment(run.formula, sliced(), states));
    };
    if (diagram_order_ || run.context.options.threads == 1 || planned_.cost.ticks < kTicksWorthThreadedSteps)
      return visit_all(1);
    with_threads(run.context.options.threads, visit_all);
  }

  [[nodiscard]] Derivatives sum_over_slices(const Run& run) const {
    Lists<Number> sums = for_each_state(run.formula, Number());
    Tally total;
    std::uint64_t roundings = 0;
    for_each_slice(run, [&](std::span<const State> states, const Slice& slice) {
      slice([&](TreePass& pass, Joiner& joiner) {
        const Tally count = pass.go_up();
        std::vector<Number> factors;
        for (const Var var : sliced()) factors.push_back(run.weights.of(var, states[var]));
        factors.push_back(count.value);
        std::vector<Number> others;
        products_of_others(factors, run.weights.one(), others);
        for (std::size_t i = 0; i < sliced().size(); ++i) sums[sliced()[i]][states[sliced()[i]]] += others[i];
        total.value += others.back() * count.value;
        const std::uint64_t on_the_way_down = others.back().is_zero() ? 0 : pass.differentiate(others.back(), sums);
        total.roundings = std::max({total.roundings, count.roundings, on_the_way_down});
        roundings = std::max(roundings, joiner.other_roundings()) + kRoundingsToReadOff;
      });
    });
    return {outcome(std::move(total), roundings), std::move(sums)};
  }

  Planned planned_;
  std::optional<Ordering> diagram_order_;
  TwoPassPlan passes_;
  std::vector<std::uint32_t> ranks_;
};

}  // namespace

std::unique_ptr<Evaluator> table_evaluator(Planned planned) {
  return std::make_unique<PlanEvaluator>(std::move(planned), std::nullopt);
}

std::unique_ptr<Evaluator> diagram_evaluator(Planned planned, Ordering order) {
  return std::make_unique<PlanEvaluator>(std::move(planned), std::move(order));
}

}  // namespace sumout
