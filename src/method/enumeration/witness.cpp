#include "method/enumeration/witness.hpp"

#include <algorithm>

namespace sumout::enumeration {
namespace {

// A variable that was flipped so few flips ago is flipped back only for want of another.
constexpr std::uint64_t kTabuFlips = 10;

}  // namespace

Witness::Witness(const Task& task)
    : task_(task),
      tallies_(task.clauses.size()),
      places_in_broken_(numbers_below(task.clauses.size())),
      broken_(places_in_broken_),
      true_literals_(task.variables, kFree),
      breaks_(task.variables),
      flipped_at_(task.variables),
      balances_(task.variables) {
  occurrences_ = Lists<std::uint32_t>::grouped(2 * std::size_t{task.variables}, [&](auto put) {
    for (std::uint32_t clause = 0; clause < task.clauses.size(); ++clause) {
      for (const Lit lit : task.clauses[clause]) put(lit.code, clause);
    }
  });
  for (Var var = 0; var < task.variables; ++var) change(var, ~Lit::of(var));
}

void Witness::change(Var var, Lit to) {
  const Lit from = std::exchange(true_literals_[var], to);
  if (from != kFree) {
    work_ += 15 + 3 * occurrences_[from.code].size();
    for (const std::uint32_t clause : occurrences_[from.code]) {
      Tally& tally = tallies_[clause];
      assert(tally.true_literals > 0);
      tally.sum ^= var;
      if (--tally.true_literals == 1) ++breaks_[tally.sum];
      if (tally.true_literals != 0) continue;
      places_in_broken_[clause] = static_cast<std::uint32_t>(broken_.size());
      broken_.push_back(clause);
    }
    breaks_[var] = 0;
  }
  if (to == kFree) return;
  work_ += 15 + 3 * occurrences_[to.code].size();
  for (const std::uint32_t clause : occurrences_[to.code]) {
    Tally& tally = tallies_[clause];
    if (tally.true_literals == 1) --breaks_[tally.sum];
    tally.sum ^= var;
    if (++tally.true_literals != 1) continue;
    ++breaks_[var];
    places_in_broken_[broken_.back()] = places_in_broken_[clause];
    broken_[places_in_broken_[clause]] = broken_.back();
    broken_.pop_back();
  }
}

void Witness::change_for_now(Var var, Lit to) {
  changes_.emplace_back(var, true_literals_[var]);
  change(var, to);
}

// The literal of a broken clause that breaks the fewest others, or kFree if none may be set.
Lit Witness::best_flip(std::uint32_t clause, const Propagator& held, bool may_fix_free) {
  constexpr int kBitsForTies = 8;
  constexpr std::uint64_t kTabuCost = std::uint64_t{1} << 48;
  Lit best = kFree;
  std::uint64_t least = UINT64_MAX;
  work_ += 20 + 8 * task_.clauses[clause].size();
  for (const Lit lit : task_.clauses[clause]) {
    const Var var = lit.var();
    if (!held.is_open(Lit::of(var)) || (is_free(var) && !may_fix_free)) continue;
    const std::uint64_t cost = (flipped_at_[var] + kTabuFlips > flips_ ? kTabuCost : 0) +
                               (std::uint64_t{breaks_[var]} << kBitsForTies) + random_.below(1 << kBitsForTies);
    if (cost >= least) continue;
    least = cost;
    best = lit;
  }
  return best;
}

// Ends the current attempt: with a model, or with the assignment from before its changes.
bool Witness::walk(const Propagator& held, bool may_fix_free, double effort) {
  flips_ += kTabuFlips;
  const std::size_t most_work = work_ + static_cast<std::size_t>(effort);
  while (!is_model() && work_ < most_work) {
    const Lit lit = best_flip(broken_[random_.below(broken_.size())], held, may_fix_free);
    if (lit == kFree) break;
    flipped_at_[lit.var()] = ++flips_;
    change_for_now(lit.var(), lit);
  }
  const bool is_mended = is_model();
  if (!is_mended) {
    // A variable's first change has its former literal, and the later ones are then passed over.
    ++flips_;
    for (const auto& [var, former] : changes_) {
      if (std::exchange(flipped_at_[var], flips_) != flips_ && true_literals_[var] != former) change(var, former);
    }
  }
  changes_.clear();
  return is_mended;
}

bool Witness::try_to_mend(const Propagator& held, double effort, Ticks& ticks) {
  work_ += 2 * held.trail().size();
  for (const Lit lit : held.trail()) {
    if (true_literals_[lit.var()] != lit) change_for_now(lit.var(), lit);
  }
  const bool is_mended = walk(held, true, effort);
  ticks.spend(std::exchange(work_, 0));
  return is_mended;
}

// Each variable has a balance of ticks for its walks. It grows much when one succeeds, and a little with each call.
void Witness::generalise(const Propagator& held, double worth, Ticks& ticks) {
  assert(is_model());
  constexpr double kShareForFailures = 0.1;
  constexpr double kLongestWalk = 2e5;
  constexpr double kMostFailedWalks = 8;
  const double allowance = kShareForFailures * worth / static_cast<double>(task_.support.size() + 1);
  ticks.spend(std::exchange(work_, 0) + 4 * task_.support.size());
  const double effort = std::min(worth / 2, kLongestWalk);
  double wasted = 0;
  for (std::size_t place = task_.support.size(); place-- > 0;) {
    const Var var = task_.support[place];
    if (is_free(var) || !held.is_open(Lit::of(var))) continue;
    const bool needs_walk = breaks_[var] != 0;
    if (needs_walk && ((balances_[var] += allowance) < 0 || wasted > kMostFailedWalks * effort)) continue;
    change_for_now(var, kFree);
    const bool is_freed = walk(held, false, effort);
    if (!is_freed) wasted += static_cast<double>(work_);
    if (needs_walk) balances_[var] += (is_freed ? 2 * worth : 0) - static_cast<double>(work_);
    ticks.spend(std::exchange(work_, 0));
  }
}

}  // namespace sumout::enumeration
