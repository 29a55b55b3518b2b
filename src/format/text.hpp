// Turns what editors, shells and word processors make of a text file back into plain text.
#pragma once

#include <string>
#include <string_view>

namespace sumout {

// Takes UTF-8, UTF-16, UTF-32 or a one-byte encoding. In the result each line ends in "\n", typographic spaces and
// minus signs are ASCII, and invisible marks are gone. Other bytes stay, for comments may hold any.
// Throws InputError for what is clearly not text.
std::string decode_text(std::string bytes, const std::string& name);

// A name from a file, as valid UTF-8 that is safe to print. Stray bytes are read as Latin-1, and controls become
// spaces.
std::string printable(std::string_view name);

// The text in quotes, fit for a message: cut short, and with all but printable ASCII spelled out, like <U+FF11>.
std::string excerpt(std::string_view text);

}  // namespace sumout
