// Linear constraints in OPB, the format of the pseudo-Boolean competition, and in the dialects of other counters.
#pragma once

#include "format/cnf/syntax.hpp"

namespace sumout {

// If it is no network's.
bool is_opb_text(std::string_view start);

struct OpbFile {
  CnfFile rest;  // All else that it says, as a CNF file with both weights of each weighted variable would.
  Linears linears;
  std::vector<std::string> names;
};

OpbFile parse_opb(std::string_view text, Diagnostics& diagnostics);

}  // namespace sumout
