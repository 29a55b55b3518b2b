// Makes problems from files, bytes and lists, within a call's limits.
#pragma once

#include "call.hpp"

namespace sumout::python {

void bind_sources(nb::module_& module);

}  // namespace sumout::python
