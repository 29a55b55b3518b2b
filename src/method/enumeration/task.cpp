#include "method/enumeration/task.hpp"

#include <bit>

#include "simplify/reduction.hpp"

namespace sumout::enumeration {
namespace {

// One clause rules out each assignment with an even number of true literals.
void add_short_xor(Lists<Lit>& clauses, std::span<const Lit> literals) {
  std::vector<Lit> clause;
  for (unsigned true_ones = 0; true_ones < 1U << literals.size(); ++true_ones) {
    if (std::popcount(true_ones) % 2 != 0) continue;
    clause.clear();
    for (std::size_t i = 0; i < literals.size(); ++i) clause.push_back(literals[i] ^ ((true_ones >> i & 1) != 0));
    if (normalise_clause(clause)) clauses.add(clause);
  }
}

}  // namespace

Task::Task(const Formula& formula, const Lists<Lit>& implied_clauses)
    : variables(formula.variables()), clauses(normalised(formula.clauses)), implied(normalised(implied_clauses)) {
  assert(formula.factors() == formula.clauses_and_xors());
  constexpr std::size_t kLongestWholeXor = 4;
  for (const std::span<const Lit> parity : formula.xors) {
    std::vector<Lit> rest(parity.begin(), parity.end());
    while (rest.size() > kLongestWholeXor) {
      const Lit sum = Lit::of(variables++);
      rest.push_back(~sum);
      add_short_xor(clauses, std::span(rest).last(kLongestWholeXor));
      rest.resize(rest.size() - kLongestWholeXor);
      rest.push_back(sum);
    }
    add_short_xor(clauses, rest);
  }

  std::vector<std::uint32_t> occurrences(variables);
  for (const Lit lit : clauses.items()) ++occurrences[lit.var()];
  for (Var var = 0; var < formula.variables(); ++var) {
    if (!formula.is_hidden(var) && (formula.is_defined.empty() || !formula.is_defined[var])) support.push_back(var);
  }
  std::ranges::stable_sort(support, std::greater(), [&](Var var) { return occurrences[var]; });
}

}  // namespace sumout::enumeration
