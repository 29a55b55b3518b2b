// Finds the cubes depth first, so that no clause has to rule out those that are done.
//
// The *path* is a list of literals of the support. Once a cube within the path is found, the path is extended by the
// cube's literals. What remains is then split disjointly: for each new literal, those before it and its negation.
#pragma once

#include "method/enumeration/cube_sum.hpp"
#include "method/enumeration/solver.hpp"

namespace sumout::enumeration {

class Descent {
 public:
  Descent(const Task& task, CubeSum sum, const Tuning& tuning)
      : task_(task), sum_(std::move(sum)), solver_(task, tuning), witness_(task) {}

  // Works on until the ticks run out or the sum is complete.
  void resume(Ticks& ticks);
  [[nodiscard]] bool is_finished() const { return is_finished_; }
  [[nodiscard]] const CubeSum& sum() const { return sum_; }
  std::shared_ptr<const Evaluator> take_evaluator() { return sum_.take_evaluator(); }
  // An estimate of the share of the work that is done.
  [[nodiscard]] double progress() const;
  [[nodiscard]] const Solver& solver() const { return solver_; }

 private:
  struct Step {
    Lit lit;
    bool is_negated = false;  // The other value is done.
    double spent_before = 0;  // When the step was added.
  };
  // What the negated literals at one depth have led to.
  struct Record {
    double tried = 0;
    double with_models = 0;
  };

  Solver::Answer find_model(Ticks& ticks);
  bool mend(Ticks& ticks);
  void take_cube(Ticks& ticks);
  bool negate_last_step();

  const Task& task_;
  CubeSum sum_;
  Solver solver_;
  Witness witness_;
  std::vector<Step> path_;
  std::vector<Record> records_;
  std::vector<Var> to_branch_;
  bool is_solving_ = false;  // The last turn ended within a question.
  bool is_finished_ = false;
  double spent_ = 0;
  double spent_solving_ = 0;
  double spent_generalising_ = 0;
  std::uint64_t solved_ = 0;
  double mending_balance_ = 0;  // The ticks that local search may still waste.
};

}  // namespace sumout::enumeration
