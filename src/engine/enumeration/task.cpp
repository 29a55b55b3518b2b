#include "engine/enumeration/task.hpp"

#include <bit>

namespace sumout::enumeration {
namespace {

void add_normalised(Lists<Lit>& clauses, std::vector<Lit>& clause) {
  std::ranges::sort(clause);
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  if (std::ranges::adjacent_find(clause, {}, &Lit::var) == clause.end()) clauses.add(clause);
}

void add_all_normalised(Lists<Lit>& to, const Lists<Lit>& from) {
  std::vector<Lit> clause;
  for (const std::span<const Lit> given : from) {
    clause.assign(given.begin(), given.end());
    add_normalised(to, clause);
  }
}

// One clause rules out each assignment with an even number of true literals.
void add_short_xor(Lists<Lit>& clauses, std::span<const Lit> literals) {
  std::vector<Lit> clause;
  for (unsigned true_ones = 0; true_ones < 1U << literals.size(); ++true_ones) {
    if (std::popcount(true_ones) % 2 != 0) continue;
    clause.clear();
    for (std::size_t i = 0; i < literals.size(); ++i) clause.push_back(literals[i] ^ ((true_ones >> i & 1) != 0));
    add_normalised(clauses, clause);
  }
}

}  // namespace

Task::Task(const Formula& formula, const Lists<Lit>& implied_clauses) : variables(formula.variables()) {
  assert(!formula.is_tabular());
  constexpr std::size_t kLongestWholeXor = 4;
  add_all_normalised(clauses, formula.clauses);
  add_all_normalised(implied, implied_clauses);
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
