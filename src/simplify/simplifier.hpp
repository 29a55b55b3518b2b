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
};

std::span<const Technique> techniques();

// One number that tells whether a formula has shrunk.
double size_of(const Formula& formula);

class Simplifier {
 public:
  // The techniques that have nothing more to find, as indices into techniques().
  using Done = std::bitset<16>;

  explicit Simplifier(Reduction reduction, Done done = {}) : reduction_(std::move(reduction)), done_(done) {}

  // Returns whether the formula changed. A later call with more ticks does the work that this one left.
  bool run(Ticks& ticks);

  [[nodiscard]] bool is_finished() const {
    return reduction_.formula.variables() == 0 || done_.count() == techniques().size();
  }
  [[nodiscard]] Done done() const { return done_; }
  [[nodiscard]] const Reduction& reduction() const { return reduction_; }

 private:
  Reduction reduction_;
  Done done_;
};

}  // namespace sumout
