// A circuit as a list of operations on a few values, for the semirings of users.
#pragma once

#include "control/budget.hpp"
#include "formula/circuit.hpp"
#include "sumout/model.hpp"

namespace sumout {

struct ModelAccess {
  // A model that answers on a circuit from the start. That suits evaluate(), and many digits.
  static Model compiled(const Problem& problem, const Options& options);
  using Operation = Model::Operation;
  using Perform = std::function<void(const Operation&)>;

  static std::size_t for_each_operation(const Model& model, const std::string& assume, const Options& options,
                                        const Perform& perform) {
    return model.for_each_operation(assume, options, perform);
  }
};

// A value's place is used again once nothing needs it. Returns the place of the result.
std::size_t for_each_operation(const Circuit& circuit, Budget& budget, const ModelAccess::Perform& perform);

}  // namespace sumout
