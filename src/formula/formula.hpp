// A counting problem as every stage sees it.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/lists.hpp"
#include "formula/linear.hpp"

namespace sumout {

enum class Quantifier : std::uint8_t {
  summed,       // A *shown* variable: the count adds up both of its values, with their weights.
  existential,  // A *hidden* one: it only has to have some value. Its weights are 1.
  maximised,    // A shown one that takes its better value, after all others have been removed. Only `max` has these.
};

// Variables are removed in rising order of this.
inline int rank_of(Quantifier quantifier) {
  return quantifier == Quantifier::existential ? 0 : quantifier == Quantifier::summed ? 1 : 2;
}

// The factors of a formula are numbered in this order.
enum class FactorKind : std::uint8_t { clause, parity, table, linear, transition };

// Variables have two states or more. Only those of two have literals and weights; any other weighs 1 in each state, and
// stands in a scope as its positive literal. Clauses, XORs and linear constraints may repeat a variable.
struct Formula {
  Lists<Lit> clauses;
  Lists<Lit> xors;  // An odd number of each one's literals is true.
  // Tables, of distinct variables. The first varies fastest. No row is negative, and if a variable is hidden, each is 0
  // or 1.
  Lists<Lit> table_scopes;
  Lists<Number> table_rows;
  Linears linears;
  // A *transition* gives the state of its last variable by those of the others, as a table would, or kNone where it
  // allows none. Only plans have these. Each follows those that give its other variables.
  Lists<Lit> transition_scopes;
  Lists<State> transition_moves;

  std::vector<std::uint32_t> sizes;     // The states of each variable. It may be empty if all have two.
  std::vector<Number> weights;          // By literal code.
  std::vector<Quantifier> quantifiers;  // By variable.
  std::vector<Number> scale;            // The count is multiplied by all of these.
  // By variable, or empty if nothing is known. In any model, the values of the shown variables that are not *defined*
  // fix those of the defined ones, which are all shown. So the first are an independent support.
  std::vector<bool> is_defined;
  Var links = 0;  // So many of the last variables are defined ones that a plan has added.

  // From planning the network before some of its evidence was known. It may be empty.
  struct KnownOrder {
    std::vector<std::uint32_t> places;  // By variable.
    double ticks = 0;                   // That were spent on finding it.
  } known_order;

  explicit Formula(Var variables = 0)
      : weights(2 * std::size_t{variables}, 1), quantifiers(variables, Quantifier::summed) {}

  Var add_variable(Quantifier quantifier, Number if_true = 1, Number if_false = 1) {
    if (!sizes.empty()) sizes.push_back(2);
    quantifiers.push_back(quantifier);
    weights.push_back(std::move(if_true));
    weights.push_back(std::move(if_false));
    return variables() - 1;
  }

  Var add_variable_with_states(std::uint32_t states, Quantifier quantifier = Quantifier::summed) {
    add_variable(quantifier);
    sizes.resize(variables(), 2);
    sizes.back() = states;
    return variables() - 1;
  }
  void add_table(std::span<const Var> scope, std::span<const Number> rows) {
    for (const Var var : scope) table_scopes.push(Lit::of(var));
    table_scopes.close();
    table_rows.add(rows);
  }

  // Whether all its variables have literals, and all its factors are constraints on these.
  [[nodiscard]] bool is_boolean() const { return sizes.empty() && table_scopes.empty(); }
  [[nodiscard]] std::uint32_t states(Var var) const { return sizes.empty() ? 2 : sizes[var]; }
  [[nodiscard]] Var variables() const { return static_cast<Var>(quantifiers.size()); }
  [[nodiscard]] bool is_hidden(Var var) const { return quantifiers[var] == Quantifier::existential; }
  [[nodiscard]] bool is_maximised(Var var) const { return quantifiers[var] == Quantifier::maximised; }
  [[nodiscard]] const Number& weight(Lit lit) const { return weights[lit.code]; }
  // What the variable contributes if nothing constrains it.
  [[nodiscard]] Number free_weight(Var var) const {
    if (is_maximised(var)) return std::max(weight(Lit::of(var)), weight(~Lit::of(var)));
    return is_hidden(var) ? Number(1) : weight(Lit::of(var)) + weight(~Lit::of(var));
  }

