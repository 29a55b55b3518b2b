#include "evaluate/table_count.hpp"

#include "control/tuning.hpp"
#include "evaluate/residues.hpp"
#include "evaluate/slice_units.hpp"
#include "evaluate/walk.hpp"

namespace sumout {
namespace {

class TableCount {
 public:
  explicit TableCount(PlanSetup& setup)
      : setup_(setup),
        plan_(setup.plan),
        total_(table_cost(plan_)),
        spare_bytes_(static_cast<double>(setup.budget.memory_left() + setup.pool.idle_bytes()) - kRoom * total_.bytes) {
  }

  RoundedCount run() {
    const int threads = threads_worth(total_.ticks, setup_.budget);
    const Arena::Scope scope(setup_.budget.arena(), threads);
    const StageTimer timer = setup_.record.turn();
    Walk::Results ready(plan_.nodes());
    if (threads > 1 || !plan_.sliced.empty()) run_ahead(choose_subtrees(threads), threads, ready);
    const bool in_parallel =
        threads > 1 && !plan_.sliced.empty() && kRoom * total_.bytes * (threads - 1) < spare_bytes_;
    RoundedCount sum = sum_over_slices(setup_, in_parallel, [&](std::span<const State> slice) {
      Ticks ticks(setup_.budget);
      const std::optional<std::vector<Lit>> units = slice_units(setup_.formula, plan_.sliced, slice);
      if (!units) return RoundedCount{0};
      Walk walk(setup_, slice, slice.empty() ? std::move(ready) : ready);
      for (const Lit unit : *units) walk.joiner.fix_implied(unit);
      RoundedCount count = walk.count(ticks).value();
      for (std::size_t i = 0; i < slice.size(); ++i) count *= setup_.weights.rounded(plan_.sliced[i], slice[i]);
      return count;
    });
    setup_.record.finish();
    return sum;
  }

 private:
  static constexpr double kRoom = 1.25;  // Blocks of rows are rounded up.

  // Chooses subtrees to compute ahead of the rest. With slices, these are the largest that no sliced variable touches,
  // so that they run only once. Without, they are small ones for a thread each. Their results must fit in memory.
  std::vector<std::uint32_t> choose_subtrees(int threads) {
    constexpr double kTicksWorthATask = 5e4;
    constexpr double kRowsWorthThreads = 0x1p20;  // A larger step is better shared among them.
    const std::vector<SubtreeCost> costs = subtree_costs(plan_);
    std::vector<bool> is_sliced(setup_.formula.variables());
    for (const Var var : plan_.sliced) is_sliced[var] = true;
    std::vector<bool> suits(plan_.nodes(), true);
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      for (const std::uint32_t factor : plan_.factors[node]) {
        if (std::ranges::any_of(setup_.formula.factor(factor), [&](Lit lit) { return is_sliced[lit.var()]; }))
          suits[node] = false;
      }
      if (plan_.sliced.empty()) {
        suits[node] = costs[node].ticks < total_.ticks / threads / 2 &&
                      costs[node].bytes * threads < spare_bytes_ / 2 && plan_.rows(node) <= kRowsWorthThreads &&
                      suits[node];
      }
      if (!suits[node] && plan_.parent[node] != kNone) suits[plan_.parent[node]] = false;
    }
    std::vector<std::uint32_t> roots;
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      const bool is_largest = suits[node] && (plan_.parent[node] == kNone || !suits[plan_.parent[node]]);
      if (!is_largest || (plan_.sliced.empty() && costs[node].ticks < kTicksWorthATask)) continue;
      if (result_bytes(plan_, node) > spare_bytes_ / 2) continue;
      spare_bytes_ -= result_bytes(plan_, node);
      roots.push_back(node);
    }
    return roots;
  }

  void run_ahead(const std::vector<std::uint32_t>& roots, int threads, Walk::Results& ready) {
    const bool in_parallel = threads > 1 && plan_.sliced.empty();
    const std::size_t tasks = in_parallel ? std::min<std::size_t>(roots.size(), 16 * threads) : 1;
    const auto run_task = [&](std::size_t task) {
      Ticks ticks(setup_.budget);
      Walk walk(setup_);
      for (std::size_t i = task; i < roots.size(); i += tasks) {
        walk.reach(roots[i], ticks);
        ready[roots[i]] = std::move(walk.results[roots[i]]);
        std::get<table::Table>(*ready[roots[i]]).shared = !plan_.sliced.empty();
      }
    };
    setup_.budget.arena().for_each(tasks, run_task);
  }

  PlanSetup& setup_;
  const Plan& plan_;
  TableCost total_;
  double spare_bytes_;
};

}  // namespace

Counted count_on_tables(const Formula& formula, const Plan& plan, const Context& context, table::RowPool* pool) {
  table::RowPool own_pool(context.budget);  // All passes share it, if the caller lends none.
  const Weights weights(formula, context.arithmetic);
  const auto work = [&](const Weights& in_use, const table::Settings& settings) {
    PlanSetup setup{formula, plan, in_use, context.budget, nullptr, settings, pool != nullptr ? pool : &own_pool};
    return std::vector{TableCount(setup).run()};
  };
  return {weights.unscaled(in_fastest_rows(formula, plan, table_cost(plan).bytes, weights, context.budget, work)[0]),
          plan.width(), MethodNames("table")};
}

}  // namespace sumout
