#include "diagram/diagrams.hpp"

#include <numeric>

#include "formula/running_sum.hpp"

namespace sumout::diagram {
namespace {

// Adds nodes that are known to be distinct, as a new top layer, and returns the first.
Edge add_layer(Forest& forest, Level level, std::span<const Node> nodes) {
  assert(forest.layers.empty() || level < forest.layers[forest.layers.size() - 1].level);
  const Edge first = forest.nodes.size();
  forest.layers.make_room(1);
  forest.layers.push({level, first});
  forest.nodes.make_room(nodes.size());
  for (const Node node : nodes) forest.nodes.push(node);
  return first;
}

Edge add_layer(Forest& forest, Level level, std::initializer_list<Node> nodes) {
  return add_layer(forest, level, std::span(nodes.begin(), nodes.size()));
}

}  // namespace

Diagrams::Diagrams(const Formula& formula, const Weights& weights, std::span<const Var> order, Budget& budget)
    : formula_(formula),
      weights_(weights),
      order_(order.begin(), order.end()),
      level_(formula.variables()),
      workshop_(weights.arithmetic(), budget),
      leaves_(std::make_shared<Forest>(budget)) {
  assert(order.size() == formula.variables() && formula.is_boolean());
  for (std::uint32_t place = 0; place < order.size(); ++place) level_[order[place]] = Level{place};
}

std::optional<Diagram> Diagrams::of_linear(const Linear& linear, double moves, Ticks& ticks) const {
  const std::optional<Automaton> automaton = RunningSum(formula_, linear, [&](Var var) {
                                               return static_cast<std::int64_t>(level_[var]);
                                             }).automaton(moves, ticks);
  if (!automaton) return std::nullopt;
  auto forest = std::make_shared<Forest>(workshop_.budget);
  std::vector<Edge> below{automaton->is_false ? kZero : kOne};
  for (auto layer = automaton->layers.rbegin(); layer != automaton->layers.rend(); ++layer) {
    const auto edge_to = [&](State next) { return next == kNone ? kZero : below[next]; };
    std::vector<Edge> edges;
    std::vector<Node> nodes;
    for (State state = 0; state < layer->states(); ++state) {
      const Node node{edge_to(layer->move(state, 0)), edge_to(layer->move(state, 1))};
      edges.push_back(node.low == node.high ? node.low : forest->nodes.size() + static_cast<Edge>(nodes.size()));
      if (node.low != node.high) nodes.push_back(node);
    }
    if (!nodes.empty()) add_layer(*forest, level_[layer->var], nodes);
    below = std::move(edges);
  }
  return Diagram{std::move(forest), below[0]};
}

Diagram Diagrams::of_factor(std::uint32_t factor, Ticks& ticks) const {
  if (formula_.kind_of(factor) == FactorKind::linear)
    return of_linear(formula_.linears[formula_.index_of(factor)], HUGE_VAL, ticks).value();
  const std::vector<Lit> sorted = bottom_first({formula_.factor(factor).begin(), formula_.factor(factor).end()});
  return formula_.is_xor(factor) ? parity(sorted) : clause(sorted);
}

Diagram Diagrams::of_cube(std::vector<Lit> literals) const {
  for (Lit& lit : literals) lit = ~lit;
  return clause(bottom_first(std::move(literals)), kZero);
}

Diagram Diagrams::negation(const Diagram& diagram, Ticks& ticks) const {
  constexpr std::size_t kTicksForANode = 2;
  const Forest& given = *diagram.forest;
  assert(!given.is_weighted());
  ticks.spend(200 + kTicksForANode * diagram.size());
  const auto swapped = [](Edge edge) { return edge ^ (edge <= kOne ? 1 : 0); };
  auto forest = std::make_shared<Forest>(workshop_.budget);
  forest->layers.resize(given.layers.size());
  std::copy_n(given.layers.data(), given.layers.size(), forest->layers.data());
  forest->nodes.resize(given.nodes.size());
  for (Edge edge = kOne + 1; edge < given.nodes.size(); ++edge)
    forest->nodes[edge] = {swapped(given.nodes[edge].low), swapped(given.nodes[edge].high)};
  return {std::move(forest), swapped(diagram.root)};
}

std::vector<Lit> Diagrams::bottom_first(std::vector<Lit> literals) const {
  std::ranges::sort(literals, std::greater{}, [&](Lit lit) { return std::pair(level_[lit.var()], lit); });
  return literals;
}

// It leads to the leaf `satisfied` where a literal is true, and else to the other.
Diagram Diagrams::clause(std::span<const Lit> sorted, Edge satisfied) const {
  auto forest = std::make_shared<Forest>(workshop_.budget);
  Edge rest = satisfied ^ 1;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const Lit lit = sorted[i];
    if (i > 0 && sorted[i - 1] == ~lit) return {leaves_, satisfied};
    if (i > 0 && sorted[i - 1] == lit) continue;
    rest = add_layer(*forest, level_[lit.var()], {lit.positive() ? Node{rest, satisfied} : Node{satisfied, rest}});
  }
  return {std::move(forest), rest};
}