  // The number of the first factor of a kind, which is how many there are of the kinds before it.
  [[nodiscard]] std::uint32_t first_of(FactorKind kind) const {
    const auto before = [&](FactorKind other, std::uint32_t count) { return other < kind ? count : 0; };
    return before(FactorKind::clause, clauses.size()) + before(FactorKind::parity, xors.size()) +
           before(FactorKind::table, table_scopes.size()) + before(FactorKind::linear, linears.size());
  }
  [[nodiscard]] std::uint32_t clauses_and_xors() const { return first_of(FactorKind::table); }
  [[nodiscard]] std::uint32_t factors() const { return first_of(FactorKind::transition) + transition_scopes.size(); }
  [[nodiscard]] FactorKind kind_of(std::uint32_t factor) const {
    using enum FactorKind;
    if (factor < first_of(parity)) return clause;
    if (factor < first_of(table)) return parity;
    return factor < first_of(linear) ? table : factor < first_of(transition) ? linear : transition;
  }
  [[nodiscard]] bool is_xor(std::uint32_t factor) const { return kind_of(factor) == FactorKind::parity; }
  // Its number among those of its kind.
  [[nodiscard]] std::uint32_t index_of(std::uint32_t factor) const { return factor - first_of(kind_of(factor)); }
  [[nodiscard]] std::span<const Lit> factor(std::uint32_t factor) const {
    return factor < clauses.size() ? clauses[factor] : scope_of_other(factor);
  }
  [[nodiscard]] std::size_t literals() const {
    return clauses.items().size() + xors.items().size() + table_scopes.items().size() + linears.literals() +
           transition_scopes.items().size();
  }

 private:
  [[nodiscard]] std::span<const Lit> scope_of_other(std::uint32_t factor) const;
};

inline bool has_hidden(const Formula& formula) {
  return std::ranges::find(formula.quantifiers, Quantifier::existential) != formula.quantifiers.end();
}

// As in a network without constraints: all that it says is in tables.
inline bool has_only_tables(const Formula& formula) {
  return formula.factors() == formula.table_scopes.size() && !has_hidden(formula) &&
         std::ranges::all_of(formula.weights, &Number::is_one);
}

inline bool has_maximised(const Formula& formula) {
  return std::ranges::find(formula.quantifiers, Quantifier::maximised) != formula.quantifiers.end();
}

// What to call its factors in front of a user.
inline const char* factor_noun(const Formula& formula) {
  return !formula.linears.empty() ? "constraint" : formula.is_boolean() ? "clause" : "table";
}

// Steps through the assignments to some variables, the first fastest. False when it is back at all zeros.
inline bool next_assignment(const Formula& formula, std::span<const Var> vars, std::span<State> states) {
  for (const Var var : vars) {
    if (++states[var] < formula.states(var)) return true;
    states[var] = 0;
  }
  return false;
}

// The row that an assignment selects in a table over this scope.
inline std::size_t row_index(const Formula& formula, std::span<const Lit> scope, std::span<const State> states) {
  std::size_t index = 0;
  for (std::size_t stride = 1; const Lit lit : scope) {
    index += stride * states[lit.var()];
    stride *= formula.states(lit.var());
  }
  return index;
}

inline bool has_transition(const Formula& formula, std::span<const std::uint32_t> factors) {
  return !formula.transition_scopes.empty() && std::ranges::any_of(factors, [&](std::uint32_t factor) {
    return formula.kind_of(factor) == FactorKind::transition;
  });
}

// The state that a factor which is a transition gives its last variable, or kNone.
State next_state(const Formula& formula, std::uint32_t factor, std::span<const State> states);

// Whether an assignment leaves the factor other than 0.
bool holds(const Formula& formula, std::uint32_t factor, std::span<const State> states);

// For each term of a linear constraint, calls `visit(variable, state, what it adds in that state)`, except where that
// is plainly 0.
template <class Visit>
void for_each_addend(const Formula& formula, const Linear& linear, Visit visit) {
  auto coefficient = linear.coefficients.begin();
  for (const Lit lit : linear.terms()) {
    for (State state = 1; state < formula.states(lit.var()); ++state)
      visit(lit.var(), lit.positive() ? state : 0, *coefficient++);
  }
  assert(coefficient == linear.coefficients.end());
}

// A copy of `value` for each state of each variable that is no link.
template <class T>
Lists<T> for_each_state(const Formula& formula, const T& value) {
  Lists<T> result;
  for (Var var = 0; var < formula.variables() - formula.links; ++var) {
    for (std::uint32_t state = 0; state < formula.states(var); ++state) result.push(value);
    result.close();
  }
  return result;
}

}  // namespace sumout
