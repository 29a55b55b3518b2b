// A small CDCL solver for millions of easy questions. It keeps its trail from one question to the next, so a question
// costs only what is new in it, where a call to CaDiCaL costs a pass over all variables.
#pragma once

#include "control/ticks.hpp"
#include "method/enumeration/task.hpp"
#include "sat/propagator.hpp"

namespace sumout::enumeration {

class Solver {
 public:
  enum class Answer { yes, no, unknown };

  Solver(const Task& task, const Tuning& tuning);

  // The assumptions are a stack.
  void push(Lit assumption) { assumptions_.push_back(assumption); }
  void pop();
  // Propagates the assumptions and nothing else. False if that refutes them.
  bool assume(Ticks& ticks) { return search(false, ticks) != Answer::no; }
  // Whether a model has the assumptions. After a yes it is on the trail. After an unknown, a further call goes on.
  Answer solve(Ticks& ticks) { return search(true, ticks); }
  // Makes this the value that is tried first.
  void prefer(Lit lit) { phases_[lit.var()] = lit; }

  [[nodiscard]] const Propagator& state() const { return propagator_; }
  [[nodiscard]] double activity(Var var) const { return activities_[var]; }
  [[nodiscard]] std::uint64_t conflicts() const { return conflicts_; }

 private:
  Answer search(bool decides, Ticks& ticks);
  void add_at_start(std::span<const Lit> clause);
  [[nodiscard]] std::uint32_t assumed_level() const { return levels_.empty() ? 0 : levels_.back(); }
  void backtrack(std::uint32_t level);
  bool decide();
  void learn();
  void analyse();
  bool is_redundant(Var var, int depth);
  void forget();
  void bump(Var var);
  void sift_up(Var var, std::uint32_t place);
  Var take_most_active();

  Propagator propagator_;
  Propagator::Ref first_learnt_ = 0;
  bool is_refuted_ = false;
  std::vector<Lit> assumptions_;
  std::vector<std::uint32_t> levels_;  // For the assumptions on the trail: the level from which each holds.
  std::vector<Lit> phases_;
  std::vector<double> activities_;
  double bump_ = 1;
  std::vector<Var> heap_;              // The most active first. It has every open variable.
  std::vector<std::uint32_t> places_;  // In the heap, or kNone.
  enum class Mark : std::uint8_t { none, implied, needed };
  std::vector<Mark> marks_;  // Whether the variable's value follows from the negation of the clause being learnt.
  std::vector<Var> marked_;
  std::vector<Lit> learnt_;
  std::vector<std::uint64_t> level_seen_at_;
  std::uint64_t conflicts_ = 0;
  std::uint64_t next_restart_ = 0;
  std::uint64_t forgetting_interval_;
  std::uint64_t next_forgetting_;
  std::size_t work_ = 0;  // In ticks, not yet spent.
};

}  // namespace sumout::enumeration
