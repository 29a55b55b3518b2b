#include <map>

#include "simplify/techniques.hpp"

namespace sumout {
namespace {

class Folder {
 public:
  Folder(const Formula& formula, Ticks& ticks)
      : weights(formula.weights),
        is_dropped(formula.clauses.size()),
        formula_(formula),
        ticks_(ticks),
        in_clauses_(occurrences(formula.clauses, formula.variables())),
        clauses_left_(formula.variables()),
        must_stay_(formula.variables()) {
    ticks.spend(30 * formula.literals());
    for (const Lit lit : formula.clauses.items()) ++clauses_left_[lit.var()];
    for (std::uint32_t factor = formula.clauses.size(); factor < formula.factors(); ++factor) {
      for (const Lit lit : formula.factor(factor)) must_stay_[lit.var()] = true;
    }
  }

  // A variable is looked at again when it has lost a clause.
  void run() {
    for (open_ = numbers_below(formula_.variables()); !open_.empty() && !ticks_.exhausted();) {
      const Var var = open_.back();
      open_.pop_back();
      if (must_stay_[var] || formula_.is_hidden(var) || clauses_left_[var] == 0 || clauses_left_[var] > kMostClauses)
        continue;
      const std::vector<Lit> both{Lit::of(var), ~Lit::of(var)};
      const std::array<std::vector<std::vector<Lit>>, 2> rests{rests_of(both[0]), rests_of(both[1])};
      if (fold_leaf(var, rests)) continue;
      if (rests[0].empty() != rests[1].empty())
        merge_with_twin(both[rests[0].empty() ? 1 : 0], rests[rests[0].empty() ? 1 : 0]);
    }
  }

  std::vector<Number> weights;
  std::vector<bool> is_dropped;  // By clause.
  std::vector<Var> removed;

 private:
  using Rests = std::vector<std::vector<Lit>>;
  static constexpr std::uint32_t kMostClauses = 8;

  // The clauses that have the literal, each without it, in order.
  Rests rests_of(Lit lit) {
    Rests rests;
    for (const std::uint32_t clause : in_clauses_[lit.code]) {
      ticks_.spend(is_dropped[clause] ? 1 : 100 + 10 * formula_.clauses[clause].size());
      if (!is_dropped[clause])
        std::ranges::remove_copy(formula_.clauses[clause], std::back_inserter(rests.emplace_back()), lit);
    }
    std::ranges::sort(rests);
    return rests;
  }

  // Each value of the one neighbour takes the weights of the values that it allows.
  bool fold_leaf(Var var, const std::array<Rests, 2>& rests) {
    const Var neighbour = rests[rests[0].empty() ? 1 : 0][0][0].var();
    const auto is_on_neighbour = [&](const std::vector<Lit>& rest) {
      return rest.size() == 1 && rest[0].var() == neighbour;
    };
    if (formula_.is_hidden(neighbour) || !std::ranges::all_of(rests[0], is_on_neighbour) ||
        !std::ranges::all_of(rests[1], is_on_neighbour))
      return false;
    std::array<Number, 2> allowed;
    for (const Lit given : {Lit::of(neighbour), ~Lit::of(neighbour)}) {
      for (const bool value : {true, false}) {
        const bool is_ruled_out = std::ranges::count(rests[value ? 1 : 0], std::vector{~given}) != 0;
        if (!is_ruled_out) allowed[given.state()] += weights[Lit::of(var, value).code];
      }
      if (allowed[given.state()].is_zero()) return false;
    }
    for (const bool value : {true, false}) scale(Lit::of(neighbour, value), allowed[value ? 1 : 0]);
    remove(var);
    return true;
  }

  // The clauses only ask whether both twins' literals are true, and the twin that stays comes to stand for that. A rest
  // that has been dropped has a removed variable, so it matches no new one.
  void merge_with_twin(Lit lit, const Rests& rests) {
    Lit& twin = twins_.try_emplace(rests, lit).first->second;
    if (clauses_left_[twin.var()] == 0) twin = lit;
    if (twin == lit) return;
    assert(clauses_left_[twin.var()] == rests.size());
    const Number otherwise =
        weights[(~twin).code] * (weights[lit.code] + weights[(~lit).code]) + weights[twin.code] * weights[(~lit).code];
    if (otherwise.is_zero()) return;
    weights[(~twin).code] = otherwise;
    scale(twin, weights[lit.code]);
    remove(lit.var());
  }

  void scale(Lit lit, const Number& factor) { ticks_.spend(50 + (weights[lit.code] *= factor).boxed_bytes()); }

  void remove(Var var) {
    removed.push_back(var);
    for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
      weights[lit.code] = 1;
      for (const std::uint32_t clause : in_clauses_[lit.code]) {
        if (is_dropped[clause]) continue;
        is_dropped[clause] = true;
        for (const Lit other : formula_.clauses[clause]) {
          if (--clauses_left_[other.var()] <= kMostClauses) open_.push_back(other.var());
        }
      }
    }
  }

  const Formula& formula_;
  Ticks& ticks_;
  Lists<std::uint32_t> in_clauses_;
  std::vector<std::uint32_t> clauses_left_;  // By variable.
  std::vector<bool> must_stay_;
  std::vector<Var> open_;
  std::map<Rests, Lit> twins_;
};

}  // namespace

// Unequal weights keep other techniques from removing a variable, so a small gain is not taken.
bool fold_into_weights(Reduction& reduction, Ticks& ticks) {
  constexpr double kLeastShareRemoved = 0.1;
  Formula& formula = reduction.formula;
  if (!reduction.may_change_weights) return false;
  assert(reduction.keeps == Keeps::count);
  Folder folder(formula, ticks);
  folder.run();
  if (static_cast<double>(folder.removed.size()) < kLeastShareRemoved * formula.variables()) return false;
  formula.weights = std::move(folder.weights);
  for (const Var var : folder.removed) reduction.hide(var);
  const Lists<Lit> clauses = std::exchange(formula.clauses, {});
  for (std::uint32_t clause = 0; clause < clauses.size(); ++clause) {
    if (!folder.is_dropped[clause]) formula.clauses.add(clauses[clause]);
  }
  return true;
}

}  // namespace sumout
