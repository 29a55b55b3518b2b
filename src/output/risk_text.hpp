// The answers for fault trees and event trees, in each form of output.
#pragma once

#include <span>

#include "output/query_text.hpp"
#include "sumout/risk.hpp"

namespace sumout {

// What the answers rest on, in sentences.
std::vector<std::string> risk_notes(std::span<const Risk> answers, const RiskQuestion& question);

// With at most so many significant digits. A fraction stays as it is.
std::string shortened(const Value& value, int digits);

// It has only what the question asks for. Tables in text have so many digits of an importance or a cut set.
// `stopped` is null unless some targets are missing.
std::string risk_text(std::span<const Risk> answers, const RiskQuestion& question, const Stopped* stopped,
                      Output output, int digits);

}  // namespace sumout
