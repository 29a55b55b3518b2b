// Tries several ways to sample a formula, and gives the rest of the time to the best.
#pragma once

#include "estimate/remainder.hpp"
#include "estimate/tally.hpp"

namespace sumout {

struct Sampled {
  Tally tally;  // It estimates the hard components' count.
  // An estimate with a smaller logarithm is not credible, because the trials found far more or a single model may be
  // heavier. It is infinite if the tally is a trial's, if tests were left undecided, or if the guide leant to one
  // model.
  double least_credible = -HUGE_VAL;
  std::string method;
};

// Works until the context's time limit, which must not be 0, or until it is cancelled. It narrows the outlook's bounds.
Sampled sample_remainder(const Remainder& remainder, const Context& context);

}  // namespace sumout
