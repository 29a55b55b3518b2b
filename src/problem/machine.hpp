// What the machine allows this process.
#pragma once

#include <cstdint>

namespace sumout {

// In bytes: the least of physical memory, the limits of our cgroup and those above it, and the address space's limit.
std::uint64_t machine_memory();

}  // namespace sumout
