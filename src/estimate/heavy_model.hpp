// Looks for a model of much weight. Under extreme weights, one such can outweigh all that samples find.
#pragma once

#include "control/context.hpp"
#include "relax/ordered_formula.hpp"

namespace sumout {

struct HeavyModel {
  std::vector<std::uint8_t> values;  // Empty if none was found.
  double upper_bound;                // No model's weight has a larger logarithm. This is proven.
};

// Ends with the heaviest model, or once no model's logarithm can be above `harmless`, or after so many seconds. If it
// has found one that is above, it takes twice as long.
HeavyModel find_heavy_model(const OrderedFormula& ordered, double harmless, double seconds, const Context& context);

}  // namespace sumout
