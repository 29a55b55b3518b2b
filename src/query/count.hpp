// The count, for front ends that bring their own workers.
#pragma once

#include "cubes/executor.hpp"
#include "sumout/answer.hpp"
#include "sumout/problem.hpp"

namespace sumout {

// With an executor, the count is split into pieces for it.
Answer count(const Problem& problem, const Options& options, CubeExecutor* executor);

}  // namespace sumout
