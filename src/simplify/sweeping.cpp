// Every model that the oracle finds rules out candidates: a variable that has changed is not in the backbone, and two
// are not equivalent if one has changed without the other. The notes remember that, so no question is asked twice.
#include <algorithm>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "base/random.hpp"
#include "base/union_find.hpp"
#include "control/tuning.hpp"
#include "formula/footprint.hpp"
#include "simplify/models.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

// What the threads of one sweep share. Each has its own chain of models, and a variable's history is the sum over all.
struct SweepBoard {
  std::mutex mutex;
  Cursor cursor;
  bool has_ended = false;
  double ticks_left;
  std::vector<std::uint64_t> histories;
  Lists<Lit> facts;
  Lists<Lit> found;
};

class Sweeper {
 public:
  Sweeper(const Reduction& reduction, Oracle& oracle, Notes& notes, Ticks& ticks)
      : reduction_(reduction),
        formula_(reduction.formula),
        oracle_(oracle),
        notes_(notes),
        ticks_(ticks),
        merged_(formula_.variables()),
        is_hard_(formula_.variables()) {}

  Lists<Lit> run() {
    const bool has_ended = cursor_.resume(items(), ticks_, [&](std::uint32_t item) { visit(item); });
    while (reduction_.leeway.merges_strangers && !ticks_.exhausted() && try_merging_strangers()) continue;
    if (has_ended) cursor_.review(ticks_);
    note_units();
    return std::move(found_);
  }

  // Takes the board's items a few at a time. Telling the others costs a pass over the variables, so it is rarer.
  void run_with(SweepBoard& board) {
    constexpr std::size_t kItemsAtOnce = 16;
    constexpr double kTicksForAVariable = 30;
    std::vector<std::uint64_t> told;
    for (const VariableNotes& variable : notes_.variables) told.push_back(variable.history);
    double charged = 0;
    double told_at = -HUGE_VAL;
    for (std::vector<std::uint32_t> taken;; std::ranges::for_each(taken, [&](std::uint32_t item) { visit(item); })) {
      const std::lock_guard lock(board.mutex);
      board.ticks_left -= ticks_.spent() - std::exchange(charged, ticks_.spent());
      const bool stops = board.has_ended || board.ticks_left <= 0 || ticks_.exhausted();
      if (stops || charged > told_at + kTicksForAVariable * formula_.variables()) {
        exchange(board, told);
        told_at = charged;
      }
      if (stops) {
        note_units();
        board.cursor.note_put_off_by(cursor_);
        return board.found.append(found_);
      }
      taken.clear();
      Ticks few(ticks_.budget(), kItemsAtOnce);
      board.has_ended = board.cursor.resume(items(), few, [&](std::uint32_t item) {
        taken.push_back(item);
        few.spend(1);
      });
    }
  }

 private:
  [[nodiscard]] std::uint64_t history(Var var) const { return notes_.variables[var].history; }

  // One pass goes over the variables for the backbone, and then over the clauses for equivalent neighbours.
  [[nodiscard]] std::uint32_t items() const { return formula_.variables() + formula_.clauses.size(); }
  void visit(std::uint32_t item) {
    ticks_.spend(20);
    if (item < formula_.variables()) return try_fixing(item);
    try_merging_within(formula_.clauses[item - formula_.variables()]);
  }

  void note_units() {
    for (const Lit unit : oracle_.units()) {
      if (unit.var() < formula_.variables()) found_.add({unit});
    }
  }

  void add_fact(std::span<const Lit> clause) {
    oracle_.add_fact(clause);
    if (cadical_) cadical_->add_clause(clause);
  }

  // `told` has the histories as they were after the last exchange.
  void exchange(SweepBoard& board, std::vector<std::uint64_t>& told) {
    for (Var var = 0; var < told.size(); ++var) {
      board.histories[var] += history(var) - told[var];
      notes_.variables[var].history = told[var] = board.histories[var];
    }
    for (; facts_seen_ < board.facts.size(); ++facts_seen_) add_fact(board.facts[facts_seen_]);
    board.facts.append(std::exchange(proved_, {}));
    facts_seen_ = board.facts.size();
    ticks_.spend(told.size());
  }

