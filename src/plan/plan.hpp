// A plan is a project-join tree: each node multiplies its factors and its children, and removes the variables that
// occur nowhere outside it. Every way of planning makes this one type, and every engine consumes it.
#pragma once

#include <span>
#include <vector>

#include "plan/graph.hpp"

namespace sumout {

// The nodes are in post-order, so a subtree is a range that ends at its root. With several roots, their results
// multiply. A node removes variables of one quantifier, and none is removed below one of a lower rank.
struct Plan {
  Lists<std::uint32_t> factors;
  Lists<Var> removed;
  std::vector<std::uint32_t> parent;  // kNone for a root.
  std::vector<std::uint32_t> first;   // The first node of the subtree.
  std::vector<std::uint32_t> widths;  // The variables in the product, the removed ones included.
  // Shown variables that no node removes. The plan runs once for each assignment to them, and the results add up.
  std::vector<Var> sliced;

  // The rows of a step, where they do not follow from the width. See measure_rows().
  struct Rows {
    double product;
    double result;
  };
  std::vector<Rows> measured;
  double measured_slices = 1;

  [[nodiscard]] std::uint32_t nodes() const { return factors.size(); }
  [[nodiscard]] std::uint32_t result_width(std::uint32_t node) const {
    return widths[node] - static_cast<std::uint32_t>(removed[node].size());
  }
  [[nodiscard]] double rows(std::uint32_t node) const;
  [[nodiscard]] double result_rows(std::uint32_t node) const;
  [[nodiscard]] double slices() const;
  // The most variables in any one product: the paper's MAVC.
  [[nodiscard]] std::uint32_t width() const;
  // The variables in the order of their removal, the sliced ones last.
  [[nodiscard]] Ordering removal_order() const;

  // The nodes that must be computed to get the result of `top`, if only those with `has_result` have theirs. The list
  // is in reverse order, so that it can be used as a stack.
  template <class HasResult>
  [[nodiscard]] std::vector<std::uint32_t> missing_for(std::uint32_t top, HasResult has_result) const {
    std::vector<std::uint32_t> missing;
    for (std::uint32_t end = top + 1; end > first[top]; end = has_result(end - 1) ? first[end - 1] : end - 1) {
      if (!has_result(end - 1)) missing.push_back(end - 1);
    }
    return missing;
  }

  // Visits the children from the last to the first.
  template <class Visit>
  void for_each_child(std::uint32_t node, Visit visit) const {
    for (std::uint32_t end = node; end > first[node]; end = first[end - 1]) visit(end - 1);
  }
};

// Collects nodes, each before its parent.
class PlanBuilder {
 public:
  explicit PlanBuilder(std::vector<Var> sliced = {}) { plan_.sliced = std::move(sliced); }

  std::uint32_t add_node(std::span<const std::uint32_t> factors, std::span<const Var> removed);
  void set_parent(std::uint32_t node, std::uint32_t parent) {
    assert(node < parent && plan_.parent[node] == kNone);
    plan_.parent[node] = parent;
  }
  [[nodiscard]] std::uint32_t nodes() const { return plan_.nodes(); }

  // Finds the widths, and orders each node's children so that the fewest rows are held at once.
  // `scopes` has each factor's variables.
  [[nodiscard]] Plan finish(Var variables, const Lists<Var>& scopes) &&;

 private:
  Plan plan_;
};

// Bucket elimination along the order, which lists every variable, each hidden one before any shown one that it is
// connected to. Chains of steps over the same variables become one step.
Plan plan_from_order(const Lists<Var>& scopes, std::span<const Quantifier> quantifiers, std::span<const Var> order,
                     std::vector<Var> sliced = {});

// The variables in each node's product, the removed ones first.
Lists<Var> bags(const Plan& plan, const Lists<Var>& scopes);

// For asserts: each variable is sliced or removed once, above all of its factors, and none above one of a higher rank.
bool is_valid(const Plan& plan, const Formula& formula);

// Lets the plan know the states of the variables, unless all have two.
void measure_rows(Plan& plan, const Lists<Var>& scopes, const Formula& formula);

// Slices are combined last, so only variables of this kind can be sliced.
inline Quantifier sliceable(const Formula& formula) {
  return has_maximised(formula) ? Quantifier::maximised : Quantifier::summed;
}

// Moves the hidden variables to the front and the maximised ones to the end, and otherwise keeps the order.
Ordering hidden_first(Ordering order, std::span<const Quantifier> quantifiers);

// 2^width, kept finite.
double rows_at(std::uint32_t width);

}  // namespace sumout
