// Counts a formula as the constraint satisfaction problem that it encodes.
#pragma once

#include "method/run.hpp"

namespace sumout {

// Whether it is worth keeping the formula to find out. This costs little.
bool may_suit_domain_search(const Formula& formula, const Context& context);

// Null if the formula is too unlike such a problem. It must outlive the run, which only counts.
std::unique_ptr<Run> domain_run(const Formula& formula, const Context& context, Ticks& ticks);

}  // namespace sumout
