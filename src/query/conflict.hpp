// Which assumptions leave no model. See conflict().
#pragma once

#include <optional>

#include "formula/problem_data.hpp"
#include "sumout/options.hpp"

namespace sumout {

// Each as Problem::assume() takes it.
std::vector<std::string> assumption_texts(const Problem& problem, std::span<const Observation> assumptions);

std::optional<std::vector<Observation>> conflict_of(const Problem& problem, const Options& options);

// For an explanation that nobody has asked for, and that must not cost the answer. It takes a few seconds at most, and
// half of the time limit. It is also empty if there is no assumption, or if a limit is reached.
std::optional<std::vector<Observation>> conflict_if_quick(const Problem& problem, const Options& given);

}  // namespace sumout
