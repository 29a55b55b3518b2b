#include "network/conditioning.hpp"

#include "network/restriction.hpp"

namespace sumout {

Formula plainly_conditioned(const ProblemAccess::Data& network) {
  const Formula& whole = network.formula;
  Restriction restriction{Formula(), std::vector<Var>(whole.variables(), kNone), {}};
  Formula& result = restriction.formula;
  std::vector<Var>& number = restriction.number;
  std::vector<State> states(whole.variables(), 0);
  std::vector<bool> is_observed(whole.variables());
  for (const Observation& seen : network.evidence) {
    if (is_observed[seen.var] && states[seen.var] != seen.state) result.scale.emplace_back(0);
    is_observed[seen.var] = true;
    states[seen.var] = seen.state;
  }

  // An unobserved variable of a Bayesian network sums to 1 once no other table has it.
  std::vector<std::uint32_t> tables_with(whole.variables(), 0);
  for (std::uint32_t factor = 0; factor < whole.factors(); ++factor) {
    for (const Lit lit : whole.factor(factor)) ++tables_with[lit.var()];
  }
  std::vector<bool> is_dropped(whole.factors());
  for (auto node = network.nodes.rbegin(); node != network.nodes.rend(); ++node) {
    const Var child = whole.factor(node->table)[0].var();
    if (is_observed[child] || tables_with[child] > 1 || node->sums == BayesNode::Sums::other) continue;
    is_dropped[node->table] = true;
    for (const Lit lit : whole.factor(node->table)) --tables_with[lit.var()];
  }

  for (Var var = 0; var < whole.variables(); ++var) {
    const bool is_gone = is_observed[var] || whole.sizes[var] == 1 || (tables_with[var] == 0 && !network.nodes.empty());
    if (!is_gone) number[var] = result.add_variable_with_states(whole.sizes[var]);
    restriction.states.add(is_gone ? std::vector{states[var]} : numbers_below(whole.sizes[var]));
  }
  for (const Linear& linear : whole.linears) add_restricted(whole, linear, restriction);
  for (std::uint32_t table = 0; table < whole.table_scopes.size(); ++table) {
    if (is_dropped[table]) continue;
    std::vector<Var> open;
    for (const Lit lit : whole.factor(table)) {
      if (number[lit.var()] != kNone) open.push_back(lit.var());
    }
    std::vector<Number> rows;
    do {
      rows.push_back(whole.table_rows[table][row_index(whole, whole.factor(table), states)]);
    } while (next_assignment(whole, open, states));
    if (open.empty()) {
      result.scale.push_back(rows[0]);
      continue;
    }
    for (Var& var : open) var = number[var];
    result.add_table(open, rows);
  }
  return std::move(result);
}

}  // namespace sumout
