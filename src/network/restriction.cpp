#include "network/restriction.hpp"

#include <algorithm>
#include <map>

#include "sat/clause_set.hpp"

namespace sumout {
namespace {

class Restrictor {
 public:
  Restrictor(const ProblemAccess::Data& network, const std::vector<bool>& needed, Budget& budget)
      : whole_(network.formula),
        needed_(needed),
        ticks_(budget),
        alive_(whole_.variables()),
        at_(whole_.variables(), 0),
        place_(whole_.variables(), 0) {
    for (Var var = 0; var < whole_.variables(); ++var) {
      alive_[var].resize(whole_.sizes[var]);
      std::iota(alive_[var].begin(), alive_[var].end(), 0);
    }
    for (const Observation& seen : network.evidence) {
      std::erase_if(alive_[seen.var], [&](State state) { return state != seen.state; });
    }
    for (std::uint32_t table = 0; table < whole_.table_scopes.size(); ++table) {
      if (std::ranges::all_of(whole_.factor(table), [&](Lit lit) { return needed[lit.var()]; }))
        tables_.push_back(table);
    }
  }

  Restriction run() {
    Restriction result{Formula(), std::vector<Var>(whole_.variables(), kNone), {}};
    const bool possible = std::ranges::none_of(alive_, &std::vector<State>::empty) && drop_states();
    for (const std::vector<State>& states : alive_) result.states.add(states);
    if (!possible) {
      result.formula.scale.emplace_back(0);
      return result;
    }
    for (Var var = 0; var < whole_.variables(); ++var) {
      const auto states = static_cast<std::uint32_t>(alive_[var].size());
      if (!needed_[var] || states == 1) continue;
      result.number[var] = result.formula.add_variable_with_states(states);
      if (!whole_.known_order.places.empty())
        result.formula.known_order.places.push_back(whole_.known_order.places[var]);
    }
    result.formula.known_order.ticks = whole_.known_order.ticks;
    for (const std::uint32_t table : tables_) add_table(table, result);
    for (const Linear& linear : whole_.linears) add_restricted(whole_, linear, result);
    return result;
  }

 private:
  // Visits the rows whose states are all alive, in order. Meanwhile place_ has each state's place among them.
  template <class Visit>
  void for_each_row(std::uint32_t table, Visit visit) {
    const std::span<const Lit> scope = whole_.factor(table);
    ticks_.spend(10 * whole_.table_rows[table].size());
    for (const Lit lit : scope) at_[lit.var()] = alive_[lit.var()][0];
    const auto steps_on = [&](Lit lit) {
      const Var var = lit.var();
      if (++place_[var] == alive_[var].size()) place_[var] = 0;
      at_[var] = alive_[var][place_[var]];
      return place_[var] != 0;
    };
    do {
      visit(whole_.table_rows[table][row_index(whole_, scope, at_)]);
    } while (std::ranges::find_if(scope, steps_on) != scope.end());
  }

  // Drops each state for which some table has only zeros. Returns false if a table is left with nothing but zeros.
  bool drop_states() {
    Agenda agenda(whole_.factors());
    const auto with_zeros = Lists<std::uint32_t>::grouped(whole_.variables(), [&](auto put) {
      for (const std::uint32_t table : tables_) {
        if (std::ranges::none_of(whole_.table_rows[table], &Number::is_zero)) continue;
        agenda.add(table);
        for (const Lit lit : whole_.factor(table)) put(lit.var(), table);
      }
    });
    Lists<std::uint64_t> seen_at = for_each_state<std::uint64_t>(whole_, 0);
    for (std::uint64_t turn = 1; !agenda.empty(); ++turn) {
      const std::uint32_t table = agenda.take();
      bool any = false;
      for_each_row(table, [&](const Number& row) {
        if (row.is_zero()) return;
        any = true;
        for (const Lit lit : whole_.factor(table)) seen_at[lit.var()][at_[lit.var()]] = turn;
      });
      if (!any) return false;
      for (const Lit lit : whole_.factor(table)) {
        if (std::erase_if(alive_[lit.var()], [&](State state) { return seen_at[lit.var()][state] != turn; }) == 0)
          continue;
        for (const std::uint32_t other : with_zeros[lit.var()]) agenda.add(other);
      }
    }
    return true;
  }

