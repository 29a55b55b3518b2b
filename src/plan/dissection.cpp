#include "plan/dissection.hpp"

#include <metis.h>

#include <algorithm>
#include <csignal>
#include <mutex>
#include <new>

#include "plan/flow_cut.hpp"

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

// METIS takes a signal for its own errors while it runs, and puts the old handler back without its flags.
class KeptHandler {
 public:
  explicit KeptHandler(int signal) : signal_(signal) { sigaction(signal_, nullptr, &action_); }
  KeptHandler(const KeptHandler&) = delete;
  KeptHandler& operator=(const KeptHandler&) = delete;
  ~KeptHandler() { sigaction(signal_, &action_, nullptr); }

 private:
  int signal_;
  struct sigaction action_ {};
};

}  // namespace

Ordering metis_order(const Graph& graph, Random& random, Ticks& ticks) {
  Ordering order(graph.size());
  std::iota(order.begin(), order.end(), 0);
  if (graph.items().empty() || graph.items().size() > INT32_MAX / 4) return order;
  const std::size_t cost = 200'000 + 3000 * std::size_t{graph.size()} + 300 * graph.items().size();
  if (static_cast<double>(cost) > std::max(ticks.left(), 1e9)) return order;  // METIS cannot be interrupted.
  ticks.spend(cost);
  std::vector<idx_t> starts{0};
  for (const std::span<const Var> neighbours : graph)
    starts.push_back(starts.back() + static_cast<idx_t>(neighbours.size()));
  std::vector<idx_t> neighbours(graph.items().begin(), graph.items().end());
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = static_cast<idx_t>(random.below(INT32_MAX));
  options[METIS_OPTION_UFACTOR] = static_cast<idx_t>(100 + random.below(600));  // How uneven the parts may be.
  auto vertices = static_cast<idx_t>(graph.size());
  std::vector<idx_t> by_place(graph.size());
  std::vector<idx_t> place(graph.size());
  int status = METIS_OK;
  {
    // METIS 5.1 draws on the C library's one random generator.
    static std::mutex one_at_a_time;
    const std::lock_guard lock(one_at_a_time);
    const KeptHandler on_abort(SIGABRT);
    const KeptHandler on_terminate(SIGTERM);
    status = METIS_NodeND(&vertices, starts.data(), neighbours.data(), nullptr, options.data(), by_place.data(),
                          place.data());
  }
  if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
  if (status == METIS_ERROR) std::raise(SIGTERM);  // The graph is valid, so METIS has caught a real one.
  if (status == METIS_OK) std::ranges::copy(by_place, order.begin());
  return order;
}

Ordering flow_order(const Graph& graph, Random& random, Ticks& ticks) {
  constexpr std::size_t kSmallestToCut = 6;
  Ordering everything(graph.size());
  std::iota(everything.begin(), everything.end(), 0);
  std::vector<Ordering> parts;
  add_parts(graph, {}, everything, parts);
  const double least_share = 0.3 * random.uniform();
  std::vector<Var> number(graph.size(), kNone);
  Ordering last_first;
  while (!parts.empty()) {
    const Ordering part = std::move(parts.back());
    parts.pop_back();
    if (part.size() >= kSmallestToCut && !ticks.exhausted()) {
      const Graph inside = subgraph(graph, part, number);
      const std::vector<Var> cut = flow_cut(inside, least_share, random, ticks);
      for (const Var vertex : cut) last_first.push_back(part[vertex]);
      if (!cut.empty()) {
        add_parts(inside, cut, part, parts);
        continue;
      }
    }
    last_first.insert(last_first.end(), part.begin(), part.end());
  }
  std::ranges::reverse(last_first);
  return last_first;
}

}  // namespace sumout
