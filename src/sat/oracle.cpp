#include "sat/oracle.hpp"

#include <algorithm>
#include <bit>

#include "control/tuning.hpp"

namespace sumout {
namespace {

constexpr std::uint8_t kInClause = 1;  // Or implied by the literals that are.
constexpr std::uint8_t kNotImplied = 2;

// Spells an XOR out as a chain of sums, whose new variables get their values in the model.
void add_as_clauses(std::span<const Lit> parity, Lists<Lit>& clauses, std::vector<State>& model) {
  assert(parity.size() >= 2);
  const auto holds = [&](Lit lit) { return (model[lit.var()] != 0) == lit.positive(); };
  Lit sum = parity[0];
  for (const Lit lit : parity.subspan(1, parity.size() - 2)) {
    const Lit next = Lit::of(static_cast<Var>(model.size()));
    model.push_back(holds(sum) != holds(lit) ? 1 : 0);
    clauses.add({~sum, ~lit, ~next});
    clauses.add({~sum, lit, next});
    clauses.add({sum, ~lit, next});
    clauses.add({sum, lit, ~next});
    sum = next;
  }
  clauses.add({sum, parity.back()});
  clauses.add({~sum, ~parity.back()});
}

}  // namespace

std::unique_ptr<Oracle> Oracle::make(const Lists<Lit>& clauses, const Lists<Lit>& xors, std::vector<State> model,
                                     Ticks& ticks, Var calls_with_clauses) {
  const std::uint64_t links = xors.items().size();
  const std::uint64_t literals = clauses.items().size() + 12 * links;
  const std::uint64_t variables = model.size() + links + calls_with_clauses;
  Reservation memory(ticks.budget());
  if (!memory.try_resize(16 * literals + 48 * (clauses.size() + 4 * links) + 200 * variables)) return nullptr;
  ticks.spend(2000 + 20 * literals + 40 * variables);
  Lists<Lit> all = clauses;
  for (const std::span<const Lit> parity : xors) add_as_clauses(parity, all, model);
  const auto first_spare = static_cast<Var>(model.size());
  model.resize(model.size() + calls_with_clauses);
  std::unique_ptr<Oracle> oracle(new Oracle(std::move(all), std::move(model), first_spare, std::move(memory)));
  for (const std::span<const Lit> clause : oracle->clauses_) {
    assert(std::ranges::any_of(clause, [&](Lit lit) { return oracle->kept(lit.var()) == lit; }));
    oracle->refs_.push_back(oracle->state_.add(clause));
    ticks.spend(oracle->state_.take_ticks());
  }
  oracle->first_learnt_ = oracle->state_.end();
  return oracle;
}

Oracle::Oracle(Lists<Lit> clauses, std::vector<State> model, Var first_spare, Reservation memory)
    : memory_(std::move(memory)),
      standing_bytes_(memory_.bytes()),
      clauses_(std::move(clauses)),
      occurs_(Lists<std::uint32_t>::grouped(2 * model.size(),
                                            [&](auto put) {
                                              for (std::uint32_t clause = 0; clause < clauses_.size(); ++clause) {
                                                for (const Lit lit : clauses_[clause]) put(lit.code, clause);
                                              }
                                            })),
      is_dropped_(clauses_.size()),
      model_(std::move(model)),
      next_spare_(first_spare),
      state_(static_cast<Var>(model_.size())),
      activity_(model_.size()),
      phase_(model_.size(), kNoLit),
      queue_(model_.size()),
      marks_(model_.size()) {}

Oracle::Answer Oracle::solve(std::span<const Lit> assumptions, double conflicts, Ticks& ticks) {
  assert(state_.level() == 0);
  const auto fixed = static_cast<std::uint32_t>(state_.trail().size());
  place_ = {0, fixed, 0};
  flips_.clear();
  const Answer answer = search(assumptions, conflicts, ticks);
  if (answer == Answer::yes) {
    std::ranges::copy_if(state_.trail().subspan(fixed), std::back_inserter(flips_),
                         [&](Lit lit) { return lit != kept(lit.var()); });
  }
  for (const Var var : active_) {
    phase_[var] = kNoLit;
    queue_.set(var, MinTree::kGone);
  }
  work_ += 100 + 3 * (state_.trail().size() - fixed) + 20 * active_.size();
  active_.clear();
  backtrack(0);
  ticks.spend(std::exchange(work_, 0) + state_.take_ticks());
  return answer;
}

bool Oracle::is_refuted_at_once(std::span<const Lit> literals, Ticks& ticks) {
  const auto is_false = [&](Lit lit) { return state_.is_false(lit); };
  for (const Lit lit : literals) {
    if (state_.is_open(lit)) state_.decide(lit);
  }
  const bool is_refuted = std::ranges::any_of(literals, is_false) || !state_.propagate();
  state_.backtrack(0);
  ticks.spend(50 + state_.take_ticks());
  return is_refuted;
}

// The clauses hold only if a spare variable is true, which is false for good afterwards.
Oracle::Answer Oracle::solve_with(const Lists<Lit>& clauses, double conflicts, Ticks& ticks) {
  assert(next_spare_ < model_.size());
  const Lit active = Lit::of(next_spare_++);
  std::vector<Lit> guarded;
  for (const std::span<const Lit> clause : clauses) {
    guarded.assign(clause.begin(), clause.end());
    guarded.push_back(~active);
    add_fact(guarded);
  }
  goals_ = clauses;
  const Answer answer = solve(std::span(&active, 1), conflicts, ticks);
  goals_.clear();
  add_fact(std::array{~active});
  return answer;
}

Oracle::Answer Oracle::drop_if_implied(std::uint32_t clause, double conflicts, Ticks& ticks) {
  assert(state_.trail().empty() && is_dropped_[clause] == 0);
  keeps_learnt_ = false;
  std::vector<Lit> negation;
  for (const Lit lit : clauses_[clause]) negation.push_back(~lit);
  state_.remove(clauses_[clause], refs_[clause]);
  is_dropped_[clause] = 1;
  const Answer answer = solve(negation, conflicts, ticks);
  forget_all();
  if (answer == Answer::no) return Answer::yes;
  is_dropped_[clause] = 0;
  state_.add(clauses_[clause]);
  return answer == Answer::yes ? Answer::no : Answer::unknown;
}

void Oracle::adopt() {
  for (const Lit lit : flips_) model_[lit.var()] = lit.positive() ? 1 : 0;
}

void Oracle::add_fact(std::span<const Lit> clause) {
  assert(state_.level() == 0 && std::ranges::any_of(clause, [&](Lit lit) { return kept(lit.var()) == lit; }));
  if (std::ranges::any_of(clause, [&](Lit lit) { return state_.is_true(lit); })) return;
  learnt_.clear();
  std::ranges::copy_if(clause, std::back_inserter(learnt_), [&](Lit lit) { return state_.is_open(lit); });
  if (learnt_.size() > 1) {
    state_.add(learnt_);
    return;
  }
  state_.assign(learnt_[0], {});
  [[maybe_unused]] const bool is_consistent = state_.propagate();
  assert(is_consistent);
}

Oracle::Answer Oracle::search(std::span<const Lit> assumptions, double conflicts, Ticks& ticks) {
  constexpr std::uint64_t kRestartUnit = 64;  // Conflicts. Its multiples follow Luby's sequence.
  std::uint64_t luby_round = 1;
  std::uint64_t luby = 1;
  std::uint64_t since_restart = 0;
  while (true) {
    if (!state_.propagate()) {
      learn();
      ++since_restart;
      --conflicts;
      continue;
    }
    ticks.spend(std::exchange(work_, 0) + state_.take_ticks() + 20);
    if (since_restart != 0 && (conflicts < 0 || ticks.exhausted())) return Answer::unknown;
    if (keeps_learnt_ && conflicts_since_forgetting_ > 2 * ticks.tuning().conflicts_before_forgetting) {
      backtrack(0);
      forget_worst();
      if (!memory_.try_resize(standing_bytes_ + 4 * sizeof(Lit) * (state_.end() - first_learnt_)))
        return Answer::unknown;
    } else if (since_restart > kRestartUnit * luby) {
      backtrack(0);
      since_restart = 1;
      const bool round_ends = (luby_round & -luby_round) == luby;
      luby_round += round_ends ? 1 : 0;
      luby = round_ends ? 1 : 2 * luby;
    }
    while (place_.assumed < assumptions.size() && state_.is_true(assumptions[place_.assumed])) ++place_.assumed;
    Lit decision = place_.assumed < assumptions.size() ? assumptions[place_.assumed] : most_active();
    if (decision == kNoLit) decision = next_repair();
    if (decision == kNoLit) return Answer::yes;
    if (state_.is_false(decision)) {
      find_core(decision);
      return Answer::no;
    }
    places_.push_back(place_);
    state_.decide(decision);
  }
}

Lit Oracle::most_active() {
  while (!queue_.empty()) {
    const Var var = queue_.least();
    queue_.set(var, MinTree::kGone);
    work_ += 80;
    if (state_.is_open(Lit::of(var))) return phase_[var];
  }
  return kNoLit;
}

// A clause can only be broken by a literal of the trail that the kept model does not have. If it holds through an open
// literal of that model, and that is flipped later, it is checked again then.
Lit Oracle::next_repair() {
  for (; place_.on_trail < state_.trail().size(); ++place_.on_trail, place_.occurrence = 0) {
    const Lit lit = state_.trail()[place_.on_trail];
    work_ += 3;
    if (lit == kept(lit.var())) continue;
    for (const std::span<const std::uint32_t> clauses = occurs_[(~lit).code]; place_.occurrence < clauses.size();
         ++place_.occurrence) {
      const std::uint32_t clause = clauses[place_.occurrence];
      if (is_dropped_[clause] != 0) continue;
      if (const Lit repair = repair_of(clauses_[clause]); repair != kNoLit) return repair;
    }
  }
  for (const std::span<const Lit> goal : goals_) {
    if (const Lit repair = repair_of(goal); repair != kNoLit) return repair;
  }
  return kNoLit;
}

// None if the clause holds. A gate's output mostly has a higher number than its inputs, and is the one to follow them.
Lit Oracle::repair_of(std::span<const Lit> clause) {
  work_ += 12 + 2 * clause.size();
  Lit repair = kNoLit;
  for (const Lit lit : clause) {
    if (state_.is_false(lit)) continue;
    if (state_.is_true(lit) || lit == kept(lit.var())) return kNoLit;
    if (repair == kNoLit || lit > repair) repair = lit;
  }
  assert(repair != kNoLit);
  return repair;
}

void Oracle::backtrack(std::uint32_t level) {
  if (level >= state_.level()) return;
  if (!active_.empty()) {
    for (const Lit lit : state_.trail().subspan(state_.end_of_level(level))) {
      work_ += 3;
      if (phase_[lit.var()] == kNoLit) continue;
      phase_[lit.var()] = lit;
      if (!queue_.has(lit.var())) enqueue(lit.var());
    }
  }
  state_.backtrack(level);
  place_ = places_[level];
  places_.resize(level);
}

// The bits of positive doubles are ordered as their values.
void Oracle::enqueue(Var var) {
  work_ += 30;
  queue_.set(var, MinTree::kGone - 1 - std::bit_cast<std::uint64_t>(activity_[var]));
}

void Oracle::bump(Lit falsified) {
  const Var var = falsified.var();
  work_ += 30;
  if (std::exchange(phase_[var], ~falsified) == kNoLit) active_.push_back(var);
  activity_[var] += increment_;
  if (queue_.has(var)) enqueue(var);
}

void Oracle::mark(Var var, std::uint8_t as) {
  marks_[var] = as;
  marked_.push_back(var);
}

void Oracle::clear_marks() {
  for (const Var var : marked_) marks_[var] = 0;
  marked_.clear();
}

// Whether the marked literals force this one.
bool Oracle::is_redundant(Lit lit, int depth) {
  constexpr int kDeepest = 30;
  if (depth == kDeepest || !state_.reason(lit.var()).exists()) return false;
  bool redundant = true;
  state_.for_each_cause(lit.var(), [&](Lit cause) {
    work_ += 8;
    if (!redundant || state_.level_of(cause.var()) == 0) return;
    if (marks_[cause.var()] == 0) mark(cause.var(), is_redundant(cause, depth + 1) ? kInClause : kNotImplied);
    redundant = marks_[cause.var()] == kInClause;
  });
  return redundant;
}

// Learns the clause at the first unique implication point, and jumps back to where it forces a literal.
void Oracle::learn() {
  constexpr double kDecay = 0.92;
  constexpr double kLargest = 1e100;
  assert(state_.level() > 0);  // The formula has a model.
  learnt_.assign(1, kNoLit);
  std::uint32_t unresolved = 0;
  const auto see = [&](Lit lit) {
    work_ += 8;
    if (marks_[lit.var()] != 0 || state_.level_of(lit.var()) == 0) return;
    mark(lit.var(), kInClause);
    bump(lit);
    state_.level_of(lit.var()) == state_.level() ? void(++unresolved) : learnt_.push_back(lit);
  };
  state_.for_each_in_conflict(see);
  for (std::size_t at = state_.trail().size(); learnt_[0] == kNoLit;) {
    const Lit lit = state_.trail()[--at];
    if (marks_[lit.var()] == 0) continue;
    --unresolved == 0 ? void(learnt_[0] = ~lit) : state_.for_each_cause(lit.var(), see);
  }
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(), [&](Lit lit) { return is_redundant(lit, 0); }),
                learnt_.end());
  clear_marks();
  const auto level_of = [&](Lit lit) { return state_.level_of(lit.var()); };
  std::ranges::sort(learnt_, std::greater{}, level_of);
  std::uint32_t levels = 1;
  for (std::size_t i = 1; i < learnt_.size(); ++i) levels += level_of(learnt_[i]) != level_of(learnt_[i - 1]) ? 1 : 0;
  work_ += 200 + 30 * learnt_.size();
  ++conflicts_since_forgetting_;

  backtrack(learnt_.size() == 1 ? 0 : level_of(learnt_[1]));
  if (learnt_.size() == 1) {
    state_.assign(learnt_[0], {});
  } else {
    const Propagator::Ref ref = state_.add(learnt_, levels);
    if (!keeps_learnt_) to_forget_.push_back({ref, {learnt_[0], learnt_[1]}});
    state_.assign(learnt_[0], {ref, ref == kNone ? learnt_[1] : kNoLit});
  }
  increment_ /= kDecay;
  if (increment_ < kLargest) return;
  increment_ /= kLargest;
  for (double& activity : activity_) activity /= kLargest;
  for (const Var var : active_) enqueue(var);
  work_ += activity_.size();
}

