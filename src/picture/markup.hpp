// Text for DOT and HTML, in which users' names stay text.
#pragma once

#include <string>
#include <string_view>

namespace sumout {

// With its quotation marks. A line break stays one.
std::string dot_string(std::string_view text);
std::string html_text(std::string_view text);

// The start of a DOT file, with a caption at the top.
std::string dot_header(std::string_view kind, std::string_view caption);

// A pale colour, from blue for the narrowest steps to red for the widest.
std::string width_colour(double width, double widest);

// "1 step", "2 steps".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace sumout
