#include "plan/dissection.hpp"

#include <algorithm>

#include "plan/flow_cut.hpp"
#include "plan/multilevel_cut.hpp"

namespace sumout {
namespace {

// The graph on these vertices, which it numbers by their places in the list. `number` is all kNone before and after.
Graph subgraph(const Graph& graph, std::span<const Var> vertices, std::vector<Var>& number) {
  for (Var place = 0; place < vertices.size(); ++place) number[vertices[place]] = place;
  Graph result;
  for (const Var vertex : vertices) {
    for (const Var other : graph[vertex]) {
      if (number[other] != kNone) result.push(number[other]);
    }
    result.close();
  }
  for (const Var vertex : vertices) number[vertex] = kNone;
  return result;
}

// Adds the connected parts of the graph without the cut, each as a list of `names`.
void add_parts(const Graph& graph, std::span<const Var> cut, std::span<const Var> names, std::vector<Ordering>& parts) {
  std::vector<bool> seen(graph.size());
  for (const Var vertex : cut) seen[vertex] = true;
  for (Var start = 0; start < graph.size(); ++start) {
    if (seen[start]) continue;
    seen[start] = true;
    Ordering& part = parts.emplace_back(1, start);
    for (std::size_t next = 0; next < part.size(); ++next) {
      for (const Var other : graph[part[next]]) {
        if (!seen[other]) part.push_back(other);
        seen[other] = true;
      }
    }
    for (Var& vertex : part) vertex = names[vertex];
  }
}

// `find_cut` is given a part, and the ticks that are left for multilevel cuts. An order that is cut short is of no use,
// and those cuts take little more than linear time. So they may overrun the turn.
template <class FindCut>
Ordering dissect(const Graph& graph, Ticks& turn, FindCut find_cut) {
  constexpr std::size_t kSmallestToCut = 6;
  constexpr double kLeastAllowance = 1e9;
  Ticks ticks(turn.budget(), std::max(turn.left(), kLeastAllowance));
  Ordering everything = numbers_below(graph.size());
  std::vector<Ordering> parts;
  add_parts(graph, {}, everything, parts);
  std::vector<Var> number(graph.size(), kNone);
  Ordering last_first;
  while (!parts.empty()) {
    const Ordering part = std::move(parts.back());
    parts.pop_back();
    if (part.size() >= kSmallestToCut && !ticks.exhausted()) {
      const Graph inside = subgraph(graph, part, number);
      const std::vector<Var> cut = find_cut(inside, ticks);
      for (const Var vertex : cut) last_first.push_back(part[vertex]);
      if (!cut.empty()) {
        add_parts(inside, cut, part, parts);
        continue;
      }
    }
    last_first.insert(last_first.end(), part.begin(), part.end());
  }
  turn.spend(static_cast<std::size_t>(ticks.spent()));
  assert(last_first.size() == graph.size());
  std::ranges::reverse(last_first);
  return last_first;
}

}  // namespace

// The first few cuts decide the width, so each is the best of several.
Ordering multilevel_order(const Graph& graph, Random& random, Ticks& ticks) {
  constexpr int kTriesForALargePart = 4;
  constexpr double kLargeShare = 0.33;
  const double most_share = 0.55 + 0.3 * random.uniform();
  return dissect(graph, ticks, [&](const Graph& part, Ticks& allowance) {
    std::vector<Var> best;
    for (int tries = part.size() > kLargeShare * graph.size() ? kTriesForALargePart : 1; tries > 0; --tries) {
      std::vector<Var> cut = multilevel_cut(part, most_share, random, allowance);
      if (best.empty() || (!cut.empty() && cut.size() < best.size())) best = std::move(cut);
    }
    return best;
  });
}

// Flows are dear, so they only cut the large parts, and only while the turn lasts.
Ordering flow_order(const Graph& graph, Random& random, Ticks& ticks) {
  constexpr double kLargeShare = 0.125;
  constexpr double kMostShareOfASide = 0.75;
  const double least_share = 0.3 * random.uniform();
  return dissect(graph, ticks, [&](const Graph& part, Ticks& allowance) {
    std::vector<Var> cut;
    if (part.size() > kLargeShare * graph.size() && !ticks.exhausted())
      cut = flow_cut(part, least_share, random, ticks);
    return cut.empty() ? multilevel_cut(part, kMostShareOfASide, random, allowance) : cut;
  });
}

}  // namespace sumout
