// What a slice implies. Each implied literal halves the steps that have its variable.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "formula/formula.hpp"

namespace sumout {

// Some literals of other variables that hold in all models with these states. Nothing if it finds that there is no
// model.
std::optional<std::vector<Lit>> slice_units(const Formula& formula, std::span<const Var> sliced,
                                            std::span<const State> states);

}  // namespace sumout
