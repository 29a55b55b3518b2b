#include <algorithm>

#include "formula/names.hpp"
#include "picture/drawings.hpp"
#include "picture/markup.hpp"
#include "query/inspect.hpp"

namespace sumout {
namespace {

constexpr std::size_t kMostVerticesDrawn = 120;
constexpr std::size_t kMostEdgesDrawn = 500;

// The start, then its neighbours, and so on, and then whatever else there is room for.
std::vector<Var> nearest_vertices(const Graph& graph, std::span<const Var> start) {
  std::vector<Var> chosen;
  std::vector<bool> is_chosen(graph.size());
  std::size_t edges = 0;
  const auto choose = [&](Var var) {
    if (is_chosen[var] || chosen.size() == kMostVerticesDrawn || edges >= kMostEdgesDrawn) return;
    is_chosen[var] = true;
    chosen.push_back(var);
    edges += std::ranges::count_if(graph[var], [&](Var other) { return is_chosen[other]; });
  };
  std::ranges::for_each(start, choose);
  for (std::size_t next = 0; next < chosen.size();) std::ranges::for_each(graph[chosen[next++]], choose);
  for (Var var = 0; var < graph.size(); ++var) choose(var);
  return chosen;
}

}  // namespace

std::string graph_drawing(const Problem& problem, const Options& options) {
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  const Plan plan = plan_as_given(problem, options);
  const Lists<Var> bag_of = bags(plan, scopes(data.formula));
  const std::span<const Var> widest =
      bag_of.empty() ? std::span<const Var>() : bag_of[std::ranges::max_element(plan.widths) - plan.widths.begin()];
  Budget budget(options);
  Ticks ticks(budget);
  const Graph graph = primal_graph(data.formula, ticks);
  const std::vector<Var> chosen = nearest_vertices(graph, widest);

  std::string caption =
      fmt::format("Variables are joined if they share a {}. The {} of the plan's widest step are red.",
                  factor_noun(ProblemAccess::data(problem).formula), widest.size());
  if (chosen.size() < graph.size())
    caption +=
        fmt::format("\nSummarised: the {} of {} variables that are nearest to that step.", chosen.size(), graph.size());
  std::string dot = dot_header("graph", caption) +
                    "  layout=neato; overlap=false; outputorder=edgesfirst; node [width=0.3, height=0.3, margin=0.04]; "
                    "edge [color=\"#aaaaaa\"]\n";
  for (const Var var : chosen) {
    dot += fmt::format("  v{} [label={}, fillcolor=\"{}\"]\n", var, dot_string(variable_name(data, var)),
                       width_colour(static_cast<double>(std::ranges::count(widest, var)), 1));
    for (const Var other : graph[var]) {
      if (other < var && std::ranges::count(chosen, other) != 0) dot += fmt::format("  v{} -- v{}\n", other, var);
    }
  }
  return dot + "}\n";
}

}  // namespace sumout
