#include "execute/table_run.hpp"

#include <algorithm>
#include <map>

#include "control/parallel.hpp"
#include "execute/run_record.hpp"
#include "plan/cost.hpp"

namespace sumout {
namespace {

using table::Table;

constexpr double kTicksWorthThreads = 3e6;
constexpr double kTicksWorthATask = 5e4;

class TableRun {
 public:
  TableRun(const Formula& formula, const Plan& plan, const Weights& weights, table::Settings settings, Budget& budget)
      : formula_(formula),
        plan_(plan),
        weights_(weights),
        settings_(std::move(settings)),
        budget_(budget),
        record_("table", formula, plan, budget),
        pool_(budget),
        ranks_(table_ranks(plan)),
        costs_(subtree_costs(plan)),
        total_(table_cost(plan)),
        spare_bytes_(static_cast<double>(budget.memory_left()) - 1.25 * total_.bytes) {}

  [[nodiscard]] bool is_worth_threads() const { return total_.ticks > kTicksWorthThreads; }

  Tally run(int threads) {
    const StageTimer timer = record_.turn();
    if (threads > 1 || !plan_.sliced.empty()) run_ahead(choose_subtrees(threads), threads);
    slices_in_parallel_ = threads > 1 && !plan_.sliced.empty() && 1.25 * total_.bytes * (threads - 1) < spare_bytes_;
    settings_.threaded = threads > 1 && !slices_in_parallel_;
    Tally tally = sum_slices({});
    record_.finish();
    return tally;
  }

 private:
  [[nodiscard]] TableSteps make_steps() { return {formula_, weights_, ranks_, settings_, pool_}; }

  // Subtrees to compute ahead of the rest. With slices, the largest that no sliced variable touches, so that they run
  // once. Without, small ones that threads can take one each. Their results must fit in the memory to spare.
  std::vector<std::uint32_t> choose_subtrees(int threads) {
    std::vector<bool> is_sliced(formula_.variables());
    for (const Var var : plan_.sliced) is_sliced[var] = true;
    std::vector<bool> suits(plan_.nodes(), true);
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      for (const std::uint32_t factor : plan_.factors[node]) {
        if (std::ranges::any_of(formula_.factor(factor), [&](Lit lit) { return is_sliced[lit.var()]; }))
          suits[node] = false;
      }
      if (plan_.sliced.empty()) {
        suits[node] = costs_[node].ticks < total_.ticks / threads / 2 &&
                      costs_[node].bytes * threads < spare_bytes_ / 2 && plan_.rows(node) <= 0x1p20 && suits[node];
      }
      if (!suits[node] && plan_.parent[node] != kNone) suits[plan_.parent[node]] = false;
    }
    std::vector<std::uint32_t> roots;
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      const bool is_largest = suits[node] && (plan_.parent[node] == kNone || !suits[plan_.parent[node]]);
      if (!is_largest || (plan_.sliced.empty() && costs_[node].ticks < kTicksWorthATask)) continue;
      if (result_bytes(plan_, node) > spare_bytes_ / 2) continue;
      spare_bytes_ -= result_bytes(plan_, node);
      roots.push_back(node);
    }
    return roots;
  }

  void run_ahead(const std::vector<std::uint32_t>& roots, int threads) {
    std::vector<Table> results(roots.size());
    if (threads > 1 && plan_.sliced.empty()) {
      const std::size_t tasks = std::min<std::size_t>(roots.size(), 16 * threads);
      parallel_for(tasks, [&](std::size_t task) {
        TableSteps steps = make_steps();
        for (std::size_t i = task; i < roots.size(); i += tasks) results[i] = run_subtree(roots[i], steps);
      });
    } else {
      settings_.threaded = threads > 1;
      TableSteps steps = make_steps();
      for (std::size_t i = 0; i < roots.size(); ++i) results[i] = run_subtree(roots[i], steps);
    }
    for (std::size_t i = 0; i < roots.size(); ++i) {
      results[i].shared = !plan_.sliced.empty();
      ahead_.emplace(plan_.first[roots[i]], Ready{roots[i], std::move(results[i])});
    }
  }

