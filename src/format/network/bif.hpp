// The Bayesian Interchange Format.
#pragma once

#include "format/network/builder.hpp"

namespace sumout {

ProblemAccess::Data parse_bif(Scanner scanner, Diagnostics& diagnostics);

}  // namespace sumout
