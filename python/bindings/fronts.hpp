// The questions of fault trees and feature models, and conflicts among assumptions.
#pragma once

#include "call.hpp"

namespace sumout::python {

void bind_fronts(nb::module_& module);

}  // namespace sumout::python
