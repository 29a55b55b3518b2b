#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "formula/names.hpp"
#include "picture/drawings.hpp"
#include "picture/markup.hpp"
#include "query/inspect.hpp"

namespace sumout {
namespace {

constexpr std::uint32_t kMostStepsDrawn = 30;
constexpr std::size_t kWidestStepsDrawn = 12;
constexpr std::uint32_t kMostFactorsDrawn = 30;
constexpr std::size_t kMostNamesListed = 5;

class PlanDrawing {
 public:
  PlanDrawing(const Problem& problem, const Options& options)
      : data_(ProblemAccess::data(problem)),
        formula_(data_.formula),
        plan_(plan_as_given(problem, options)),
        drawn_(plan_.nodes(), true) {
    if (plan_.nodes() > kMostStepsDrawn) choose_steps();
  }

  [[nodiscard]] std::string text() const {
    const auto drawn = static_cast<std::size_t>(std::ranges::count(drawn_, true));
    std::string caption = fmt::format(
        "A plan of width {}. Each step multiplies what points to it, and removes variables.", plan_.width());
    if (drawn < plan_.nodes())
      caption += fmt::format("\nSummarised: {} of {} steps, the widest and where they meet.", drawn, plan_.nodes());
    const bool with_factors = drawn == plan_.nodes() && formula_.factors() <= kMostFactorsDrawn;
    std::string dot =
        dot_header("digraph", caption) + "  rankdir=BT; ranksep=0.3; node [shape=box, style=\"filled,rounded\"]\n";

    std::vector<std::uint32_t> above(plan_.nodes(), kNone);  // The nearest drawn ancestor.
    std::vector<std::size_t> folded(plan_.nodes());          // The steps that have this one as that.
    for (std::uint32_t node = plan_.nodes(); node-- > 0;) {
      const std::uint32_t parent = plan_.parent[node];
      assert(parent > node);
      if (parent != kNone) above[node] = drawn_[parent] ? parent : above[parent];
      if (!drawn_[node] && above[node] != kNone) ++folded[above[node]];
    }
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      if (!drawn_[node]) continue;
      dot +=
          fmt::format("  s{} [label={}, fillcolor=\"{}\"]\n", node, dot_string(label(node, with_factors, folded[node])),
                      width_colour(plan_.widths[node], plan_.width()));
      if (above[node] != kNone)
        dot += fmt::format("  s{} -> s{}{}\n", node, above[node],
                           above[node] == plan_.parent[node] ? "" : " [style=dashed]");
      for (const std::uint32_t factor : plan_.factors[node].first(with_factors ? plan_.factors[node].size() : 0)) {
        dot += fmt::format("  f{0} [label={1}, shape=plaintext, height=0.25]\n  f{0} -> s{2}\n", factor,
                           dot_string(factor_text(factor)), node);
      }
    }
    return dot + "}\n";
  }

 private:
  void choose_steps() {
    assert(plan_.nodes() >= kWidestStepsDrawn);
    std::vector<std::uint32_t> nodes = numbers_below(plan_.nodes());
    std::ranges::stable_sort(nodes, std::greater{}, [&](std::uint32_t node) {
      return std::pair(plan_.widths[node], node - plan_.first[node]);
    });
    drawn_.assign(plan_.nodes(), false);
    for (const std::uint32_t node : std::span(nodes).first(kWidestStepsDrawn)) drawn_[node] = true;
    std::vector<std::uint32_t> drawn_branches(plan_.nodes(), 0);
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      const bool is_root = plan_.parent[node] == kNone;
      if (drawn_branches[node] > (is_root ? 0 : 1)) drawn_[node] = true;
      if (!is_root && (drawn_[node] || drawn_branches[node] != 0)) ++drawn_branches[plan_.parent[node]];
    }
  }

  static std::string listed(std::vector<std::string> names, std::size_t all, std::string_view between) {
    if (all > names.size()) names.push_back(fmt::format("{} more", all - names.size()));
    return fmt::format("{}", fmt::join(names, between));
  }

  [[nodiscard]] std::string label(std::uint32_t node, bool with_factors, std::size_t folded) const {
    const std::span<const Var> removed = plan_.removed[node];
    std::vector<std::string> names;
    for (const Var var : removed.first(std::min(removed.size(), kMostNamesListed)))
      names.push_back(variable_name(data_, var));
    std::string text = removed.empty() ? "product"
                                       : (formula_.is_hidden(removed[0]) ? "exists " : "sum over ") +
                                             listed(names, removed.size(), ", ");
    text += fmt::format("\nwidth {}", plan_.widths[node]);
    if (!with_factors) text += ", " + counted(plan_.factors[node].size(), factor_noun(formula_));
    return folded == 0 ? text : fmt::format("{}\nafter {}", text, counted(folded, "other step"));
  }

  [[nodiscard]] std::string factor_text(std::uint32_t factor) const {
    const std::span<const Lit> literals = formula_.factor(factor);
    std::vector<std::string> names;
    for (const Lit lit : literals.first(std::min(literals.size(), kMostNamesListed)))
      names.push_back((lit.positive() ? "" : "¬") + variable_name(data_, lit.var()));
    if (factor >= formula_.clauses_and_xors())
      return fmt::format("{}({})", formula_.kind_of(factor) == FactorKind::table ? "table" : "linear",
                         listed(names, literals.size(), ", "));
    return literals.empty() ? "false" : listed(names, literals.size(), formula_.is_xor(factor) ? " ⊕ " : " ∨ ");
  }

  const ProblemAccess::Data& data_;
  const Formula& formula_;
  Plan plan_;
  std::vector<bool> drawn_;
};

}  // namespace

std::string plan_drawing(const Problem& problem, const Options& options) {
  return PlanDrawing(problem, options).text();
}

}  // namespace sumout
