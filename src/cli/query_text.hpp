// Marginals, heaviest models and samples, in each form of output.
#pragma once

#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "sumout/answer.hpp"

namespace sumout::cli {

std::string marginals_text(const Problem& problem, const Marginals& marginals, Output output);
std::string mpe_text(const Problem& problem, const HeaviestModel& model, Output output);
std::string samples_text(const Problem& problem, const std::vector<Assignment>& samples, Output output);

// The UAI competition's result for a count. Throws Undefined if that has no real logarithm.
std::string uai_probability(const Answer& answer);

}  // namespace sumout::cli
