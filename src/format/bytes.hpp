// The bytes of a file or of standard input.
#pragma once

#include <string>

namespace sumout {

// What messages call the input: its path, or "<stdin>" for "-".
std::string input_name(const std::string& path);

// All the bytes, as they are stored. "-" is standard input. Throws InputError.
std::string read_bytes(const std::string& path);

}  // namespace sumout
