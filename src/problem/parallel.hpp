// Our whole use of oneTBB.
#pragma once

#include <cstddef>
#include <functional>

namespace sumout {

// Runs `work` with up to so many threads for its loops, 0 meaning every core, and tells it how many it has.
void with_threads(int threads, const std::function<void(int)>& work);

// Calls `task` with 0 to count - 1, on the threads of the enclosing with_threads(). Passes on the first exception.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace sumout