  // The results that wait for their parent form a stack.
  Table run_subtree(std::uint32_t root, TableSteps& steps) {
    struct Result {
      Table own;
      Table* ready = nullptr;
    };
    std::vector<Result> stack;
    std::vector<Table*> operands;
    auto ahead = ahead_.lower_bound(plan_.first[root]);
    for (std::uint32_t node = plan_.first[root]; node <= root; ++node) {
      if (ahead != ahead_.end() && ahead->first == node) {
        node = ahead->second.root;
        stack.push_back({{}, &(ahead++)->second.table});
        if (node != root) continue;
        if (!stack.back().ready->shared) return std::move(*stack.back().ready);
        operands.assign(1, stack.back().ready);
        return steps.run(std::span<const std::uint32_t>(), operands, {});
      }
      if (node % 256 == 255 || plan_.rows(node) > 0x1p16) {
        budget_.progress("tables: step {} of {}{}", node + 1, plan_.nodes(), plan_.sliced.empty() ? "" : " in a slice");
      }
      std::size_t first = stack.size();
      plan_.for_each_child(node, [&](std::uint32_t) { --first; });
      operands.clear();
      for (Result& child : std::span(stack).subspan(first))
        operands.push_back(child.ready != nullptr ? child.ready : &child.own);
      const double start = record_.now();
      Table result = steps.run(plan_.factors[node], operands, plan_.removed[node]);
      record_.step(node, "table", start, result.bytes());
      stack.resize(first);
      stack.push_back({std::move(result)});
    }
    return std::move(stack.back().own);
  }

  Tally run_slice(std::span<const State> states) {
    budget_.check();
    TableSteps steps = make_steps();
    Product product;
    for (std::size_t i = 0; i < plan_.sliced.size(); ++i) {
      steps.fix(plan_.sliced[i], states[i]);
      product.multiply(weights_.of(plan_.sliced[i], states[i]));
    }
    std::uint64_t roundings = 0;
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      if (plan_.parent[node] != kNone) continue;
      const Table result = run_subtree(node, steps);
      Number value = steps.engine().row(result, 0);
      if (value.is_zero() && !settings_.may_cancel) return {};
      product.multiply(std::move(value));
      roundings += result.roundings;
    }
    return {product.value(), roundings};
  }

  // Over the slices whose first variables have these states. The order of the additions is always the same.
  Tally sum_slices(const std::vector<State>& states) {
    if (states.size() == plan_.sliced.size()) return run_slice(states);
    std::vector<Tally> parts(formula_.states(plan_.sliced[states.size()]));
    const auto run_part = [&](std::size_t state) {
      std::vector<State> longer = states;
      longer.push_back(static_cast<State>(state));
      parts[state] = sum_slices(longer);
    };
    if (slices_in_parallel_) {
      parallel_for(parts.size(), run_part);
    } else {
      for (std::size_t state = 0; state < parts.size(); ++state) run_part(state);
    }
    Tally sum;
    for (const Tally& part : parts) sum = {sum.value + part.value, std::max(sum.roundings, part.roundings)};
    return sum;
  }

  struct Ready {
    std::uint32_t root;
    Table table;
  };

  const Formula& formula_;
  const Plan& plan_;
  const Weights& weights_;
  table::Settings settings_;
  Budget& budget_;
  RunRecord record_;
  table::RowPool pool_;
  std::vector<std::uint32_t> ranks_;
  std::vector<SubtreeCost> costs_;
  TableCost total_;
  double spare_bytes_;
  std::map<std::uint32_t, Ready> ahead_;  // By the subtree's first node.
  bool slices_in_parallel_ = false;
};

}  // namespace

Tally run_on_tables(const Formula& formula, const Plan& plan, const Weights& weights, table::Settings settings,
                    int threads, Budget& budget) {
  TableRun run(formula, plan, weights, std::move(settings), budget);
  if (threads == 1 || !run.is_worth_threads()) return run.run(1);
  Tally tally;
  with_threads(threads, [&](int available) { tally = run.run(available); });
  return tally;
}

}  // namespace sumout
