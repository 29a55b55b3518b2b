// Mission times as users write them.
#pragma once

#include <string_view>
#include <vector>

namespace sumout {

// "8760", or a range like "0:8760:730", whose step may be left out. A range includes both ends. Throws UsageError.
std::vector<double> parse_mission_times(std::string_view text);

}  // namespace sumout
