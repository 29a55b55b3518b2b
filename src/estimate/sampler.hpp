// Unbiased estimates of a count, by sequential importance sampling with resampling.
//
// A *run* takes some particles down the guide's steps. A particle is a cube with a weight, and with a number of copies
// that it shares out between the two values of each variable. A value that gets a copy only with probability p has its
// weight divided by p, so the expected total stays. After each stage the copies are dealt anew, by the same rule.
#pragma once

#include "base/random.hpp"
#include "estimate/cube_solver.hpp"
#include "estimate/guide.hpp"

namespace sumout {

// Each thread needs its own.
class Sampler {
 public:
  // How a value is tested before it is drawn. A cube that turns out to have no model is lost, and counts 0.
  enum class Test : std::uint8_t { propagation, solver };

  struct Result {
    double log;               // The estimate's logarithm.
    std::uint64_t cubes;      // How many cubes the run has counted.
    bool has_undecided_test;  // Such a value hardly ever gets a copy, so the estimate is likely to be too small.
  };

  // The guide must outlive it. The model is one of its formula, or is empty if none is known.
  Sampler(const Guide& guide, Test test, CubeSolver::Values model, std::uint64_t seed, Budget& budget);

  // Empty if the ticks run out. The solver may spend `ticks_for_a_test` on testing a value that has no copy yet.
  std::optional<Result> run(std::uint32_t copies, double ticks_for_a_test, Ticks& ticks);

  [[nodiscard]] std::uint64_t bytes_for_a_copy() const {
    return 2 * (guide_.ordered().formula.variables() + sizeof(Particle));
  }

 private:
  struct Particle {
    CubeSolver::Values values;  // Under the solver's tests they are a whole model.
    std::size_t step = 0;       // The step that it takes next.
    std::uint32_t copies = 0;
    double weight = 0;  // The logarithm of the cube's weight.
    double guess = 0;   // The logarithm of a guess at the rest, up to a term that all particles of a step share.
  };

  // How a particle's copies are shared between the two values of a variable.
  struct Odds {
    Lit likely;
    double chance;           // The probability of the other value.
    bool is_tested = false;  // Both are known to pass the test, and not only the likely one.
  };
  struct OutOfTicks {};

  static bool is_yes(CubeSolver::Answer answer);
  CubeSolver::Answer test(const Particle& particle, Lit lit, Ticks& ticks);
  std::optional<Odds> tested_odds(const Particle& particle, Odds odds, Ticks& ticks);
  bool take_step(Particle& particle, Ticks& ticks);
  bool branch(Particle& particle, const std::array<Guide::Gain, 2>& gains, Ticks& ticks);
  bool finish(Particle& particle, Ticks& ticks);
  void run_stage(std::size_t end, Ticks& ticks);
  void deal(std::uint32_t copies);

  const Guide& guide_;
  Test test_;
  Random random_;
  double ticks_for_a_test_ = 0;
  bool has_undecided_test_ = false;
  Reservation memory_;  // For the particles and the learnt clauses.
  CubeSolver solver_;
  CubeSolver::Values first_model_;
  std::vector<Var> flips_;         // These turn the particle's model into one with the other value.
  std::vector<Particle> waiting_;  // The last one goes on next.
  std::vector<Particle> arrived_;  // They have ended the stage. Neighbours have much of their cubes in common.
};

}  // namespace sumout