Diagram Diagrams::parity(std::span<const Lit> sorted) const {
  std::vector<Level> counted;  // A variable that occurs twice cancels.
  bool wants_odd = true;
  for (const Lit lit : sorted) {
    wants_odd = wants_odd == lit.positive();
    counted.push_back(level_[lit.var()]);
    if (counted.size() > 1 && counted.end()[-2] == counted.back()) counted.resize(counted.size() - 2);
  }
  auto forest = std::make_shared<Forest>(workshop_.budget);
  Edge holds = wants_odd ? kZero : kOne;  // If the variables above are all false.
  Edge fails = wants_odd ? kOne : kZero;
  for (const Level level : counted) {
    holds = level == counted.back() ? add_layer(*forest, level, {{holds, fails}})
                                    : add_layer(*forest, level, {{holds, fails}, {fails, holds}});
    fails = holds + 1;
  }
  return {std::move(forest), holds};
}

Operations& Diagrams::operations(bool weighted) {
  using enum Operations::Kind;
  const Arithmetic arithmetic = weights_.arithmetic();
  const bool is_wide = !arithmetic.is_exact() && arithmetic.bits <= Number::kWideBits && !weights_.any_complex();
  std::unique_ptr<Operations>& chosen = operations_[weighted ? 1 : 0];
  if (!chosen) chosen = Operations::make(!weighted ? no_weights : is_wide ? wide_weights : any_weights, workshop_);
  return *chosen;
}

std::vector<Removal> Diagrams::removals(std::span<const Var> vars, bool weighs) const {
  std::vector<Removal> result;
  result.reserve(vars.size());
  for (const Var var : vars) {
    result.push_back(weighs && !formula_.is_hidden(var) ? Removal{level_[var], weights_.of(var, 0), weights_.of(var, 1),
                                                                  weights_.sum(var), formula_.is_maximised(var)}
                                                        : Removal{level_[var], 1, 1, weights_.one() * 2});
  }
  std::ranges::sort(result, {}, &Removal::level);
  return result;
}

void Diagrams::start_product(Diagram f, Diagram g, std::span<const Removal> removals, bool exists) {
  workshop_.arithmetic.maximum = weights_.arithmetic().maximum || (!removals.empty() && removals[0].is_maximised);
  running_ = &operations(!exists && (f.forest->is_weighted() || g.forest->is_weighted() || !removals.empty()));
  running_->start_product(std::move(f), std::move(g), removals);
}

// Fresh pages cost time too. Working memory is given back when the budget runs short.
std::optional<Diagram> Diagrams::resume(Ticks& ticks) {
  constexpr std::uint64_t kBytesForATick = 4;
  assert(running_ != nullptr);
  std::optional<Diagram> result = running_->resume(ticks);
  std::uint64_t bytes = 0;
  for (const auto& each : operations_) bytes += each ? each->bytes() : 0;
  if (bytes > most_bytes_) ticks.spend((bytes - std::exchange(most_bytes_, bytes)) / kBytesForATick);
  if (result && bytes > workshop_.budget.memory_left() / 2) {
    operations_ = {};
    most_bytes_ = 0;
  }
  return result;
}

Diagram Diagrams::from_rows(std::span<const Var> vars, const std::function<Number(std::size_t)>& row) {
  std::vector<std::size_t> top_first(vars.size());
  std::iota(top_first.begin(), top_first.end(), 0);
  std::ranges::sort(top_first, {}, [&](std::size_t bit) { return level_[vars[bit]]; });
  std::vector<Level> levels;
  levels.reserve(vars.size());
  for (const std::size_t bit : top_first) levels.push_back(level_[vars[bit]]);
  return operations(true).from_rows(levels, [&](std::size_t by_level) {
    std::size_t index = 0;
    for (std::size_t i = 0; i < vars.size(); ++i) index |= (by_level >> (vars.size() - 1 - i) & 1) << top_first[i];
    return row(index);
  });
}

Number Diagrams::value(const Diagram& diagram, const std::function<bool(Var)>& is_true) const {
  const Forest& forest = *diagram.forest;
  Number product = diagram.weight;
  Edge edge = diagram.root;
  while (edge > kOne) {
    const bool state = is_true(order_[static_cast<std::uint32_t>(forest.level_of(edge))]);
    product *= forest.weight(edge, state);
    edge = forest.branch(edge, state);
  }
  return weights_.one() * (edge == kOne ? product : 0);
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
  std::vector<Var> vars;
  vars.reserve(diagram.depth());
  for (std::uint32_t layer = diagram.depth(); layer-- > 0;)
    vars.push_back(order_[static_cast<std::uint32_t>(diagram.forest->layers[layer].level)]);
  return vars;
}

}  // namespace sumout::diagram
