#include "plan/orders.hpp"

#include <algorithm>
#include <list>
#include <queue>

namespace sumout {
namespace {

// The next vertex is the one with the most chosen neighbours. A vertex enters a bucket for each count that it reaches,
// and its stale entries are skipped.
Ordering maximum_cardinality(const Graph& graph, Ticks& ticks) {
  using Bucket = std::priority_queue<Var, std::vector<Var>, std::greater<>>;
  std::vector<Bucket> buckets{Bucket(std::greater<>(), numbers_below(graph.size()))};
  std::vector<std::uint32_t> count(graph.size(), 0);
  Ordering order;
  while (order.size() < graph.size()) {
    while (buckets.back().empty()) buckets.pop_back();
    const Var vertex = buckets.back().top();
    buckets.back().pop();
    if (count[vertex] != buckets.size() - 1) continue;
    count[vertex] = kNone;
    order.push_back(vertex);
    ticks.spend(50 + 20 * graph[vertex].size());
    for (const Var other : graph[vertex]) {
      if (count[other] == kNone) continue;
      if (++count[other] == buckets.size()) buckets.emplace_back();
      buckets[count[other]].push(other);
    }
  }
  return order;
}

// The vertices that are not yet chosen, in classes of equal label, the best class first.
class LexLabels {
 public:
  explicit LexLabels(const Graph& graph) : class_of_(graph.size()), place_(graph.size()), chosen_(graph.size()) {
    const auto all = classes_.emplace(classes_.end());
    for (Var vertex = 0; vertex < graph.size(); ++vertex) {
      class_of_[vertex] = all;
      place_[vertex] = all->members.insert(all->members.end(), vertex);
    }
  }

  Var choose() {
    const Var vertex = classes_.front().members.front();
    classes_.front().members.pop_front();
    if (classes_.front().members.empty()) classes_.pop_front();
    chosen_[vertex] = true;
    return vertex;
  }

  // Appends the chosen vertex to the labels of these, which moves each just ahead of its old class.
  void append(Var chosen, std::vector<Var>& vertices) {
    std::ranges::sort(vertices);
    for (const Var vertex : vertices) {
      const auto old = class_of_[vertex];
      if (std::exchange(old->split_by, chosen) != chosen) classes_.emplace(old);
      class_of_[vertex] = std::prev(old);
      class_of_[vertex]->members.splice(class_of_[vertex]->members.end(), old->members, place_[vertex]);
      if (old->members.empty()) classes_.erase(old);
    }
  }

  // Numbers the classes from the worst, and returns how many there are.
  std::uint32_t grade() {
    auto next = static_cast<std::uint32_t>(classes_.size());
    for (Class& each : classes_) each.grade = --next;
    return static_cast<std::uint32_t>(classes_.size());
  }
  [[nodiscard]] std::uint32_t grade_of(Var vertex) const { return class_of_[vertex]->grade; }
  [[nodiscard]] bool is_chosen(Var vertex) const { return chosen_[vertex]; }

 private:
  struct Class {
    std::list<Var> members;
    Var split_by = kNone;
    std::uint32_t grade = 0;
  };
  std::list<Class> classes_;
  std::vector<std::list<Class>::iterator> class_of_;
  std::vector<std::list<Var>::iterator> place_;
  std::vector<bool> chosen_;
};

// Adds to `labelled`, which holds the chosen vertex's neighbours, each vertex that a path through worse labels reaches.
// Paths are followed in order of their best label, so a vertex is first met by the path that serves it best.
void reach_through_worse(const Graph& graph, LexLabels& labels, Var chosen, std::vector<Var>& labelled,
                         std::vector<Var>& reached_by, Ticks& ticks) {
  std::vector<std::vector<Var>> frontier(labels.grade());
  for (const Var vertex : labelled) {
    reached_by[vertex] = chosen;
    frontier[labels.grade_of(vertex)].push_back(vertex);
  }
  for (std::uint32_t grade = 0; grade + 1 < frontier.size(); ++grade) {
    while (!frontier[grade].empty()) {
      const Var vertex = frontier[grade].back();
      frontier[grade].pop_back();
      ticks.spend(10 + 3 * graph[vertex].size());
      for (const Var other : graph[vertex]) {
        if (labels.is_chosen(other) || std::exchange(reached_by[other], chosen) == chosen) continue;
        if (labels.grade_of(other) > grade) labelled.push_back(other);
        frontier[std::max(grade, labels.grade_of(other))].push_back(other);
      }
    }
  }
}

Ordering lexicographic(const Graph& graph, bool minimal, Ticks& ticks) {
  LexLabels labels(graph);
  std::vector<Var> labelled;
  std::vector<Var> reached_by(graph.size(), kNone);
  Ordering order;
  while (order.size() < graph.size()) {
    const Var vertex = order.emplace_back(labels.choose());
    labelled.clear();
    std::ranges::copy_if(graph[vertex], std::back_inserter(labelled),
                         [&](Var other) { return !labels.is_chosen(other); });
    if (minimal) reach_through_worse(graph, labels, vertex, labelled, reached_by, ticks);
    ticks.spend(100 + 40 * labelled.size());
    labels.append(vertex, labelled);
  }
  return order;
}

}  // namespace

Ordering addmc_order(const Graph& graph, Order order, Random& random, Ticks& ticks) {
  Ordering result;
  switch (order) {
    case Order::random:
      result = numbers_below(graph.size());
      random.shuffle(result);
      break;
    case Order::mcs:
    case Order::inv_mcs: result = maximum_cardinality(graph, ticks); break;
    case Order::lexp:
    case Order::inv_lexp: result = lexicographic(graph, false, ticks); break;
    case Order::lexm:
    case Order::inv_lexm: result = lexicographic(graph, true, ticks); break;
    default: result = numbers_below(graph.size());
  }
  constexpr std::array kInverses{Order::inv_mcs, Order::inv_lexp, Order::inv_lexm, Order::inv_declaration};
  if (std::ranges::count(kInverses, order) != 0) std::ranges::reverse(result);
  return result;
}

Ordering addmc_order(const Formula& formula, Order order, Random& random, Ticks& ticks) {
  assert(!has_ties(order));
  const Graph graph = graph_of_cliques(formula.variables(), {}, ticks);
  if (order != Order::appearance && order != Order::inv_appearance) return addmc_order(graph, order, random, ticks);
  std::vector<std::size_t> first_seen(graph.size(), SIZE_MAX);
  std::size_t next = 0;
  for (const std::span<const Var> scope : scopes(formula)) {
    for (const Var var : scope) first_seen[var] = std::min(first_seen[var], next++);
  }
  Ordering result = numbers_below(graph.size());
  std::ranges::stable_sort(result, {}, [&](Var var) { return first_seen[var]; });
  if (order == Order::inv_appearance) std::ranges::reverse(result);
  return result;
}

bool has_ties(Order order) {
  constexpr std::array kSearches{Order::mcs,     Order::lexp,     Order::lexm,
                                 Order::inv_mcs, Order::inv_lexp, Order::inv_lexm};
  return std::ranges::count(kSearches, order) != 0;
}

Ordering addmc_order(Lists<Var> cliques, Order order, const Ordering& preferred, Ticks& ticks) {
  assert(has_ties(order));
  const std::vector<std::uint32_t> place = places(preferred);
  for (Var& var : cliques.items()) var = place[var];
  Random unused(0);
  Ordering result =
      addmc_order(graph_of_cliques(static_cast<Var>(preferred.size()), cliques, ticks), order, unused, ticks);
  for (Var& var : result) var = preferred[var];
  return result;
}

}  // namespace sumout
