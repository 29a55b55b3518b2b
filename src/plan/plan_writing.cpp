#include <fmt/format.h>

#include "plan/plan_files.hpp"

namespace sumout {
namespace {

void append_from_one(std::string& text, std::span<const std::uint32_t> numbers) {
  for (const std::uint32_t number : numbers) fmt::format_to(std::back_inserter(text), " {}", number + 1);
}

}  // namespace

std::string gr_text(const Graph& graph) {
  std::string text = fmt::format("p tw {} {}\n", graph.size(), graph.items().size() / 2);
  for (Var vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Var other : graph[vertex]) {
      if (vertex < other) text += fmt::format("{} {}\n", vertex + 1, other + 1);
    }
  }
  return text;
}

// The last node is a root. The other roots hang from it, since the format wants one tree.
std::string td_text(const Plan& plan, const Formula& formula) {
  assert(plan.sliced.empty());
  std::string text = fmt::format("s td {} {} {}\n", plan.nodes(), plan.width(), formula.variables());
  const Lists<Var> bag_of = bags(plan, scopes(formula));
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    text += fmt::format("b {}", node + 1);
    append_from_one(text, bag_of[node]);
    text += '\n';
  }
  for (std::uint32_t node = 0; node + 1 < plan.nodes(); ++node) {
    text += fmt::format("{} {}\n", node + 1, std::min(plan.parent[node], plan.nodes() - 1) + 1);
  }
  return text;
}

// A further node joins the roots.
std::string jt_text(const Plan& plan, const Formula& formula) {
  assert(plan.sliced.empty());
  const std::uint32_t leaves = formula.factors();
  std::string text = fmt::format("p jt {} {} {}\n", formula.variables(), leaves, leaves + plan.nodes() + 1);
  std::vector<std::uint32_t> roots;
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    text += fmt::format("{}", leaves + node + 1);
    append_from_one(text, plan.factors[node]);
    plan.for_each_child(node, [&](std::uint32_t child) { text += fmt::format(" {}", leaves + child + 1); });
    text += " e";
    append_from_one(text, plan.removed[node]);
    text += '\n';
    if (plan.parent[node] == kNone) roots.push_back(leaves + node);
  }
  text += fmt::format("{}", leaves + plan.nodes() + 1);
  append_from_one(text, roots);
  return text + " e\n";
}

}  // namespace sumout
