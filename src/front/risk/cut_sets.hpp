// The most probable minimal cut sets.
#pragma once

#include <span>
#include <vector>

#include "control/budget.hpp"
#include "number/number.hpp"
#include "sumout/model.hpp"

namespace sumout {

// A cut set is the set of the true variables of a model. The probabilities are those of the first variables, which are
// all the shown ones. Each set lists variables less 1, and none has a variable of probability 0.
std::vector<std::vector<std::uint32_t>> most_probable_cut_sets(const Model& model,
                                                               std::span<const Number> probabilities,
                                                               std::size_t wanted, const Options& options,
                                                               Budget& budget);

}  // namespace sumout
