// Answers many small SAT questions about one satisfiable formula.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "sat/learner.hpp"
#include "sat/sat.hpp"

namespace sumout {

// A general solver assigns every variable before it can say yes, and most of the simplifier's questions end in yes. The
// oracle keeps a model, and *mends* it: it assigns the assumptions, and then decides only in clauses that the changed
// values have broken. All other variables keep their values, so an answer costs about as much as it changes. Conflicts
// are analysed and learnt from as usual, and the variables of a question's conflicts are decided first.
class Oracle {
 public:
  using Answer = Sat::Answer;

  // Clauses and XORs have two or more distinct variables, and `model` satisfies them. The oracle can answer so many
  // calls of solve_with(). Null if there is not enough memory.
  static std::unique_ptr<Oracle> make(const Lists<Lit>& clauses, const Lists<Lit>& xors, std::vector<State> model,
                                      Ticks& ticks, Var calls_with_clauses = 0);

  // Whether a model has all these literals. Unknown after so many conflicts, or when the ticks run out.
  Answer solve(std::span<const Lit> assumptions, double conflicts, Ticks& ticks);
  // Whether propagation alone refutes these literals. It starts from all at once, so it can end far sooner than
  // solve().
  bool is_refuted_at_once(std::span<const Lit> literals, Ticks& ticks);
  // Whether a model also satisfies these clauses.
  Answer solve_with(const Lists<Lit>& clauses, double conflicts, Ticks& ticks);
  // Drops one of the clauses given to make(), and says yes, if the others imply it. Each clause may be tried once. What
  // the oracle learns may rest on a clause that goes later, so it keeps nothing, and must not be asked anything else.
  Answer drop_if_implied(std::uint32_t clause, double conflicts, Ticks& ticks);

  // After a no: assumptions that no model has together.
  [[nodiscard]] std::span<const Lit> core() const { return core_; }
  // After a yes: the literals of the model found that the kept model does not have. Some may be of variables beyond
  // those given to make().
  [[nodiscard]] std::span<const Lit> flips() const { return flips_; }
  // After a yes of solve(): keeps that model in place of the old one.
  void adopt();
  // The variable's true literal in the kept model.
  [[nodiscard]] Lit kept(Var var) const { return Lit::of(var, model_[var] != 0); }

  // The clause has distinct variables and follows from the formula, or it is a unit that the kept model satisfies.
  void add_fact(std::span<const Lit> clause);
  // The units that have been added or learnt.
  [[nodiscard]] std::span<const Lit> units() const { return state_.trail(); }
  [[nodiscard]] bool is_fixed(Var var) const { return !state_.is_open(Lit::of(var)); }

 private:
  // How far a question has got. It is saved at each decision, since undoing that may break later clauses again.
  struct Place {
    std::uint32_t assumed = 0;
    std::uint32_t on_trail = 0;    // The clauses that the trail touches before this place all hold.
    std::uint32_t occurrence = 0;  // How many clauses of the literal at `on_trail` are known to hold.
  };
  static constexpr Lit kNoLit{kNone};

  Oracle(Lists<Lit> clauses, std::vector<State> model, Var first_spare, Reservation memory, const Tuning& tuning);

  Answer search(std::span<const Lit> assumptions, double conflicts, Ticks& ticks);
  Lit most_active();
  Lit next_repair();
  Lit repair_of(std::span<const Lit> clause);
  void backtrack(std::uint32_t level);
  void learn();
  void spend(Ticks& ticks);

  Reservation memory_;
  std::uint64_t standing_bytes_;
  Lists<Lit> clauses_;
  Lists<std::uint32_t> occurs_;        // By literal.
  std::vector<Propagator::Ref> refs_;  // By clause.
  std::vector<std::uint8_t> is_dropped_;
  std::vector<State> model_;
  Var next_spare_;
  Propagator state_;  // Between questions it is at level 0.
  Learner learner_;

  Lists<Lit> goals_;  // The further clauses of this question.
  Place place_;
  std::vector<Place> places_;  // By level.
  std::vector<Lit> core_;
  std::vector<Lit> flips_;

  std::vector<Var> active_;  // The variables that have been in a conflict of this question. Only they are queued.
  std::vector<bool> is_active_;
  std::size_t work_ = 0;  // Ticks not yet spent.
};

}  // namespace sumout
