#include "network/conditioning.hpp"

namespace sumout {

Formula plainly_conditioned(const ProblemAccess::Data& network) {
  const Formula& whole = network.formula;
  Formula result;
  std::vector<State> states(whole.variables(), 0);
  std::vector<bool> is_observed(whole.variables());
  for (const Observation& seen : network.evidence) {
    if (is_observed[seen.var] && states[seen.var] != seen.state) result.scale.emplace_back(0);
    is_observed[seen.var] = true;
    states[seen.var] = seen.state;
  }

  // An unobserved variable of a Bayesian network sums to 1 once no other table has it.
  std::vector<std::uint32_t> tables_with(whole.variables(), 0);
  for (const Lit lit : whole.table_scopes.items()) ++tables_with[lit.var()];
  std::vector<bool> is_dropped(whole.factors());
  for (auto node = network.nodes.rbegin(); node != network.nodes.rend(); ++node) {
    const Var child = whole.factor(node->table)[0].var();
    if (is_observed[child] || tables_with[child] > 1 || node->sums == BayesNode::Sums::other) continue;
    is_dropped[node->table] = true;
    for (const Lit lit : whole.factor(node->table)) --tables_with[lit.var()];
  }

  std::vector<Var> number(whole.variables(), kNone);
  for (Var var = 0; var < whole.variables(); ++var) {
    const bool is_gone = is_observed[var] || whole.sizes[var] == 1 || (tables_with[var] == 0 && !network.nodes.empty());
    if (!is_gone) number[var] = result.add_tabular_variable(whole.sizes[var]);
  }
  for (std::uint32_t table = 0; table < whole.factors(); ++table) {
    if (is_dropped[table]) continue;
    std::vector<Var> open;
    for (const Lit lit : whole.factor(table)) {
      if (number[lit.var()] != kNone) open.push_back(lit.var());
    }
    std::vector<Number> rows;
    do {
      rows.push_back(whole.table_rows[table][row_index(whole, table, states)]);
    } while (next_assignment(whole, open, states));
    if (open.empty()) {
      result.scale.push_back(rows[0]);
      continue;
    }
    for (const Var var : open) result.table_scopes.push(Lit::of(number[var]));
    result.table_scopes.close();
    result.table_rows.add(rows);
  }
  return result;
}

}  // namespace sumout
