#include "support/networks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formula/problem_data.hpp"

namespace sumout::testing {

std::string random_network(Random& random, Var most_variables, bool bayesian) {
  std::vector<std::uint32_t> sizes(1 + random.below(most_variables));
  for (std::uint32_t& size : sizes) size = random.coin() ? 2 : 1 + random.below(5);
  const std::size_t tables = bayesian ? sizes.size() : random.below(2 * sizes.size() + 1);
  std::string scopes;
  std::string entries;
  for (std::size_t table = 0; table < tables; ++table) {
    std::vector<Var> scope(bayesian ? table : sizes.size());
    std::iota(scope.begin(), scope.end(), 0);
    random.shuffle(scope);
    scope.resize(std::min<std::size_t>(scope.size(), random.below(4)));
    if (bayesian) scope.push_back(table);
    scopes += fmt::format("{} {}\n", scope.size(), fmt::join(scope, " "));
    std::size_t rows = 1;
    for (const Var var : scope) rows *= sizes[var];
    entries += fmt::format("\n{}", rows);
    const bool is_constant = random.below(8) == 0;
    for (std::vector<std::uint32_t> row(bayesian ? sizes[table] : 1); rows != 0; rows -= row.size()) {
      for (std::uint32_t& entry : row) entry = is_constant ? 3 : random.below(7);
      if (bayesian) ++row[is_constant ? 0 : random.below(row.size())];
      for (const std::uint32_t entry : row)
        entries += fmt::format(" {}/{}", entry, bayesian ? std::reduce(row.begin(), row.end()) : 3);
    }
  }
  return fmt::format("{}\n{}\n{}\n{}\n{}{}\n", bayesian ? "BAYES" : "MARKOV", sizes.size(), fmt::join(sizes, " "),
                     tables, scopes, entries);
}

void add_random_constraints(Random& random, Problem& network) {
  Formula& formula = ProblemAccess::data(network).formula;
  const auto literal = [&] {
    const Var var = random.below(formula.variables());
    return Lit::of(var, formula.states(var) != 2 || random.coin());
  };
  for (std::uint32_t left = 1 + random.below(2); left > 0; --left)
    formula.linears.add(random_linear(random, formula, literal));
}

Formula formula_of_all_kinds(Random& random, Var booleans) {
  const bool projected = random.below(4) == 0;
  Formula formula =
      random_formula(random, {booleans, static_cast<WeightKind>(random.below(4)), projected, true, true, 0, true});
  for (int left = 3; left > 0; --left)
    formula.add_variable_with_states(3 + random.below(3),
                                     projected && random.coin() ? Quantifier::existential : Quantifier::summed);
  for (std::uint32_t left = random.below(4); left > 0; --left) {
    std::vector<Var> scope = numbers_below(formula.variables());
    random.shuffle(scope);
    scope.resize(1 + random.below(3));
    std::size_t size = 1;
    for (const Var var : scope) size *= formula.states(var);
    std::vector<Number> rows(size);
    for (Number& row : rows)
      row = random.below(6) == 0 ? 0 : projected ? 1 : Number(1 + std::int64_t{random.below(6)}) / 3;
    formula.add_table(scope, rows);
  }
  Problem problem = to_problem(formula);
  add_random_constraints(random, problem);
  return ProblemAccess::data(problem).formula;
}

Distribution distribution_of(const Problem& problem) {
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  const Formula& formula = data.formula;
  std::vector<Var> vars(formula.variables());
  std::iota(vars.begin(), vars.end(), 0);
  std::vector<State> states(vars.size(), 0);
  Distribution result;
  do {
    if (!meets_constraints(formula, states)) continue;
    if (std::ranges::any_of(data.evidence, [&](Observation seen) { return states[seen.var] != seen.state; })) continue;
    Number weight = std::accumulate(formula.scale.begin(), formula.scale.end(), Number(1), std::multiplies{});
    Assignment shown;
    for (const Var var : vars) {
      if (formula.is_hidden(var)) continue;
      shown.push_back(states[var]);
      weight *= formula.weight(Lit::of(var, states[var] != 0));
    }
    for (std::uint32_t table = 0; table < formula.table_rows.size(); ++table) {
      std::size_t index = 0;
      for (std::size_t i = formula.table_scopes[table].size(); i-- > 0;) {
        const Var var = formula.table_scopes[table][i].var();
        index = index * formula.states(var) + states[var];
      }
      weight *= formula.table_rows[table][index];
    }
    if ((formula.is_boolean() && !problem.is_network()) || !weight.is_zero()) result[shown] = weight;
  } while (next_assignment(formula, vars, states));
  return result;
}

Number total_of(const Distribution& distribution) {
  Number total;
  for (const auto& [model, weight] : distribution) total += weight;
  return total;
}

}  // namespace sumout::testing
