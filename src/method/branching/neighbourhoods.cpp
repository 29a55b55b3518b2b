#include "method/branching/neighbourhoods.hpp"

#include "formula/footprint.hpp"
#include "method/branching/tree_search.hpp"
#include "plan/order_search.hpp"

namespace sumout::maximising {

Neighbourhoods::Neighbourhoods(const LogModel& model, std::uint64_t seed)
    : model_(model), random_(seed), number_(model.variables(), kNone) {
  factors_with_ = Lists<std::uint32_t>::grouped(model.variables(), [&](auto put) {
    for (std::uint32_t factor = 0; factor < model.formula.factors(); ++factor) {
      for (const Lit lit : model.formula.factor(factor)) put(lit.var(), factor);
    }
  });
  for (Var var = 0; var < model.variables(); ++var) {
    if (model.formula.is_maximised(var)) maximised_.push_back(var);
  }
}

void Neighbourhoods::take(Var var) {
  assert(number_[var] == kNone);
  number_[var] = static_cast<Var>(members_.size());
  members_.push_back(var);
}

// The neighbourhood grows from one variable, mostly breadth first.
void Neighbourhoods::choose(Ticks& ticks) {
  for (const Var var : std::exchange(members_, {})) number_[var] = kNone;
  factors_.clear();
  take(maximised_[random_.below(maximised_.size())]);
  auto room = static_cast<std::size_t>(size_) - 1;
  for (std::vector open = members_; !open.empty();) {
    const auto next = open.begin() + random_.below(std::min<std::size_t>(open.size(), 4));
    const Var var = *next;
    open.erase(next);
    for (const std::uint32_t factor : factors_with_[var]) {
      ticks.spend(100);
      factors_.push_back(factor);
      for (const Lit lit : model_.formula.factor(factor)) {
        const bool is_maximised = model_.formula.is_maximised(lit.var());
        if (number_[lit.var()] != kNone || (is_maximised && room == 0)) continue;
        room -= is_maximised ? 1 : 0;
        take(open.emplace_back(lit.var()));
      }
    }
  }
  std::ranges::sort(factors_);
  factors_.erase(std::unique(factors_.begin(), factors_.end()), factors_.end());
}

void Neighbourhoods::add_clause(std::uint32_t clause, std::span<const State> states, LogModel& local) {
  const std::span<const Lit> literals = model_.formula.clauses[clause];
  const auto holds = [&](Lit lit) { return number_[lit.var()] == kNone && (states[lit.var()] != 0) == lit.positive(); };
  if (std::ranges::any_of(literals, holds)) return;
  for (const Lit lit : literals) {
    if (number_[lit.var()] != kNone) local.formula.clauses.push(Lit::of(number_[lit.var()], lit.positive()));
  }
  local.formula.clauses.close();
}

void Neighbourhoods::add_table(std::uint32_t table, std::span<const State> states, LogModel& local) {
  std::vector<Var> free;
  std::size_t first = 0;
  for (std::size_t stride = 1; const Lit lit : model_.formula.factor(table)) {
    if (number_[lit.var()] == kNone) {
      first += stride * states[lit.var()];
    } else {
      local.formula.table_scopes.push(Lit::of(number_[lit.var()]));
      free.push_back(lit.var());
    }
    stride *= model_.states(lit.var());
  }
  local.formula.table_scopes.close();
  walk_.run(free, model_.formula.factor(table),
            [&](std::size_t, std::size_t row) { local.rows.push(model_.rows[table][first + row]); });
  local.rows.close();
}

// The model of the members, in which all other variables have these states.
LogModel Neighbourhoods::local_model(std::span<const State> states, Ticks& ticks) {
  const bool has_tables = !model_.formula.is_boolean();
  LogModel local;
  for (const Var var : members_) {
    const Quantifier quantifier = model_.formula.quantifiers[var];
    has_tables ? local.formula.add_variable_with_states(model_.states(var), quantifier)
               : local.formula.add_variable(quantifier);
    local.odds.push_back(model_.odds[var]);
  }
  for (const std::uint32_t factor : factors_) {
    ticks.spend(has_tables ? 100 + 3 * model_.rows[factor].size() : 50);
    if (has_tables) {
      add_table(factor, states, local);
    } else {
      add_clause(factor, states, local);
    }
  }
  return local;
}

bool Neighbourhoods::improve(std::span<State> states, Ticks& ticks) {
  constexpr double kRowsForAVariable = 200;
  constexpr double kSearchTicksForAVariable = 2e4;
  Reservation memory(ticks.budget());
  memory.resize(bytes_for(Footprint::planning, model_.formula) + 2 * sizeof(double) * model_.rows.items().size());
  bool has_changed = false;
  while (!ticks.exhausted() && !maximised_.empty()) {
    choose(ticks);
    const LogModel local = local_model(states, ticks);
    const Ordering order = first_order(primal_graph(local.formula, ticks), local.formula.quantifiers, ticks);
    const RelaxedPlan plan = RelaxedPlan::matching(local, order, kRowsForAVariable * local.variables(), ticks);
    Ticks searching(ticks.budget(), kSearchTicksForAVariable * local.variables());
    std::vector<State> best(local.variables(), 0);
    const bool is_solved =
        SearchTree(plan, ticks).search(kImpossible, best, searching).value_or(kImpossible) != kImpossible;
    ticks.spend(static_cast<std::size_t>(searching.spent()));
    size_ = std::clamp(size_ * (is_solved ? 1.05 : 0.8), 1.0, static_cast<double>(maximised_.size()));
    for (Var var = 0; is_solved && var < local.variables(); ++var) {
      if (local.formula.is_maximised(var) && std::exchange(states[members_[var]], best[var]) != best[var])
        has_changed = true;
    }
  }
  return has_changed;
}

}  // namespace sumout::maximising
