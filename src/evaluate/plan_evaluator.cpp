#include "evaluate/plan_evaluator.hpp"

#include <map>

#include "control/shortage.hpp"
#include "evaluate/pass_down.hpp"
#include "evaluate/residues.hpp"
#include "evaluate/table_count.hpp"

namespace sumout {
namespace {

class PlanEvaluator final : public Evaluator {
 public:
  PlanEvaluator(Planned planned, std::optional<DiagramSettings> diagrams)
      : planned_(std::move(planned)),
        diagrams_(std::move(diagrams)),
        passes_(*planned_.formula, planned_.plan, !diagrams_) {}

  [[nodiscard]] Counted count(std::span<const Number> given, const Context& context) const override {
    const Formula formula = with_weights(*planned_.formula, given);
    if (!diagrams_) return count_on_tables(formula, planned_.plan, context);
    const Weights weights(formula, context.arithmetic);
    Counted counted;
    with_setup(formula, weights, table_settings(formula, weights), context, [&](PlanSetup& setup) {
      Ticks ticks(context.budget);
      counted = sharing_subtrees(setup, [&](bool shares) {
        Walk walk(setup);
        if (shares) SharedWalk(setup, walk).resume(ticks);
        return Counted{weights.unscaled(walk.count(ticks).value()), planned_.plan.width(), walk.joiner.used()};
      });
    });
    return counted;
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> given, const Context& context) const override {
    const Formula formula = with_weights(*planned_.formula, given);
    const Weights weights(formula, context.arithmetic);
    Derivatives result{{}, for_each_state(formula, RoundedCount())};
    std::once_flag is_credited;
    const auto work = [&](const Weights& in_use, const table::Settings& settings) {
      Derivatives own;
      with_setup(formula, in_use, settings, context, [&](PlanSetup& setup) {
        own = sum_over_slices(setup, fits_on_all_threads(setup), [&](std::span<const State> slice) {
          return sharing_subtrees(setup, [&](bool shares) { return of_slice(setup, slice, shares); });
        });
      });
      std::vector<RoundedCount> all(own.by_state.items().begin(), own.by_state.items().end());
      all.push_back(own.total.count);
      std::call_once(is_credited, [&] { result.total.credit(own.total); });
      return all;
    };
    const std::vector<RoundedCount> all =
        diagrams_ ? work(weights, table_settings(formula, weights))
                  : in_fastest_rows(formula, planned_.plan, passes_.bytes, weights, context.budget, work);
    result.total.count = weights.unscaled(all.back());
    auto next = all.begin();
    for (Var var = 0; var < result.by_state.size(); ++var) {
      for (RoundedCount& derivative : result.by_state[var]) derivative = weights.unscaled_derivative(*next++, var);
    }
    return result;
  }

  // With slices, a first loop finds their totals, by which each model chooses its slice.
  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> given, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Formula formula = with_weights(*planned_.formula, given);
    const Weights weights(formula, context.arithmetic);
    Draws draws(count, formula.variables(), context.budget);
    int slices_with_models = 0;
    with_setup(formula, weights, table_settings(formula, weights), context, [&](PlanSetup& setup) {
      std::vector<Number> totals;
      slices_with_models = sum_over_slices(setup, false, [&](std::span<const State> slice) {
        totals.push_back(slice.empty() ? 1 : PassDown(setup, passes_, slice).total().count.value);
        for (std::size_t i = 0; i < slice.size(); ++i) totals.back() *= weights.of(sliced()[i], slice[i]);
        return totals.back().is_zero() ? 0 : 1;
      });
      if (slices_with_models == 0) return;
      std::map<std::size_t, std::vector<std::span<State>>> by_slice;
      for (std::size_t i = 0; i < count; ++i) by_slice[chooser.pick(totals)].push_back(draws[i]);
      std::size_t index = 0;
      slices_with_models -= sum_over_slices(setup, false, [&](std::span<const State> slice) {
        const auto models = by_slice.extract(index++);
        if (!models && !slice.empty()) return 0;
        PassDown pass(setup, passes_, slice);
        if (pass.total().count.value.is_zero()) return 1;
        if (!models) return 0;
        for (const std::span<State> model : models.mapped()) {
          for (std::size_t i = 0; i < slice.size(); ++i) model[sliced()[i]] = slice[i];
        }
        pass.draw(models.mapped(), chooser);
        return 0;
      });
    });
    return slices_with_models == 0 ? std::nullopt : std::optional(std::move(draws));
  }

 private:
  [[nodiscard]] std::span<const Var> sliced() const { return passes_.plan.sliced; }

  void with_setup(const Formula& formula, const Weights& weights, const table::Settings& settings,
                  const Context& context, const std::function<void(PlanSetup&)>& use) const {
    PlanSetup setup{formula, passes_.plan, weights, context.budget, diagrams_ ? &*diagrams_ : nullptr, settings};
    const StageTimer timer = setup.record.turn();
    const Arena::Scope scope(context.budget.arena(), threads_worth(planned_.cost.ticks, context.budget));
    use(setup);
    setup.record.finish();
  }

  [[nodiscard]] bool fits_on_all_threads(const PlanSetup& setup) const {
    return diagrams_ || passes_that_fit(passes_.bytes, setup.budget) >= setup.budget.arena().threads();
  }

  // Calls `work` with whether threads are to share subtrees. If that runs out of memory, one at a time may still fit.
  template <class Work>
  std::invoke_result_t<Work, bool> sharing_subtrees(const PlanSetup& setup, const Work& work) const {
    std::invoke_result_t<Work, bool> result;
    const bool shares = setup.budget.arena().threads() > 1 && fits_on_all_threads(setup);
    if (!shares || shortage_in([&] { result = work(true); })) result = work(false);
    return result;
  }

  [[nodiscard]] Derivatives of_slice(PlanSetup& setup, std::span<const State> slice, bool shares_subtrees) const {
    PassDown pass(setup, passes_, slice, shares_subtrees);
    Derivatives result{pass.total(), for_each_state(setup.formula, RoundedCount())};
    std::vector<RoundedCount> factors{pass.total().count};
    for (std::size_t i = 0; i < slice.size(); ++i) factors.push_back(setup.weights.rounded(sliced()[i], slice[i]));
    std::vector<RoundedCount> others;
    products_of_others(factors, {setup.weights.one()}, others);
    for (std::size_t i = 0; i < slice.size(); ++i) {
      if (sliced()[i] < result.by_state.size()) result.by_state[sliced()[i]][slice[i]] = others[i + 1];
    }
    result.total.count *= others[0];
    if (!others[0].value.is_zero()) pass.differentiate(others[0], result.by_state);
    return result;
  }

  Planned planned_;
  std::optional<DiagramSettings> diagrams_;
  TwoPassPlan passes_;
};

}  // namespace

std::shared_ptr<const Evaluator> plan_evaluator(Planned planned, std::optional<DiagramSettings> diagrams) {
  return std::make_unique<PlanEvaluator>(std::move(planned), std::move(diagrams));
}

}  // namespace sumout
