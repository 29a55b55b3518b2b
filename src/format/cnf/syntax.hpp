// What the lines of a CNF file say, before a dialect gives them a meaning.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "format/diagnostics.hpp"
#include "format/scanner.hpp"
#include "format/text_stream.hpp"
#include "formula/problem_data.hpp"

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
    bool has_third_number = false;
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

  // What the lines say of one variable. A later line replaces an earlier one.
  struct Name {
    std::string text;        // After its number, in a comment that may be prose.
    std::string word;        // The same, of the comments that have only one word there.
    std::uint64_t line = 0;  // Of a `c varname` line, which sets `text` for good.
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
  std::vector<Shown> maximised;
  std::optional<std::vector<Shown>> hidden;  // Present if the file has a prefix of quantifiers.
  std::vector<Number> scale;
  std::unordered_map<Var, Name> names;  // The variables may be undeclared.
  std::uint64_t numbered_comments = 0;  // How many comments start with a number and have more words.
};

// Every variable with a clause, weight or show line is declared.
// `format` only settles lines that can be read in two ways.
CnfFile parse_cnf(TextStream& text, Format format, Diagnostics& diagnostics);

// The start of such a line, like "c p weight".
std::string_view name_of(CnfFile::WeightSyntax syntax);

}  // namespace sumout
