// The rules by which a CNF file's lines make a problem: its dialect, task, weights and shown variables.
#pragma once

#include "format/cnf/syntax.hpp"
#include "format/diagnostics.hpp"
#include "formula/problem_data.hpp"

namespace sumout {

ProblemAccess::Data interpret_cnf(CnfFile file, Format format, Diagnostics& diagnostics);

}  // namespace sumout
