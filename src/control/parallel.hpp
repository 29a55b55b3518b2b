// Our whole use of oneTBB.
#pragma once

#include <cstddef>
#include <exception>
#include <functional>

namespace sumout {

// How many threads can really be had if `threads` are asked for. 0 asks for every core.
int usable_threads(int threads);

// Runs `work` with up to `threads` threads for its loops, 0 meaning every core, and tells it how many it has.
void with_threads(int threads, const std::function<void(int)>& work);

// Calls `task` with 0 to count - 1, on the threads of the enclosing with_threads(). Passes on the first exception.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

// Runs `here` on this thread, while `elsewhere` runs on another thread, or else afterwards. Returns what `here` threw.
std::exception_ptr side_by_side(const std::function<void()>& here, const std::function<void()>& elsewhere);

}  // namespace sumout
