// Variables and constraints by name.
#pragma once

#include <nanobind/nanobind.h>

#include "sumout/problem.hpp"

namespace sumout::python {

void bind_constraints(nanobind::class_<Problem>& problems);

}  // namespace sumout::python
