// Writing files so that a failure loses nothing.
#pragma once

#include <string>
#include <string_view>

namespace sumout {

// Writes beside the path and then renames, so the path has the old contents or all of the new. A device or a pipe is
// written in place. Throws InputError.
void write_file(const std::string& path, std::string_view contents);

}  // namespace sumout
