#include <map>
#include <set>

#include "diagram/join.hpp"
#include "formula/names.hpp"
#include "method/diagrams/addmc.hpp"
#include "network/encoding.hpp"
#include "number/text.hpp"
#include "picture/drawings.hpp"
#include "picture/markup.hpp"
#include "query/setup.hpp"

namespace sumout {
namespace {

using diagram::Diagram;
using diagram::Edge;

constexpr std::size_t kMostNodesDrawn = 40;
constexpr double kTicksForWhole = 2e7;
constexpr double kTicksForPlan = 2e9;

// A network is drawn as its clauses, whose variables stand for states and for the rows of tables.
struct NamedClauses {
  NamedClauses(const Problem& problem, const Options& options, Budget& budget) {
    const ProblemAccess::Data& data = ProblemAccess::data(problem);
    if (!problem.is_network()) {
      formula = formula_of(problem, options, budget);
      for (Var var = 0; var < formula.variables(); ++var) names.push_back(variable_name(data, var));
      return;
    }
    Encoding encoding = encode(data.formula, false);
    formula = std::move(encoding.formula);
    names.assign(formula.variables(), "row");
    for (Var var = 0; var < data.formula.variables(); ++var) {
      for (std::size_t state = 0; const std::string& name : state_names(data, var)) {
        names[encoding.indicators[var][state++].var()] = variable_name(data, var) + '=' + name;
      }
    }
  }

  Formula formula;
  std::vector<std::string> names;
};

std::string weight_label(const Number& weight) {
  if (weight.is_one() || weight.is_complex()) return weight.is_one() ? "" : "complex";
  const bool is_moderate = weight.is_zero() || std::abs(weight.magnitude()) < 900;
  return is_moderate ? fmt::format(" {:.3g}", weight.rounded(Number::kWideBits).to_double())
                     : scientific_text(weight, 3);
}

// The top levels, without the edges to 0.
std::string diagram_text(const Diagram& drawn, const NamedClauses& clauses, std::span<const Var> order,
                         std::string caption) {
  const diagram::Forest& forest = *drawn.forest;
  const auto name_of = [](Edge edge) { return fmt::format("n{}", edge); };
  std::string body = fmt::format("  top [shape=point]\n  top -> {} [label={}]\n", name_of(drawn.root),
                                 dot_string(weight_label(drawn.weight)));
  std::set<std::pair<diagram::Level, Edge>> open{{forest.level_of(drawn.root), drawn.root}};
  std::map<diagram::Level, std::string> ranks;
  std::size_t nodes = 0;
  bool is_cut = false;
  for (; !open.empty(); open.erase(open.begin())) {
    const auto [level, edge] = *open.begin();
    if (edge <= diagram::kOne) {
      body += fmt::format("  {} [label=\"{}\", shape=box, width=0.35, height=0.3]\n", name_of(edge), edge);
      continue;
    }
    if (nodes == kMostNodesDrawn) {
      body += fmt::format("  {} [label=\"…\", shape=plaintext, width=0.2, height=0.2]\n", name_of(edge));
      is_cut = true;
      continue;
    }
    ++nodes;
    ranks[level] += ' ' + name_of(edge);
    body += fmt::format("  {} [label={}, fillcolor=\"{}\"]\n", name_of(edge),
                        dot_string(clauses.names[order[static_cast<std::uint32_t>(level)]]), width_colour(0, 1));
    for (const bool value : {false, true}) {
      const Edge next = forest.branch(edge, value);
      if (next == diagram::kZero) continue;
      open.emplace(forest.level_of(next), next);
      body += fmt::format("  {} -> {} [label={}{}]\n", name_of(edge), name_of(next),
                          dot_string(weight_label(forest.weight(edge, value))), value ? "" : ", style=dashed");
    }
  }
  for (const auto& [level, members] : ranks) body += fmt::format("  {{rank=same;{}}}\n", members);
  caption += "\nA solid edge is true and a dashed one false. Edges to 0 are left out.";
  if (is_cut) caption += fmt::format("\nSummarised: the top {} of {} nodes.", nodes, drawn.size());
  return dot_header("digraph", caption) + "  ranksep=0.25; node [width=0.4, height=0.3]\n" + body + "}\n";
}

}  // namespace

// All clauses together if that is quickly made, and else the largest result on the way through ADDMC's plan.
std::string diagram_drawing(const Problem& problem, const Options& options) {
  check_options(options);
  Budget budget(options);
  const NamedClauses clauses(problem, options, budget);
  Ticks ticks(budget, kTicksForPlan);
  const AddmcMethod method = addmc_method(clauses.formula, options, ticks);
  const Weights weights(clauses.formula, {Arithmetic::kDouble});
  diagram::Diagrams engine(clauses.formula, weights, method.diagram_order, budget);

  std::vector<std::uint32_t> factors = numbers_below(clauses.formula.factors());
  Ticks for_whole(budget, kTicksForWhole);
  if (const std::optional<Diagram> whole = diagram::Join(engine, factors, {}, {}, for_whole).resume(for_whole);
      whole && whole->size() <= 25 * kMostNodesDrawn) {
    return diagram_text(*whole, clauses, method.diagram_order,
                        "All clauses as one diagram. The paths to 1 are the models.");
  }

  const Plan& plan = method.plan;
  std::vector<Diagram> waiting;
  std::optional<Diagram> largest;
  std::size_t most_nodes = 0;
  std::uint32_t largest_at = 0;
  std::uint32_t node = 0;
  for (Ticks running(budget, kTicksForPlan); node < plan.nodes() && !running.exhausted(); ++node) {
    std::vector<Diagram> children;
    plan.for_each_child(node, [&](std::uint32_t) {
      children.push_back(std::move(waiting.back()));
      waiting.pop_back();
    });
    const std::optional<Diagram> result =
        diagram::Join(engine, plan.factors[node], std::move(children), plan.removed[node], running).resume(running);
    if (!result) break;
    const std::size_t nodes = waiting.emplace_back(*result).size();
    if (!largest || nodes > most_nodes) std::tie(largest, most_nodes, largest_at) = std::tuple(result, nodes, node);
  }
  if (!largest)
    return dot_header("digraph", "Summarised to nothing: even the plan's first step makes too large a diagram.") +
           "}\n";
  const std::string ending = node < plan.nodes() ? fmt::format(", which was followed to step {}", node) : "";
  return diagram_text(*largest, clauses, method.diagram_order,
                      fmt::format("Summarised: the largest result of a plan{}. It is step {} of {}.\nA path's value is "
                                  "the product of its edges' weights.",
                                  ending, largest_at + 1, plan.nodes()));
}

}  // namespace sumout
