// Reads a feature model in the Universal Variability Language. See docs/feature-models.md.
#pragma once

#include <string_view>

#include "format/diagnostics.hpp"

namespace sumout {

// `start` is the beginning of a text from decode_lines(), and should reach past any comments.
bool is_uvl_text(std::string_view start);

// Imports are read from beside `path`. If that is empty, there can be none.
Problem parse_uvl(std::string_view text, const std::string& path, Diagnostics& diagnostics);

}  // namespace sumout
