#include "sat/oracle.hpp"

#include <algorithm>

namespace sumout {
namespace {

// Spells an XOR out as a chain of sums, whose new variables get their values in the model.
void add_as_clauses(std::span<const Lit> parity, Lists<Lit>& clauses, std::vector<State>& model) {
  assert(parity.size() >= 2);
  const auto holds = [&](Lit lit) { return (model[lit.var()] != 0) == lit.positive(); };
  Lit sum = parity[0];
  for (const Lit lit : parity.subspan(1, parity.size() - 2)) {
    const Lit next = Lit::of(static_cast<Var>(model.size()));
    model.push_back(holds(sum) != holds(lit) ? 1 : 0);
    for (const auto& clause : xor_gate(next, sum, lit)) clauses.add(clause);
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
  std::unique_ptr<Oracle> oracle(
      new Oracle(std::move(all), std::move(model), first_spare, std::move(memory), ticks.tuning()));
  for (const std::span<const Lit> clause : oracle->clauses_) {
    assert(std::ranges::any_of(clause, [&](Lit lit) { return oracle->kept(lit.var()) == lit; }));
    oracle->refs_.push_back(oracle->state_.add(clause));
    ticks.spend(oracle->state_.take_ticks());
  }
  oracle->learner_.keep_present_clauses();
  return oracle;
}

Oracle::Oracle(Lists<Lit> clauses, std::vector<State> model, Var first_spare, Reservation memory, const Tuning& tuning)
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
      learner_(state_, static_cast<Var>(model_.size()), tuning),
      is_active_(model_.size()) {}

void Oracle::spend(Ticks& ticks) { ticks.spend(std::exchange(work_, 0) + state_.take_ticks() + learner_.take_ticks()); }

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
    is_active_[var] = false;
    learner_.activities.dequeue(var);
  }
  work_ += 100 + 3 * (state_.trail().size() - fixed) + 20 * active_.size();
  active_.clear();
  backtrack(0);
  spend(ticks);
  return answer;
}

bool Oracle::is_refuted_at_once(std::span<const Lit> literals, Ticks& ticks) {
  assert(state_.level() == 0);
  const auto is_false = [&](Lit lit) { return state_.is_false(lit); };
  for (const Lit lit : literals) {
    if (state_.is_open(lit)) state_.decide(lit);
  }
  const bool is_refuted = std::ranges::any_of(literals, is_false) || !state_.propagate();
  state_.backtrack(0);
  ticks.spend(50 + state_.take_ticks());
  return is_refuted;
}

// Each clause gets the negation of a spare variable, which is assumed for this question and is false ever after.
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
  assert(is_dropped_[clause] == 0);
  learner_.forget_all();
  std::vector<Lit> negation;
  for (const Lit lit : clauses_[clause]) negation.push_back(~lit);
  state_.remove(clauses_[clause], refs_[clause]);
  is_dropped_[clause] = 1;
  const Answer answer = solve(negation, conflicts, ticks);
  learner_.forget_all();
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
  std::vector<Lit> open;
  std::ranges::copy_if(clause, std::back_inserter(open), [&](Lit lit) { return state_.is_open(lit); });
  assert(!open.empty());
  if (open.size() > 1) {
    state_.add(open);
    return;
  }
  state_.assign(open[0], {});
  [[maybe_unused]] const bool is_consistent = state_.propagate();
  assert(is_consistent);
}

Oracle::Answer Oracle::search(std::span<const Lit> assumptions, double conflicts, Ticks& ticks) {
  constexpr std::uint64_t kRestartUnit = 64;  // Conflicts. Its multiples follow Luby's sequence.
  constexpr std::uint64_t kBytesBetweenReservations = 1 << 12;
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
    work_ += 20;
    spend(ticks);
    if (since_restart != 0 && (conflicts < 0 || ticks.exhausted())) return Answer::unknown;
    if (const std::uint64_t bytes = standing_bytes_ + learner_.bytes(); bytes > memory_.bytes()) {
      if (!memory_.try_resize(bytes + kBytesBetweenReservations)) return Answer::unknown;
    }
    if (since_restart > kRestartUnit * luby) {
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
      core_.assign(1, decision);  // All decisions so far are assumptions too.
      for (const Lit lit : learner_.decisions_behind({&decision, 1})) core_.push_back(~lit);
      return Answer::no;
    }
    places_.push_back(place_);
    state_.decide(decision);
  }
}

Lit Oracle::most_active() {
  const Var found = learner_.activities.take([&](Var var) {
    work_ += 80;
    return state_.is_open(Lit::of(var));
  });
  return found == kNone ? kNoLit : learner_.saved_phase(found);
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

// The literal to decide so that the clause holds, or none if it already does. It is the highest open one, because a
// gate's output mostly has a higher number than its inputs, and should change when they do.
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
      work_ += is_active_[lit.var()] ? 20 : 3;
      if (!is_active_[lit.var()]) continue;
      learner_.save_phase(lit);
      learner_.activities.enqueue(lit.var());
    }
  }
  assert(places_.size() == state_.level());
  state_.backtrack(level);
  place_ = places_[level];
  places_.resize(level);
}

void Oracle::learn() {
  constexpr double kDecay = 0.92;
  const Learner::Backjump backjump = learner_.learn();
  assert(backjump.conflict_level > 0);  // The formula has a model.
  for (const Var var : learner_.involved()) {
    if (!is_active_[var]) active_.push_back(var);
    is_active_[var] = true;
  }
  backtrack(backjump.jump_level);
  learner_.assert_learnt();
  learner_.activities.decay(kDecay);
}

}  // namespace sumout
