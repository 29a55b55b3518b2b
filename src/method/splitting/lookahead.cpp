#include "method/splitting/lookahead.hpp"

#include "control/tuning.hpp"
#include "sat/propagator.hpp"

namespace sumout {
namespace {

constexpr double kLeastShareOfRows = 1.0 / 2000;  // A step with fewer does not matter.
constexpr std::size_t kMostPropagated = 150;      // Variables.

class Lookahead {
 public:
  Lookahead(const Planned& planned, const Lists<Lit>& implied, Ticks& ticks)
      : formula_(*planned.formula),
        planned_(planned),
        ticks_(ticks),
        state_(planned.formula->variables()),
        order_(planned.plan.removal_order()) {
    for (const Lists<Lit>* clauses : {&planned.formula->clauses, &implied}) {
      for (const std::span<const Lit> clause : *clauses) {
        if (clause.size() > 1) state_.add(clause);
      }
    }
    const Lists<Var> all = bags(planned.plan, scopes(*planned.formula));
    ticks.spend(state_.take_ticks() + 10 * all.items().size());
    for (std::uint32_t node = 0; node < all.size(); ++node) {
      if (planned.plan.rows(node) >= kLeastShareOfRows * planned.cost.rows) wide_.add(all[node]);
    }
  }

  // First by the wide steps that have the variable, then by what propagation leaves of them, and last by a new plan.
  Split choose(double dearness) {
    std::vector<double> rows_with(formula_.variables(), 0);
    for (const std::span<const Var> bag : wide_) {
      for (const Var var : bag) rows_with[var] += rows_at(bag.size());
    }
    for (const Lit lit : formula_.clauses.items()) rows_with[lit.var()] += 1e-3;
    std::vector<std::pair<double, Var>> candidates;
    for (Var var = 0; var < formula_.variables(); ++var) {
      if (!formula_.is_hidden(var)) candidates.emplace_back(-rows_with[var], var);
    }
    keep_best(candidates, kMostPropagated);
    for (auto& [cost, var] : candidates)
      cost = after(Lit::of(var), &Lookahead::rows_left) + after(~Lit::of(var), &Lookahead::rows_left);
    keep_best(candidates, static_cast<std::size_t>(ticks_.tuning().split_candidates * std::cbrt(dearness)));
    Split best;
    for (const auto& [cost, var] : candidates) {
      const Split split{
          var, {after(~Lit::of(var), &Lookahead::planned_ticks), after(Lit::of(var), &Lookahead::planned_ticks)}};
      if (split.ticks[0] + split.ticks[1] < best.ticks[0] + best.ticks[1]) best = split;
    }
    return best;
  }

 private:
  static void keep_best(std::vector<std::pair<double, Var>>& candidates, std::size_t most) {
    std::ranges::sort(candidates);
    candidates.resize(std::min(candidates.size(), most));
  }

  double after(Lit lit, double (Lookahead::*measure)()) {
    state_.decide(lit);
    const double cost = state_.propagate() ? (this->*measure)() : 0;
    state_.backtrack(0);
    ticks_.spend(state_.take_ticks());
    return cost;
  }

  double rows_left() {
    ticks_.spend(wide_.items().size());
    double rows = 0;
    for (const std::span<const Var> bag : wide_)
      rows += rows_at(std::ranges::count_if(bag, [&](Var var) { return state_.is_open(Lit::of(var)); }));
    return rows;
  }

  // In the old order. Satisfied clauses no longer tie their variables together.
  double planned_ticks() {
    Lists<Var> open;
    for (std::uint32_t factor = 0; factor < formula_.factors(); ++factor) {
      const std::span<const Lit> literals = formula_.factor(factor);
      if (!formula_.is_xor(factor) && std::ranges::any_of(literals, [&](Lit lit) { return state_.is_true(lit); }))
        continue;
      for (const Lit lit : literals) {
        if (state_.is_open(lit)) open.push(lit.var());
      }
      open.close();
    }
    ticks_.spend(300 * order_.size() + 20 * formula_.literals());
    return table_cost(plan_from_order(open, formula_.quantifiers, order_)).ticks;
  }

  const Formula& formula_;
  const Planned& planned_;
  Ticks& ticks_;
  Propagator state_;
  Ordering order_;
  Lists<Var> wide_;  // The bags that matter.
};

}  // namespace

Split choose_split(const Planned& planned, const Lists<Lit>& implied, double dearness, Ticks& ticks) {
  return Lookahead(planned, implied, ticks).choose(dearness);
}

}  // namespace sumout
