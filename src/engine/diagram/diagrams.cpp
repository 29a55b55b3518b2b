#include "engine/diagram/diagrams.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_set>

#include "control/tuning.hpp"

namespace sumout::diagram {

Diagram::Diagram(Diagrams& engine, Scaled function) : engine_(&engine), weight_(std::move(function.weight)) {
  if (engine.free_roots_.empty()) {
    engine.free_roots_.push_back(static_cast<std::uint32_t>(engine.roots_.size()));
    engine.roots_.push_back(kZero);
    engine.free_roots_.reserve(engine.roots_.capacity());  // So that the destructor never allocates.
  }
  root_ = engine.free_roots_.back();
  engine.free_roots_.pop_back();
  engine.roots_[root_] = function.edge;
}

Diagram::Diagram(const Diagram& other) : Diagram(*other.engine_, other.function()) {}

Diagram::~Diagram() {
  if (engine_ == nullptr) return;
  engine_->roots_[root_] = kZero;
  engine_->free_roots_.push_back(root_);
}

Edge Diagram::edge() const { return engine_->roots_[root_]; }

Diagrams::Diagrams(const Formula& formula, const Weights& weights, std::span<const Var> order, Budget& budget)
    : formula_(formula),
      weights_(weights),
      budget_(budget),
      order_(order.begin(), order.end()),
      level_(formula.variables()),
      store_(budget),
      sums_(store_, weights.arithmetic(), budget),
      products_(store_, weights.arithmetic(), budget, &sums_),
      least_to_collect_(static_cast<std::size_t>(budget.tuning().diagram_garbage)) {
  assert(order.size() == formula.variables() && !formula.is_tabular());
  for (std::uint32_t place = 0; place < order.size(); ++place) level_[order[place]] = Level{place};
}

std::vector<Lit> Diagrams::bottom_first(std::span<const Lit> literals) const {
  std::vector<Lit> sorted(literals.begin(), literals.end());
  std::ranges::sort(sorted, std::greater{}, [&](Lit lit) { return std::pair(level_[lit.var()], lit); });
  return sorted;
}

Edge Diagrams::clause(std::span<const Lit> literals) {
  const std::vector<Lit> sorted = bottom_first(literals);
  Edge rest = kZero;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const Lit lit = sorted[i];
    if (i > 0 && sorted[i - 1] == ~lit) return kOne;
    if (i > 0 && sorted[i - 1] == lit) continue;
    rest = lit.positive() ? store_.node(level_[lit.var()], rest, kOne) : store_.node(level_[lit.var()], kOne, rest);
  }
  return rest;
}

Edge Diagrams::parity(std::span<const Lit> literals) {
  const std::vector<Lit> sorted = bottom_first(literals);
  Edge odd = kZero;  // The variables so far have an odd number true, or an even one.
  Edge even = kOne;
  bool wants_odd = true;
  for (std::size_t i = 0; i < sorted.size();) {
    const Var var = sorted[i].var();
    bool counts = false;
    for (; i < sorted.size() && sorted[i].var() == var; ++i) {
      counts = !counts;
      wants_odd = wants_odd == sorted[i].positive();
    }
    if (counts)
      std::tie(odd, even) = std::pair(store_.node(level_[var], odd, even), store_.node(level_[var], even, odd));
  }
  return wants_odd ? odd : even;
}

// Between operations every live edge is a root. Waiting until the store has tripled keeps the cost a node constant.
void Diagrams::collect_if_due(Ticks& ticks) {
  const bool memory_is_short = budget_.memory_left() < store_.bytes();
  const std::size_t due = memory_is_short || least_to_collect_ == 0 ? live_ + live_ / 4 : 3 * live_ + least_to_collect_;
  if (store_.size() <= due) return;
  ticks.spend(10 * store_.size());
  store_.collect(roots_);
  if (memory_is_short) {
    sums_.trim();
    products_.trim();
  }
  live_ = store_.size();
}

// Fresh pages, and the copying and hashing that come with them, cost as much as the work itself.
void Diagrams::charge_for_growth(Ticks& ticks) {
  constexpr std::size_t kTicksPerByte = 2;
  const std::uint64_t bytes = std::max(most_bytes_, store_.bytes() + sums_.bytes() + products_.bytes());
  ticks.spend(kTicksPerByte * (bytes - most_bytes_));
  most_bytes_ = bytes;
}

Diagram Diagrams::from_rows(std::span<const Var> vars, const std::function<Number(std::size_t)>& row) {
  std::vector<std::size_t> top_first(vars.size());
  std::iota(top_first.begin(), top_first.end(), 0);
  std::ranges::sort(top_first, {}, [&](std::size_t bit) { return level_[vars[bit]]; });
  // The depth is a table's width.
  const auto build = [&](const auto& self, std::size_t depth, std::size_t index) -> Scaled {
    if (depth == vars.size()) {
      Number value = row(index);
      return value.is_zero() ? Scaled() : Scaled{kOne, std::move(value)};
    }
    const std::size_t bit = top_first[depth];
    const Scaled low = self(self, depth + 1, index);
    return store_.node(level_[vars[bit]], low, self(self, depth + 1, index | std::size_t{1} << bit));
  };
  return {*this, build(build, 0, 0)};
}

Number Diagrams::value(const Diagram& diagram, const std::function<bool(Var)>& is_true) const {
  Scaled at = diagram.function();
  while (at.edge > kOne) {
    const Level level = store_[at.edge].level;
    const Scaled next = store_.branch(at.edge, level, is_true(order_[static_cast<std::uint32_t>(level)]));
    at = {next.edge, at.weight * next.weight};
  }
  return at.edge == kOne ? weights_.one() * at.weight : 0;
}

std::vector<Number> Diagrams::to_rows(const Diagram& diagram, std::span<const Var> vars) const {
  std::vector<Number> rows(std::size_t{1} << vars.size());
  std::size_t index = 0;
  const std::function is_true = [&](Var var) {
    return (index >> (std::ranges::find(vars, var) - vars.begin()) & 1) != 0;
  };
  for (; index < rows.size(); ++index) rows[index] = value(diagram, is_true);
  return rows;
}

std::vector<Var> Diagrams::support(const Diagram& diagram) const {
  std::set<Level> levels;
  std::unordered_set<Edge> seen;
  for (std::vector<Edge> open{diagram.edge()}; !open.empty();) {
    const Edge edge = open.back();
    open.pop_back();
    if (edge <= kOne || !seen.insert(edge).second) continue;
    levels.insert(store_[edge].level);
    open.insert(open.end(), {store_[edge].low, store_[edge].high});
  }
  std::vector<Var> vars;
  vars.reserve(levels.size());
  for (const Level level : levels) vars.push_back(order_[static_cast<std::uint32_t>(level)]);
  return vars;
}

}  // namespace sumout::diagram
