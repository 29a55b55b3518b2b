// Rows of text as aligned columns or as CSV.
#pragma once

#include <string>
#include <vector>

namespace sumout {

using Row = std::vector<std::string>;

std::string aligned(const std::vector<Row>& rows);

std::string csv_line(const Row& row);

// A user's name as a CSV cell. One that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_name(const std::string& name);

}  // namespace sumout
