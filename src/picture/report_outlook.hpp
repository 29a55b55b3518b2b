// The sections of the report on what is known without an exact count.
#pragma once

#include "control/journal.hpp"
#include "control/outlook.hpp"

namespace sumout {

// Paragraphs.
std::string bounds_html(const Bounds& bounds);
std::string estimate_html(const Estimate& estimate);

// Whole sections, or nothing if there is nothing to show.
std::string progress_section(const Journal::Contents& journal);
std::string bounds_section(const std::vector<Outlook::Moment>& history, double seconds);

}  // namespace sumout
