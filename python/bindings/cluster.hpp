// Counting with a executor that is written in Python, and the work of that executor's members.
#pragma once

#include "call.hpp"

namespace sumout::python {

void bind_cluster(nb::module_& module);

}  // namespace sumout::python
