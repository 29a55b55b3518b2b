// Samples and heaviest models.
#pragma once

#include "evaluate/evaluator.hpp"
#include "formula/problem_data.hpp"
#include "sumout/answer.hpp"

namespace sumout {

using SampleSink = std::function<void(const Assignment&)>;

// Like sample(), in memory that does not grow with the count.
void stream_samples(const Problem& problem, std::size_t count, const Options& options, const SampleSink& sink);

// These functions read only the quantifiers, the weights and the scale of `weighed`. They throw Undefined.

Context draws_context(const Formula& weighed, bool heaviest, const Options& options, Budget& budget);

std::vector<Assignment> samples_by(const Evaluator& evaluator, const Formula& weighed, std::size_t count,
                                   const Context& context);

HeaviestModel heaviest_by(const Evaluator& evaluator, const Formula& weighed, Task task, const Context& context);

}  // namespace sumout
