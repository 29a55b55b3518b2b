// What the lines of a CNF file say, before a dialect gives them a meaning.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "format/diagnostics.hpp"
#include "format/scanner.hpp"
#include "problem/problem_data.hpp"

namespace sumout {

// Nothing here is sized by the header, so a bad file is refused in memory proportional to its length.
// Line numbers are 0 for lines that the file lacks.
struct CnfFile {
  struct Header {
    std::uint64_t line = 0;
    Var variables = 0;
    std::int64_t clauses = 0;
    bool weighted = false;   // p wcnf, p wpcnf
    bool projected = false;  // p pcnf, p wpcnf
  };
  enum class WeightSyntax { none, c_p_weight, w, c_weights };
  struct Weight {
    Number value;
    std::uint64_t line;
    Lit lit;
  };
  struct Shown {
    std::uint64_t line;
    Var var;
  };

  struct Name {
    std::int64_t variable;
    std::string_view text;  // In the scanner's text.
  };

  Header header;
  Lists<Lit> clauses;
  Lists<Lit> xors;
  std::optional<Task> task;
  std::uint64_t task_line = 0;
  WeightSyntax weight_syntax = WeightSyntax::none;
  std::vector<Weight> weights;
  std::vector<Shown> shown;
  std::uint64_t first_show_line = 0;
  std::vector<Number> scale;
  std::vector<Name> names;  // From comments that start with a number, declared or not.
};

// Every variable in the result is declared. `format` only settles lines that can be read in two ways.
CnfFile parse_cnf(Scanner scanner, Format format, Diagnostics& diagnostics);

// The start of such a line, like "c p weight".
std::string_view name_of(CnfFile::WeightSyntax syntax);

}  // namespace sumout
