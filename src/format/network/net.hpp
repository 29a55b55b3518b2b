// Hugin's NET language, as far as it describes a discrete Bayesian network.
#pragma once

#include "format/network/builder.hpp"

namespace sumout {

ProblemAccess::Data parse_net(std::string_view text, std::string_view name, Diagnostics& diagnostics);

}  // namespace sumout