  // Adds the rows that are alive, without the variables that they do not depend on.
  void add_table(std::uint32_t table, Restriction& result) {
    assert(std::ranges::all_of(whole_.factor(table), [&](Lit lit) { return needed_[lit.var()]; }));
    std::vector<Number> rows;
    for_each_row(table, [&](const Number& row) { rows.push_back(row); });
    std::vector<Lit> scope;
    std::size_t stride = 1;
    for (const Lit lit : whole_.factor(table)) {
      const std::size_t size = alive_[lit.var()].size();
      if (size == 1) continue;
      const auto in_first_state = [&](std::size_t index) { return index / stride % size == 0; };
      std::size_t index = 0;
      while (index < rows.size() && (in_first_state(index) || rows[index] == rows[index - stride])) ++index;
      if (index < rows.size()) {
        scope.push_back(Lit::of(result.number[lit.var()]));
        stride *= size;
        continue;
      }
      std::size_t kept = 0;
      for (index = 0; index < rows.size(); ++index) {
        if (in_first_state(index)) rows[kept++] = rows[index];
      }
      rows.resize(kept);
    }
    if (scope.empty()) {
      if (!rows[0].is_one()) result.formula.scale.push_back(rows[0]);
      return;
    }
    result.formula.table_scopes.add(scope);
    result.formula.table_rows.add(rows);
  }

  const Formula& whole_;
  const std::vector<bool>& needed_;
  Ticks ticks_;
  std::vector<std::uint32_t> tables_;
  std::vector<std::vector<State>> alive_;  // By variable: the states that it may still have.
  std::vector<State> at_;
  std::vector<std::uint32_t> place_;
};

// The nodes are listed with parents before their children.
void add_ancestors(const ProblemAccess::Data& network, std::vector<bool>& vars) {
  for (auto node = network.nodes.rbegin(); node != network.nodes.rend(); ++node) {
    const std::span<const Lit> family = network.formula.factor(node->table);
    if (!vars[family[0].var()]) continue;
    for (const Lit lit : family) vars[lit.var()] = true;
  }
}

}  // namespace

void add_restricted(const Formula& whole, const Linear& given, Restriction& restriction) {
  std::map<Var, std::vector<Number>> addends;
  for_each_addend(whole, given, [&](Var var, State state, const Number& addend) {
    const std::span<const State> alive = restriction.states[var];
    addends[var].resize(alive.size());
    if (const auto place = std::ranges::lower_bound(alive, state); place != alive.end() && *place == state)
      addends[var][place - alive.begin()] += addend;
  });
  Linear linear{.least = given.least, .most = given.most};
  for (const auto& [var, own] : addends)
    restriction.number[var] == kNone ? linear.shift(own[0]) : linear.add_term(restriction.number[var], own);
  if (!given.is_reified()) {
    linear.sense = given.sense;
  } else if (const Lit condition = given.condition(); restriction.number[condition.var()] != kNone) {
    linear.reify(Lit::of(restriction.number[condition.var()], condition.positive()));
  } else if (restriction.states[condition.var()][0] != condition.state()) {
    linear.sense = Linear::Sense::outside;
  }
  if (!linear.literals.empty()) return restriction.formula.linears.add(std::move(linear));
  if (linear.has_inside(0) != (linear.sense == Linear::Sense::inside)) restriction.formula.scale.emplace_back(0);
}

Restriction restrict_network(const ProblemAccess::Data& network, const std::vector<bool>& needed, Budget& budget) {
  assert(needed.size() == network.formula.variables() && network.formula.clauses_and_xors() == 0);
  return Restrictor(network, needed, budget).run();
}

std::vector<bool> needed_for_evidence(const ProblemAccess::Data& network, std::span<const Var> asked) {
  std::vector<bool> needed(network.formula.variables(), true);
  for (const BayesNode& node : network.nodes) {
    needed[network.formula.factor(node.table)[0].var()] = node.sums == BayesNode::Sums::other;
  }
  for (const Observation& seen : network.evidence) needed[seen.var] = true;
  for (const Var var : network.softly_observed) needed[var] = true;
  for (const Linear& linear : network.formula.linears) {
    for (const Lit lit : linear.literals) needed[lit.var()] = true;
  }
  for (const Var var : asked) needed[var] = true;
  add_ancestors(network, needed);
  return needed;
}

ProblemAccess::Data with_rows_scaled(ProblemAccess::Data network) {
  const std::vector<bool> for_evidence = needed_for_evidence(network);
  for (const BayesNode& node : network.nodes) {
    const Var child = network.formula.factor(node.table)[0].var();
    if (for_evidence[child] || node.sums != BayesNode::Sums::rounded) continue;
    const std::size_t states = network.formula.sizes[child];
    assert(network.formula.table_rows[node.table].size() % states == 0);
    for (std::span<Number> rest = network.formula.table_rows[node.table]; !rest.empty(); rest = rest.subspan(states)) {
      const std::span<Number> row = rest.first(states);
      const Number sum = std::accumulate(row.begin(), row.end(), Number());
      if (sum.is_one()) continue;
      for (Number& entry : row) entry = entry.is_zero() ? entry : entry / sum;
    }
  }
  return network;
}

}  // namespace sumout
