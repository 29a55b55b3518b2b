#include "output/tabulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

namespace sumout {

std::string aligned(const std::vector<Row>& rows) {
  constexpr std::size_t kWidest = 60;  // A longer cell pushes its own row aside, and not all.
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], std::min(row[column].size(), kWidest));
    }
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t column = 0; column + 1 < row.size(); ++column)
      text += fmt::format("{:<{}}  ", row[column], widths[column]);
    assert(!row.empty());
    text += row.back();
    if (row.back().empty()) text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string csv_line(const Row& row) {
  std::string line;
  for (const std::string& cell : row) {
    if (&cell != row.data()) line += ',';
    // Some spreadsheets split at semicolons too.
    if (cell.find_first_of(",;\"") == std::string::npos) {
      line += cell;
      continue;
    }
    line += '"';
    for (const char letter : cell) line.append(letter == '"' ? 2 : 1, letter);
    line += '"';
  }
  return line + '\n';
}

std::string csv_name(const std::string& name) {
  const std::size_t first = name.find_first_not_of(' ');
  return first != std::string::npos && first == name.find_first_of("=+-@") ? "'" + name : name;
}

}  // namespace sumout
