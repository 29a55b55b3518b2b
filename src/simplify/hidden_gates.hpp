// A projection that hides only gates is no projection, and the methods do far better without one.
#pragma once

#include "control/budget.hpp"
#include "simplify/components.hpp"

namespace sumout {

// If gates define all its hidden variables by the shown ones, those become summed, and are noted as auxiliary. Each
// model of the shown variables has just one value for them, so no count changes.
void show_hidden_gates(Component& component, Budget& budget);

}  // namespace sumout
