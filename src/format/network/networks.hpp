// Tells the formats of networks from their content, and hands each to its reader.
#pragma once

#include <string_view>

#include "format/diagnostics.hpp"
#include "formula/problem_data.hpp"

namespace sumout {

// Whether an input is for parse_network(), which takes no XML. `start` is the beginning of its text, from
// decode_lines(); it should reach past any comments. This includes the formats that parse_network() only names and
// refuses.
bool is_network_text(std::string_view start, Format format);

// `text` is the whole input, from decode_lines().
ProblemAccess::Data parse_network(std::string_view text, std::string_view name, Format format,
                                  Diagnostics& diagnostics);

}  // namespace sumout
