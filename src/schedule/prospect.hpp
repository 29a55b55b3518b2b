// A forecast from the figures that the policy sees.
#pragma once

#include "control/outlook.hpp"
#include "schedule/policy.hpp"

namespace sumout {

// While the methods take turns. Tables would run in the end, for `table_ticks`.
Prospect prospect_of(const Standing& now, double table_ticks, double seconds_for_a_tick);

Prospect prospect_on_tables(double table_ticks, int threads);

// Of a count in cubes, whose share done has risen in so many seconds.
Prospect prospect_of_pieces(double done_before, double done, double seconds);

}  // namespace sumout
