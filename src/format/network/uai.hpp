// The models and the evidence of the UAI inference competition.
#pragma once

#include "format/network/builder.hpp"

namespace sumout {

ProblemAccess::Data parse_uai(Scanner scanner, Diagnostics& diagnostics);

std::vector<Observation> parse_uai_evidence(Scanner scanner, const Formula& network);

}  // namespace sumout
