// Marginals, heaviest models and samples, in each form of output.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "formula/problem_data.hpp"
#include "sumout/answer.hpp"
#include "sumout/error.hpp"
#include "sumout/problem.hpp"

namespace sumout {

enum class Output { text, json, csv, uai };

std::string marginals_text(const Problem& problem, const Marginals& marginals, Output output);
std::string joint_text(const Problem& problem, const std::vector<int>& variables, const JointTable& table,
                       Output output);
// `maximised` is empty for a heaviest model. `stopped` is null unless the model is only the best so far; in JSON its
// keys are then added.
std::string mpe_text(const Problem& problem, const std::optional<std::vector<int>>& maximised,
                     const HeaviestModel& model, const Stopped* stopped, Output output);

// The pieces of text that a stream of samples is made of.
struct SampleWriter {
  std::string opening;
  std::function<std::string(const Assignment&)> sample;
  std::string_view separator;
  std::string_view closing;
};
// `key` is that of the list in JSON. A cube leaves its free variables out, or in CSV empty.
SampleWriter sample_writer(const Problem& problem, Output output, std::string_view key);

// What conflict_of() has found, as a clause of a sentence, or with the count of 0 in JSON.
std::string conflict_text(const Problem& problem, std::span<const Observation> conflict);
std::string json_line(const Problem& problem, const Answer& answer, std::span<const Observation> conflict);

// The UAI competition's result for a count. Throws Undefined if that has no real logarithm.
std::string uai_probability(const Answer& answer);

}  // namespace sumout
