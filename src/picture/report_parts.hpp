// What the sections of the report are made of. Their text is HTML already.
#pragma once

#include <string>
#include <vector>

#include "control/journal.hpp"

namespace sumout {

// A whole page, which has no script and loads nothing. The title is plain text.
std::string html_page(const std::string& title, const std::string& body);

using Cells = std::vector<std::string>;

// The first row is the heading. `kinds` has a letter for each column: l for text, r for numbers, b for a bar.
std::string html_table(std::string_view kinds, const std::vector<Cells>& rows);

// From 0 to 1.
std::string share_bar(double share);

std::string seconds_text(double seconds);
std::string bytes_text(double bytes);
std::string cost_text(double seconds, double bytes);

// Each step's width, in the order in which they run, as inline SVG.
std::string width_chart(const Journal::Run& run);

}  // namespace sumout
