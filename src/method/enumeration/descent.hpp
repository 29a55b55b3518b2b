// Finds the cubes depth first, so that no clause has to rule out those that are done.
//
// The *path* is a list of literals of the support. Once a cube within the path is found, the path is extended by the
// cube's literals. What remains is then split disjointly: for each new literal, those before it and its negation.
#pragma once

#include "method/enumeration/cube_sum.hpp"
#include "method/enumeration/solver.hpp"
#include "method/team.hpp"

namespace sumout::enumeration {

// What the workers have found so far.
struct Tally {
  std::atomic<std::uint64_t> cubes = 0;
  std::atomic<std::uint64_t> conflicts = 0;
};

// A branch that it gives away is a path, so the workers' cubes are disjoint too.
class Descent final : public Worker {
 public:
  // `memory` is for all but its learnt clauses and its cubes.
  Descent(const Task& task, CubeSum sum, Reservation memory, Tally& tally, const Tuning& tuning)
      : task_(task),
        sum_(std::move(sum)),
        memory_(std::move(memory)),
        tally_(tally),
        solver_(task, tuning),
        witness_(task) {}

  bool resume(Ticks& ticks) override;
  Gift give_away() override;
  // In ticks, by an estimate. So unlike the other workers' it is no share of 1.
  [[nodiscard]] double share_left() const override;
  [[nodiscard]] RoundedCount finished_part() const override { return sum_.total(); }
  std::shared_ptr<const Evaluator> take_evaluator() { return sum_.take_evaluator(); }

 private:
  struct Step {
    Lit lit;
    bool is_negated = false;  // The other value is done, or is another worker's.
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
  void take(std::span<const Lit> path);

  const Task& task_;
  CubeSum sum_;
  Reservation memory_;
  std::uint64_t bytes_at_start_ = memory_.bytes();
  Tally& tally_;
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
