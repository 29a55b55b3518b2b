// A network under its evidence, in the plainest way. A second count uses it to check restrict_network().
#pragma once

#include "formula/problem_data.hpp"

namespace sumout {

// A formula whose count is the probability of the evidence. It shares no reasoning with the restriction: no state is
// dropped for its zeros, and no table loses a variable that it does not depend on.
Formula plainly_conditioned(const ProblemAccess::Data& network);

}  // namespace sumout
