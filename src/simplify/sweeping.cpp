// Every model that the oracle finds rules out candidates: a variable that has changed is not in the backbone, and two
// are not equivalent if one has changed without the other. The notes remember that, so no question is asked twice.
#include <algorithm>
#include <optional>
#include <unordered_map>

#include "base/random.hpp"
#include "base/union_find.hpp"
#include "simplify/models.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

class Sweeper {
 public:
  Sweeper(Reduction& reduction, Ticks& ticks)
      : reduction_(reduction),
        formula_(reduction.formula),
        oracle_(*reduction.oracle),
        cursor_(reduction.notes.cursors.sweeping),
        ticks_(ticks),
        merged_(formula_.variables()),
        is_hard_(formula_.variables()) {}

  // One pass goes over the variables for the backbone, and then over the clauses for equivalent neighbours.
  Lists<Lit> run() {
    const Var variables = formula_.variables();
    const bool has_ended = cursor_.resume(variables + formula_.clauses.size(), ticks_, [&](std::uint32_t item) {
      ticks_.spend(20);
      if (item < variables) return try_fixing(item);
      try_merging_within(formula_.clauses[item - variables]);
    });
    while (reduction_.leeway.merges_strangers && !ticks_.exhausted() && try_merging_strangers()) continue;
    if (has_ended) cursor_.review(ticks_);
    for (const Lit unit : oracle_.units()) {
      if (unit.var() < variables) found_.add({unit});
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] std::uint64_t history(Var var) const { return reduction_.notes.variables[var].history; }

  // Proves that no model has all these literals.
  bool refute(std::initializer_list<Lit> literals) {
    Sat::Answer answer = literals.size() > 1 && oracle_.is_refuted_at_once(literals, ticks_)
                             ? Sat::Answer::no
                             : ask_oracle(reduction_, literals, cursor_, ticks_);
    if (answer == Sat::Answer::unknown) answer = ask_cadical(literals);
    if (answer == Sat::Answer::unknown) {
      is_hard_[literals.begin()->var()] = true;
      cursor_.put_off();
    }
    if (answer != Sat::Answer::no) return false;
    std::vector<Lit> clause;
    for (const Lit lit : literals) clause.push_back(~lit);
    oracle_.add_fact(clause);
    if (cadical_) cadical_->add_clause(clause);
    return true;
  }

  // Where no model is near the kept one, a full solver does better, and its distant models rule out many candidates.
  Sat::Answer ask_cadical(std::span<const Lit> literals) {
    constexpr int kMostFailures = 2;
    if (failures_ == kMostFailures || ticks_.exhausted()) return Sat::Answer::unknown;
    if (!cadical_) {
      cadical_.emplace(formula_, ticks_);
      for (const Lists<Lit>* facts : {&reduction_.implied, &found_}) {
        for (const std::span<const Lit> clause : *facts) cadical_->add_clause(clause);
      }
    }
    for (const Lit unit : oracle_.units().subspan(std::exchange(units_told_, oracle_.units().size()))) {
      if (unit.var() < formula_.variables()) cadical_->add_clause({unit});
    }
    for (Var var = 0; var < formula_.variables(); ++var)
      cadical_->prefer(oracle_.kept(var) ^ (history(var) == 0 || random_.coin()));
    ticks_.spend(20 * std::size_t{formula_.variables()});
    const Sat::Answer answer = cadical_->solve(literals, ticks_.left() / 2);
    if (answer == Sat::Answer::unknown) ++failures_;
    if (answer != Sat::Answer::yes) return answer;
    std::vector<Lit> model;
    for (Var var = 0; var < formula_.variables(); ++var) model.push_back(Lit::of(var, cadical_->value(Lit::of(var))));
    return ask_oracle(reduction_, model, cursor_, ticks_);
  }

  void try_fixing(Var var) {
    if (history(var) == 0 && !oracle_.is_fixed(var)) refute({~oracle_.kept(var)});
  }

  [[nodiscard]] bool is_candidate(Var var) const { return history(var) != 0 && !is_hard_[var]; }

  void try_merging(Var a, Var b) {
    if (history(a) != history(b) || !is_candidate(a) || merged_.find(a) == merged_.find(b)) return;
    const Lit x = oracle_.kept(a);
    const Lit y = oracle_.kept(b);
    if (!refute({x, ~y}) || !refute({~x, y})) return;
    assert(oracle_.kept(a) == x && oracle_.kept(b) == y);
    merged_.join(a, b);
    found_.add({x, ~y});
    found_.add({~x, y});
  }

  // Merging neighbours contracts an edge, so it cannot widen the graph.
  void try_merging_within(std::span<const Lit> clause) {
    constexpr std::size_t kLongest = 4;
    for (std::size_t i = 1; i < clause.size() && clause.size() <= kLongest; ++i) {
      for (std::size_t j = 0; j < i; ++j) try_merging(clause[i].var(), clause[j].var());
    }
  }

  // Pairs each variable with the first that has its history. True if there was a pair, which is now merged, told apart
  // or put off.
  bool try_merging_strangers() {
    std::unordered_map<std::uint64_t, Var> first_with;
    bool has_asked = false;
    for (Var var = 0; var < formula_.variables() && !ticks_.exhausted(); ++var) {
      if (!is_candidate(var)) continue;
      ticks_.spend(60);
      Var& first = first_with.try_emplace(history(var), var).first->second;
      if (history(first) != history(var)) first = var;
      if (merged_.find(first) == merged_.find(var)) continue;
      try_merging(var, first);
      has_asked = true;
    }
    return has_asked;
  }

  Reduction& reduction_;
  const Formula& formula_;
  Oracle& oracle_;
  Cursor& cursor_;
  Ticks& ticks_;
  UnionFind merged_;
  std::vector<bool> is_hard_;  // A question about it has been put off in this turn.
  Lists<Lit> found_;
  std::optional<Sat> cadical_;
  std::size_t units_told_ = 0;
  int failures_ = 0;  // Of CaDiCaL.
  Random random_{reduction_.notes.models};
};

}  // namespace

bool sweep(Reduction& reduction, Ticks& ticks) {
  if (oracle_of(reduction, ticks) == nullptr) return has_empty_clause(reduction);
  const Lists<Lit> found = Sweeper(reduction, ticks).run();
  reduction.formula.clauses.append(found);
  return !found.empty();
}

}  // namespace sumout