  // Proves that no model has all these literals.
  bool refute(std::initializer_list<Lit> literals) {
    Sat::Answer answer = literals.size() > 1 && oracle_.is_refuted_at_once(literals, ticks_)
                             ? Sat::Answer::no
                             : ask_oracle(oracle_, notes_, literals, cursor_, ticks_);
    if (answer == Sat::Answer::unknown) answer = ask_cadical(literals);
    if (answer == Sat::Answer::unknown) {
      is_hard_[literals.begin()->var()] = true;
      cursor_.put_off();
    }
    if (answer != Sat::Answer::no) return false;
    std::vector<Lit> clause;
    for (const Lit lit : literals) clause.push_back(~lit);
    add_fact(clause);
    proved_.add(clause);
    return true;
  }

  // Where no model is near the kept one, a full solver does better, and its distant models rule out many candidates.
  Sat::Answer ask_cadical(std::span<const Lit> literals) {
    constexpr int kMostFailures = 2;
    if (failures_ == kMostFailures || ticks_.exhausted()) return Sat::Answer::unknown;
    if (!cadical_) {
      cadical_.emplace(formula_, ticks_);
      for (const Lists<Lit>* facts : {&reduction_.implied, &std::as_const(found_)}) {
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
    return ask_oracle(oracle_, notes_, model, cursor_, ticks_);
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

  const Reduction& reduction_;
  const Formula& formula_;
  Oracle& oracle_;
  Notes& notes_;
  Cursor& cursor_ = notes_.cursors.sweeping;
  Ticks& ticks_;
  UnionFind merged_;
  std::vector<bool> is_hard_;  // A question about it has been put off in this turn.
  Lists<Lit> found_;
  Lists<Lit> proved_;  // Since the last exchange.
  std::uint32_t facts_seen_ = 0;
  std::optional<Sat> cadical_;
  std::size_t units_told_ = 0;
  int failures_ = 0;  // Of CaDiCaL.
  Random random_{notes_.models};
};

// The first thread has the reduction's own oracle. The others start from its model, with an oracle each.
Lists<Lit> sweep_on_threads(Reduction& reduction, int threads, Ticks& ticks) {
  const double allowed = ticks.left();
  SweepBoard board{{}, reduction.notes.cursors.sweeping, false, allowed, {}, {}, {}};
  for (const VariableNotes& variable : reduction.notes.variables) board.histories.push_back(variable.history);
  Notes of_first = reduction.notes;
  ticks.budget().arena().for_each(threads, [&](std::size_t thread) {
    Ticks own(ticks.budget(), 2 * allowed / threads);
    if (thread == 0) return Sweeper(reduction, *reduction.oracle, of_first, own).run_with(board);
    if (const std::lock_guard lock(board.mutex); board.has_ended || board.ticks_left <= 0) return;
    Reservation memory(ticks.budget());
    if (!memory.try_resize(bytes_for(Footprint::simplifying, reduction.formula))) return;
    Notes notes = reduction.notes;
    notes.models = Random(notes.models + thread).next();  // So that its steps hash differently.
    if (const std::unique_ptr<Oracle> oracle = new_oracle(reduction, own))
      Sweeper(reduction, *oracle, notes, own).run_with(board);
  });
  reduction.notes = std::move(of_first);
  for (Var var = 0; var < board.histories.size(); ++var) reduction.notes.variables[var].history = board.histories[var];
  Cursor& cursor = reduction.notes.cursors.sweeping = board.cursor;
  ticks.spend(static_cast<std::size_t>(allowed - board.ticks_left));
  board.has_ended ? static_cast<void>(cursor.review(ticks)) : ticks.note_shortage();
  return std::move(board.found);
}

}  // namespace

bool sweep(Reduction& reduction, Ticks& ticks) {
  if (oracle_of(reduction, ticks) == nullptr) return has_empty_clause(reduction);
  const double worth =
      ticks.left() / (ticks.tuning().sweeping_for_a_thread * static_cast<double>(reduction.formula.literals()));
  const int threads = worth < 2 || reduction.leeway.merges_strangers
                          ? 1
                          : static_cast<int>(std::min<double>(worth, ticks.budget().arena().threads()));
  const Lists<Lit> found = threads > 1 ? sweep_on_threads(reduction, threads, ticks)
                                       : Sweeper(reduction, *reduction.oracle, reduction.notes, ticks).run();
  reduction.formula.clauses.append(found);
  return !found.empty();
}

}  // namespace sumout
