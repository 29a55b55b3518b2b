// Every model that the solver finds rules out candidates: a variable that has had both values is not in the backbone,
// and two that have both agreed and differed are not equivalent. Only neighbours are merged, since that contracts an
// edge, while merging strangers can widen the graph.
#include <algorithm>

#include "base/random.hpp"
#include "base/union_find.hpp"
#include "sat/sat.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

class Sweeper {
 public:
  Sweeper(Reduction& reduction, Ticks& ticks)
      : formula_(reduction.formula),
        ticks_(ticks),
        sat_(formula_, ticks),
        model_(formula_.variables()),
        varies_(formula_.variables()),
        history_(formula_.variables(), 0),
        merged_(formula_.variables()) {
    for (const std::span<const Lit> clause : reduction.implied) sat_.add_clause(clause);
  }

  Lists<Lit> run() {
    const Sat::Answer answer = sat_.solve({});
    if (answer == Sat::Answer::no) found_.close();
    if (answer != Sat::Answer::yes) return found_;
    for (Var var = 0; var < formula_.variables(); ++var) first_model_.push_back(Lit::of(var, sat_.value(Lit::of(var))));
    take_model();
    for (Var var = 0; var < formula_.variables() && !ticks_.exhausted(); ++var) {
      if (!varies_[var]) prove({first_model_[var]});
    }
    constexpr std::size_t kLongest = 4;
    for (const std::span<const Lit> clause : formula_.clauses) {
      for (std::size_t i = 1; i < clause.size() && clause.size() <= kLongest && !ticks_.exhausted(); ++i) {
        for (std::size_t j = 0; j < i; ++j) try_merging(clause[i].var(), clause[j].var());
      }
    }
    return found_;
  }

 private:
  bool prove(std::initializer_list<Lit> clause) {
    std::vector<Lit> negation;
    for (const Lit lit : clause) negation.push_back(~lit);
    const Sat::Answer answer = sat_.solve(negation, ticks_.left() / 4);
    if (answer == Sat::Answer::yes) take_model();
    if (answer != Sat::Answer::no) return false;
    sat_.add_clause(clause);
    if (clause.size() == 1) found_.add(clause);
    return true;
  }

  void try_merging(Var a, Var b) {
    if (!varies_[a] || history_[a] != history_[b] || merged_.find(a) == merged_.find(b)) return;
    const Lit x = first_model_[a];
    const Lit y = first_model_[b];
    if (!prove({x, ~y}) || !prove({~x, y})) return;
    merged_.join(a, b);
    found_.add({x, ~y});
    found_.add({~x, y});
  }

  // A variable that no factor needs in this model could be flipped alone, which gives a further model for nothing.
  void take_model() {
    ticks_.spend(40 * model_.size() + 3 * formula_.literals());
    for (Var var = 0; var < model_.size(); ++var) model_[var] = sat_.value(Lit::of(var)) ? 1 : 0;
    const auto holds = [&](Lit lit) { return (model_[lit.var()] != 0) == lit.positive(); };
    std::vector<std::uint8_t> is_needed(model_.size(), 0);
    for (const Lit lit : formula_.xors.items()) is_needed[lit.var()] = 1;
    for (const std::span<const Lit> clause : formula_.clauses) {
      const auto first = std::ranges::find_if(clause, holds);
      if (std::none_of(first + 1, clause.end(), holds)) is_needed[first->var()] = 1;
    }
    const std::uint64_t mark = random_.next();
    for (Var var = 0; var < model_.size(); ++var) {
      const bool differs = !holds(first_model_[var]);
      if (differs) history_[var] += mark;
      if (is_needed[var] == 0) history_[var] += random_.next();
      if (differs || is_needed[var] == 0) varies_[var] = true;
      // The next model should differ from the first in the candidates, and at random elsewhere.
      sat_.prefer(first_model_[var] ^ (!varies_[var] || random_.coin()));
    }
  }

  const Formula& formula_;
  Ticks& ticks_;
  Sat sat_;
  Random random_{1};
  std::vector<Lit> first_model_;
  std::vector<std::uint8_t> model_;
  std::vector<bool> varies_;
  std::vector<std::uint64_t>
      history_;  // A hash of the models in which it differed from the first. It only picks candidates.
  UnionFind merged_;
  Lists<Lit> found_;
};

}  // namespace

bool sweep(Reduction& reduction, Ticks& ticks) {
  const Lists<Lit> found = Sweeper(reduction, ticks).run();
  for (const std::span<const Lit> clause : found) reduction.formula.clauses.add(clause);
  return !found.empty();
}

}  // namespace sumout