// All decisions so far are assumptions.
void Oracle::find_core(Lit failed) {
  core_.assign(1, failed);
  const auto see = [&](Lit lit) {
    work_ += 10;
    if (marks_[lit.var()] == 0 && state_.level_of(lit.var()) != 0) mark(lit.var(), kInClause);
  };
  see(failed);
  for (std::size_t next = 0; next < marked_.size();) {
    const Var var = marked_[next++];
    if (!state_.reason(var).exists()) core_.push_back(Lit::of(var, state_.is_true(Lit::of(var))));
    state_.for_each_cause(var, see);
  }
  clear_marks();
}

// The half with the most levels goes, the older first, except for those with very few.
void Oracle::forget_worst() {
  constexpr std::uint32_t kLevelsAlwaysKept = 2;
  conflicts_since_forgetting_ = 0;
  const auto badness = [&](Propagator::Ref ref) { return std::pair(state_.tag(ref), ~ref); };
  std::vector<std::pair<std::uint32_t, std::uint32_t>> all;
  for (Propagator::Ref ref = first_learnt_; ref < state_.end(); ref = state_.next(ref)) {
    if (state_.tag(ref) > kLevelsAlwaysKept) all.push_back(badness(ref));
  }
  if (all.empty()) return;
  const auto middle = all.begin() + std::ssize(all) / 2;
  std::ranges::nth_element(all, middle);
  state_.collect(first_learnt_, [&](Propagator::Ref ref) { return badness(ref) >= *middle; });
}

void Oracle::forget_all() {
  constexpr std::size_t kConflictsBetweenCollections = 4000;
  state_.undo(0, 0);
  for (const Learnt& learnt : to_forget_) state_.remove(learnt.watched, learnt.ref);
  to_forget_.clear();
  if (conflicts_since_forgetting_ < kConflictsBetweenCollections) return;
  conflicts_since_forgetting_ = 0;
  state_.collect(first_learnt_, [&](Propagator::Ref ref) { return state_.tag(ref) != 0; });
}

}  // namespace sumout
