// Runs the techniques in turn, each with a share of the ticks, until none finds more.
#pragma once

#include <bitset>
#include <span>
#include <string_view>

#include "simplify/reduction.hpp"

namespace sumout {

struct Technique {
  std::string_view name;
  bool (*apply)(Reduction&, Ticks&);
  double least_ticks_per_literal;  // With fewer, its set-up would leave nothing for the work.
  bool Tuning::*is_on;
  double share = 1;  // Of a usual turn.
};

std::span<const Technique> techniques();

// One number that tells whether a formula has shrunk.
double size_of(const Formula& formula);

class Simplifier {
 public:
  // The techniques that have nothing more to find, as indices into techniques().
  using Done = std::bitset<kMostTechniques>;

  explicit Simplifier(Reduction reduction, Done done = {}) : reduction_(std::move(reduction)), done_(done) {}

  // Returns whether the formula changed. A later call with more ticks does the work that this one left.
  bool run(Ticks& ticks, Done left_out = {});

  // For one of many branches, whose details would drown all else.
  void keep_quiet() { is_quiet_ = true; }

  // A copy that has been simplified with this leeway, for at most half of the ticks.
  [[nodiscard]] Simplifier with_leeway(Leeway leeway, Ticks& ticks) const;

  // Takes in the units and binary clauses among these, which follow from the input and have its numbers.
  void learn(const Lists<Lit>& clauses, Ticks& ticks);

  [[nodiscard]] bool is_finished() const {
    return reduction_.formula.variables() == 0 || done_.count() == techniques().size();
  }
  [[nodiscard]] Done done() const { return done_; }
  [[nodiscard]] const Reduction& reduction() const { return reduction_; }
  Notes& notes() { return reduction_.notes; }

 private:
  Reduction reduction_;
  Done done_;
  bool is_quiet_ = false;
};

}  // namespace sumout
