// Turns what editors, shells and word processors make of a text file back into plain text.
#pragma once

#include <string>
#include <string_view>

namespace sumout {

// In a network, a typographic dash is most likely part of a name, like the range "0 to 8", and has to stay.
enum class Dashes { plain, kept };

// Takes UTF-8, UTF-16, UTF-32 or a one-byte encoding. In the result each line ends in "\n", typographic spaces and
// minus signs are ASCII, and invisible marks are gone. Other bytes stay, for comments may hold any.
// Throws InputError for what is clearly not text.
std::string decode_text(std::string bytes, const std::string& name, Dashes dashes = Dashes::plain);

// The text with each typographic dash or minus sign as '-'.
std::string with_plain_dashes(std::string text);

// A name from a file, as valid UTF-8 that is safe to print. Stray bytes are read as Latin-1, and controls become
// spaces.
std::string printable(std::string_view name);

// The text in quotes, fit for a message: cut short, and with all but printable ASCII spelled out, like <U+FF11>.
std::string excerpt(std::string_view text);

}  // namespace sumout
