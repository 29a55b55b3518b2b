#include "method/branching/neighbourhoods.hpp"

#include "method/branching/tree_search.hpp"
#include "plan/order_search.hpp"
#include "simplify/reduction.hpp"

namespace sumout::maximising {

Neighbourhoods::Neighbourhoods(const LogModel& model, std::uint64_t seed)
    : model_(model),
      random_(seed),
      tables_with_(occurrences(model.shape.table_scopes, model.variables())),
      number_(model.variables(), kNone) {
  for (Var var = 0; var < model.variables(); ++var) {
    if (model.shape.is_maximised(var)) maximised_.push_back(var);
  }
}

void Neighbourhoods::take(Var var) {
  number_[var] = static_cast<Var>(members_.size());
  members_.push_back(var);
}

// Grows from one variable, mostly breadth first.
void Neighbourhoods::choose(Ticks& ticks) {
  for (const Var var : std::exchange(members_, {})) number_[var] = kNone;
  tables_.clear();
  take(maximised_[random_.below(maximised_.size())]);
  auto room = static_cast<std::size_t>(size_) - 1;
  for (std::vector open = members_; !open.empty();) {
    const auto next = open.begin() + random_.below(std::min<std::size_t>(open.size(), 4));
    const Var var = *next;
    open.erase(next);
    for (const std::uint32_t table : tables_with_[Lit::of(var).code]) {
      ticks.spend(100);
      tables_.push_back(table);
      for (const Lit lit : model_.shape.table_scopes[table]) {
        const bool is_maximised = model_.shape.is_maximised(lit.var());
        if (number_[lit.var()] != kNone || (is_maximised && room == 0)) continue;
        room -= is_maximised ? 1 : 0;
        take(open.emplace_back(lit.var()));
      }
    }
  }
  std::ranges::sort(tables_);
  tables_.erase(std::unique(tables_.begin(), tables_.end()), tables_.end());
}

LogModel Neighbourhoods::part(std::span<const State> states, Ticks& ticks) const {
  LogModel result;
  for (const Var var : members_)
    result.shape.quantifiers[result.shape.add_tabular_variable(model_.states(var))] = model_.shape.quantifiers[var];
  std::vector<std::uint32_t> sizes;
  std::vector<std::size_t> strides;
  for (const std::uint32_t table : tables_) {
    sizes.clear();
    strides.clear();
    std::size_t first = 0;
    for (std::size_t stride = 1; const Lit lit : model_.shape.table_scopes[table]) {
      const Var var = lit.var();
      if (number_[var] == kNone) {
        first += stride * states[var];
      } else {
        result.shape.table_scopes.push(Lit::of(number_[var]));
        sizes.push_back(model_.states(var));
        strides.push_back(stride);
      }
      stride *= model_.states(var);
    }
    result.shape.table_scopes.close();
    RowWalk(sizes, strides).run([&](std::size_t, std::size_t row) {
      result.rows.push(model_.rows[table][first + row]);
    });
    result.rows.close();
    ticks.spend(100 + 3 * model_.rows[table].size());
  }
  return result;
}

bool Neighbourhoods::improve(std::span<State> states, Ticks& ticks) {
  constexpr double kRowsForAVariable = 200;
  constexpr double kSearchTicksForAVariable = 2e4;
  Reservation memory(ticks.budget());
  memory.resize(model_.bytes());
  bool has_changed = false;
  while (!ticks.exhausted() && !maximised_.empty()) {
    choose(ticks);
    const LogModel local = part(states, ticks);
    const Ordering order = first_order(primal_graph(local.shape, ticks), local.shape.quantifiers, ticks);
    const Relaxation relaxation(local, order, kRowsForAVariable * local.variables(), ticks);
    Ticks searching(ticks.budget(), kSearchTicksForAVariable * local.variables());
    std::vector<State> best(local.variables(), 0);
    const bool is_solved = search_tree(relaxation, kImpossible, best, searching) == Verdict::improved;
    ticks.spend(static_cast<std::size_t>(searching.spent()));
    size_ = std::clamp(size_ * (is_solved ? 1.05 : 0.8), 1.0, static_cast<double>(maximised_.size()));
    for (Var var = 0; is_solved && var < local.variables(); ++var) {
      if (local.shape.is_maximised(var) && std::exchange(states[members_[var]], best[var]) != best[var])
        has_changed = true;
    }
  }
  return has_changed;
}

}  // namespace sumout::maximising
