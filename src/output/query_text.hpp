// Marginals, heaviest models and samples, in each form of output.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "sumout/answer.hpp"
#include "sumout/problem.hpp"

namespace sumout {

enum class Output { text, json, csv, uai };

std::string marginals_text(const Problem& problem, const Marginals& marginals, Output output);
std::string mpe_text(const Problem& problem, const HeaviestModel& model, Output output);

// The pieces of text that a stream of samples is made of.
struct SampleWriter {
  std::string opening;
  std::function<std::string(const Assignment&)> sample;
  std::string_view separator;
  std::string_view closing;
};
SampleWriter sample_writer(const Problem& problem, Output output);

// The UAI competition's result for a count. Throws Undefined if that has no real logarithm.
std::string uai_probability(const Answer& answer);

}  // namespace sumout
