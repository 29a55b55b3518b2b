// Importance measures, from the derivatives of a target's probability.
#pragma once

#include "front/fault_trees/instance.hpp"
#include "sumout/model.hpp"

namespace sumout {

// A result that is worked out from counts has two digits fewer than those, so that all its own are right.
Value derived_value(const Number& value, const Options& options);

// The model is the instance's under these weights.
std::vector<Importance> importance_of(const mef::Instance& instance, std::span<const Number> weights,
                                      const Model& model, const Options& options);

}  // namespace sumout
