// Graphs and plans as other tools write them: PACE's .gr and .td, and DPMC's .jt. See docs/formats.md.
#pragma once

#include <string>

#include "plan/plan.hpp"

namespace sumout {

std::string gr_text(const Graph& graph);
// The plan has no slices.
std::string td_text(const Plan& plan, const Formula& formula);
std::string jt_text(const Plan& plan, const Formula& formula);

// Reads a .td or a .jt, told apart by content and perhaps compressed, and checks it against the formula.
// Throws InputError.
Plan parse_plan(std::string bytes, const std::string& name, const Formula& formula);

}  // namespace sumout
