// The count, for front ends that bring their own workers.
#pragma once

#include "execute/crew.hpp"
#include "sumout/answer.hpp"
#include "sumout/problem.hpp"

namespace sumout {

// With a crew, the count is split into pieces for it.
Answer count(const Problem& problem, const Options& options, Crew* crew);

}  // namespace sumout
