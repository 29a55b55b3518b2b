// Comments of CNF files that say more than they seem to: multipliers, and the directives of other tools.
#pragma once

#include <string_view>

#include "format/diagnostics.hpp"
#include "format/scanner.hpp"

namespace sumout {

// A number, or a power like "2**5" or "2^5". `text` is part of the scanner's current line.
Number read_factor(std::string_view text, NumberReader& numbers, const Scanner& scanner);

// Warns if a comment that we do not obey looks meant to change the answer. The scanner stands after the "c".
void warn_if_directive(Scanner comment, Diagnostics& diagnostics);

// Takes a whole comment line. Stray bytes may be another encoding's spaces, and must not hide a line that changes the
// count.
void refuse_if_garbled(Scanner line);

}  // namespace sumout
