#include "format/cnf/syntax.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <tuple>

#include "format/cnf/comments.hpp"
#include "format/cnf/prefix.hpp"
#include "format/dialect.hpp"
#include "format/line_stream.hpp"
#include "format/text.hpp"
#include "formula/size_limits.hpp"
#include "number/parse.hpp"

namespace sumout {
namespace {

using WeightSyntax = CnfFile::WeightSyntax;

constexpr std::array<std::pair<std::string_view, Task>, 6> kTaskNames{{
    {"mc", {}},
    {"wmc", {.weighted = true}},
    {"pmc", {.projected = true}},
    {"pwmc", {.weighted = true, .projected = true}},
    {"wpmc", {.weighted = true, .projected = true}},
    {"amc-complex", {.weighted = true, .complex = true}},
}};

bool is_number(std::string_view word) {
  try {
    parse_number(word);
    return true;
  } catch (const BadNumber&) {
    return false;
  }
}

// What the lines ahead, as far as the scanner's text goes, say for a guess about the file. One line that does not fit
// refutes the guess, and then more text would change nothing.
enum class Evidence { refuted, none, some };

// Whether the rest of the file is one number a line. Integers alone could be clauses, so one must be no integer.
Evidence tail_of_numbers(Scanner ahead) {
  Evidence evidence = Evidence::none;
  while (ahead.next_word()) {
    const std::string_view word = ahead.word();
    if (!ahead.at_line_end() || !is_number(word)) return Evidence::refuted;
    if (word.find_first_not_of("+-0123456789") != std::string_view::npos) evidence = Evidence::some;
  }
  return evidence;
}

// Whether the lines after the header are clauses that each start with what could be a cost, and none gives weights.
Evidence maxsat_body(Scanner ahead) {
  Evidence evidence = Evidence::none;
  while (ahead.next_line() && ahead.peek() != '%') {
    if (Scanner::to_lower(ahead.peek()) == 'c') {
      if (ahead.accept("c") && ahead.accept("p") && (ahead.accept("weight") || ahead.accept("complex")))
        return Evidence::refuted;
      continue;
    }
    if (!ahead.accept("h") && (!Scanner::is_digit(ahead.peek()) || ahead.accept("0"))) return Evidence::refuted;
    evidence = Evidence::some;
  }
  return evidence;
}

// A word that can be one part of a complex number. "000" is rather a group of digits.
bool is_part(std::string_view word) {
  const bool has_leading_zero = word.size() > 1 && word[0] == '0' && Scanner::is_digit(word[1]);
  return resembles_number(word) && !has_leading_zero && word.find_first_of("iI") == std::string_view::npos;
}

bool is_numbers_only(std::string_view text) {
  return text.find_first_not_of("-0123456789 \t") == std::string_view::npos;
}

// A complex number may hold blanks, so a number is all of a line's rest but for the optional 0.
std::string_view without_final_zero(std::string_view text) {
  if (text.size() < 2 || text.back() != '0' || !Scanner::is_blank(text[text.size() - 2])) return text;
  text.remove_suffix(1);
  while (Scanner::is_blank(text.back())) text.remove_suffix(1);
  return text;
}

class CnfParser {
 public:
  CnfParser(TextStream& text, Format format, Diagnostics& diagnostics)
      : lines_(text, diagnostics.name()), format_(format), diagnostics_(diagnostics), intake_(diagnostics.intake()) {}

  CnfFile parse() {
    while (lines_.next_line() && in_.peek() != '%') read_line();
    if (in_.line() == 0) in_.fail("the input is empty");
    if (!has_header()) in_.fail("no header 'p cnf VARIABLES CLAUSES' before the {}", in_.peek() == '%' ? "'%'" : "end");
    finish_clauses();
    check_weighted_and_shown_variables();
    complete_prefix(file_, diagnostics_);
    return std::move(file_);
  }

 private:
  // The text that this looks at stays in memory. In ordinary files, one of the next few lines refutes it.
  bool rest_is(Evidence (*look_ahead)(Scanner)) {
    Evidence evidence = look_ahead(in_);
    while (evidence != Evidence::refuted && lines_.take_more()) evidence = look_ahead(in_);
    return evidence == Evidence::some;
  }

  void read_line() {
    const char first = Scanner::to_lower(in_.peek());
    if (Scanner::is_digit(first) || first == '-' || first == '+' || first == '.') {
      read_clause_line();
    } else if (first == 'c') {
      refuse_if_garbled(in_);
      if (in_.accept("c")) {
        read_comment();
      } else {
        in_.skip_character();
        warn_if_directive(in_, diagnostics_);
      }
    } else if (first == 'x') {
      read_xor_line();
    } else if (in_.accept("w")) {
      read_weight(WeightSyntax::w);
    } else if (in_.accept("vp")) {
      read_shown();
    } else if (in_.accept("p")) {
      read_header();
    } else if (is_prefix_line(in_) && has_header()) {
      read_prefix_line(in_, numbers_, file_, diagnostics_);
    } else if (in_.accept("h")) {
      in_.fail("a hard clause 'h' belongs to MaxSAT, which is not a counting problem");
    } else {
      in_.fail_expecting(has_header() ? "a clause or a comment" : "the header 'p cnf VARIABLES CLAUSES' or a comment");
    }
  }

  void read_header() {
    const CnfFile::Header header = parse_header();
    const CnfFile::Header& first = file_.header;
    if (!has_header()) {
      file_.header = header;
      if (header.weighted && !header.projected) refuse_maxsat();
      return;
    }
    const auto content = [](const auto& h) { return std::tie(h.variables, h.clauses, h.weighted, h.projected); };
    if (content(header) != content(first)) in_.fail("a second header, which differs from that on line {}", first.line);
    diagnostics_.warn(in_.line(), "the header of line {} is repeated", first.line);
  }

  CnfFile::Header parse_header() {
    CnfFile::Header header{.line = in_.line()};
    read_header_kind(header);
    const std::int64_t variables = in_.integer("the number of variables");
    if (variables > kMaxVariables) in_.fail("{} variables are more than the limit of {}", variables, kMaxVariables);
    header.clauses = in_.integer("the number of clauses");
    if (variables < 0 || header.clauses < 0) in_.fail("the header's numbers cannot be negative");
    header.variables = static_cast<Var>(variables);
    header.has_third_number = !in_.at_line_end();
    if (header.has_third_number && !is_number(in_.peek_word())) in_.fail_expecting("the end of the header");
    in_.word();
    in_.expect_line_end();
    return header;
  }

  void read_header_kind(CnfFile::Header& header) {
    const bool both = in_.accept("wpcnf") || in_.accept("pwcnf");
    header.weighted = both || in_.accept("wcnf");
    header.projected = both || (!header.weighted && in_.accept("pcnf"));
    if (!header.weighted && !header.projected && !in_.accept("cnf")) {
      in_.fail_expecting("cnf, wcnf, pcnf or wpcnf after 'p'");
    }
  }

  // MaxSAT shares the header `p wcnf`. Its third number is the cost of a hard clause.
  void refuse_maxsat() {
    const bool has_top = file_.header.has_third_number;
    const bool said_to_be_counting = format_ != Format::automatic || file_.task.has_value();
    if (!file_.weights.empty() || (said_to_be_counting && !has_top) || !rest_is(maxsat_body)) return;
    in_.fail(
        "'p wcnf' with a weight in front of each clause is MaxSAT, which is not a counting problem; "
        "if these are plain clauses, write 'p cnf'");
  }

  void read_clause_line() {
    require_header();
    if (open_ == nullptr && factors() == file_.header.clauses && rest_is(tail_of_numbers)) {
      skip_tail();
    } else {
      read_literals();
    }
  }

  void skip_tail() {
    diagnostics_.warn(in_.line(), "the lines of single numbers after the last clause are ignored");
    while (in_.next_word()) in_.word();
  }

  void read_xor_line() {
    require_header();
    if (open_ != nullptr) in_.fail("an XOR starts, but the clause before it has no final 0");
    in_.skip_character();
    open_ = &file_.xors;
    read_literals();
  }

  void read_literals() {
    while (!in_.at_line_end()) {
      const std::int64_t literal = in_.integer("a literal");
      intake_.keep_growing(sizeof(Lit));  // The end of a clause takes as much as a literal.
      if (open_ == nullptr) open_ = &file_.clauses;
      if (literal == 0) {
        std::exchange(open_, nullptr)->close();
        continue;
      }
      require_declared(std::abs(literal), in_.line());
      if (++literals_ > kMaxLiterals) in_.fail("more literals than the limit of {}", kMaxLiterals);
      open_->push(Lit::from_dimacs(static_cast<int>(literal)));
    }
    last_clause_line_ = in_.line();
  }

  void finish_clauses() {
    assert(has_header());
    const std::int64_t declared = file_.header.clauses;
    if (open_ != nullptr) {
      const bool completes = factors() + 1 == declared;
      open_->close();
      if (!completes || (*open_)[open_->size() - 1].empty()) {
        diagnostics_.fail(last_clause_line_,
                          "the file is cut off: clause {} has no final 0, and the header declares {}", factors(),
                          declared);
      }
      diagnostics_.warn(last_clause_line_, "the last clause has no final 0");
    }
    if (factors() != declared) {
      diagnostics_.warn(file_.header.line, "the header declares {} clauses, but the file has {}", declared, factors());
    }
  }

  // `ind` and `weights` also start comments in prose, which go on with something other than a number.
  void read_comment() {
    if (Scanner::is_digit(in_.peek())) {
      read_name();
    } else if (in_.accept("p")) {
      read_competition_line();
    } else if (in_.accept("t")) {
      read_task();
    } else if (in_.accept("ind")) {
      if (resembles_number(in_.peek_word())) read_shown();
    } else if (diagnostics_.is_for_max() && in_.accept("max")) {
      read_maximised();
    } else if (in_.accept("weights")) {
      if (resembles_number(in_.peek_word())) read_weight_list();
    } else if (in_.accept("varname")) {
      if (Scanner::is_digit(in_.peek())) read_declared_name();
    } else if (in_.accept("must")) {
      read_multiplier();
    } else {
      warn_if_directive(in_, diagnostics_);
    }
  }

  // Older versions of Arjun misspell the verb.
  void read_multiplier() {
    const bool has_verb = in_.accept("multiply") || in_.accept("mutiply");
    if (!has_verb) in_.word();
    const bool has_by = in_.accept("by");
    if (has_verb && has_by) {
      file_.scale.push_back(read_factor(without_final_zero(in_.rest_of_line()), numbers_, in_));
      intake_.keep(2 * sizeof(Number) + file_.scale.back().boxed_bytes());
    } else if ((has_verb || has_by) && resembles_number(in_.peek_word())) {
      diagnostics_.warn(in_.line(), "this is taken as a comment; a multiplier is written 'c MUST MULTIPLY BY K'");
    }
  }

  // Some exporters mark a variable of their own with a dollar sign.
  void read_name() {
    std::string_view number = in_.word();
    if (number.ends_with('$')) number.remove_suffix(1);
    std::int64_t variable = 0;
    if (std::from_chars(number.begin(), number.end(), variable).ptr != number.end() || in_.at_line_end()) return;
    ++file_.numbered_comments;
    const std::string_view text = in_.rest_of_line();
    // Numbers alone are a clause that was commented out.
    if (variable < 1 || variable > (has_header() ? file_.header.variables : kMaxVariables) || is_numbers_only(text))
      return;
    CnfFile::Name& name = name_entry(variable, text);
    if (name.line != 0) return;
    name.text = text;
    if (std::ranges::none_of(text, Scanner::is_blank)) name.word = text;
  }

  void read_declared_name() {
    const std::int64_t variable = in_.integer("a variable to name", 1, kMaxVariables);
    const std::string_view text = in_.rest_of_line();
    if (is_numbers_only(text)) {
      diagnostics_.warn(in_.line(), "variable {} is not named: a name must be more than numbers", variable);
      return;
    }
    CnfFile::Name& name = name_entry(variable, text);
    if (name.line != 0 && name.text != text)
      diagnostics_.warn(in_.line(), "this replaces the name that variable {} has on line {}", variable, name.line);
    name = {std::string(text), {}, in_.line()};
  }

  CnfFile::Name& name_entry(std::int64_t variable, std::string_view text) {
    constexpr std::size_t kEntryBytes = sizeof(CnfFile::Name) + 64;  // With its node and its bucket.
    constexpr std::size_t kCopies = 3;                               // Two here, and one in the problem.
    assert(variable >= 1 && variable <= kMaxVariables);
    const auto [entry, is_new] = file_.names.try_emplace(static_cast<Var>(variable - 1));
    const std::size_t room = entry->second.text.capacity();
    intake_.keep((is_new ? kEntryBytes : 0) + (text.size() > room ? kCopies * text.size() : 0));
    return entry->second;
  }

  void read_competition_line() {
    if (in_.accept("weight")) {
      read_weight(WeightSyntax::c_p_weight);
    } else if (in_.accept("complex")) {
      read_complex_weight();
    } else if (in_.accept("show")) {
      read_shown();
    } else if (!in_.at_line_end() && !in_.accept("optshow") && !in_.accept("cnf")) {
      // It may be a misspelt weight or show line. `c p cnf` is an old header, commented out.
      diagnostics_.warn(in_.line(), "'c p' followed by {} is not known, and is taken as a comment",
                        excerpt(in_.peek_word()));
    }
  }

  void read_task() {
    for (const auto& [name, task] : kTaskNames) {
      if (!in_.accept(name)) continue;
      in_.expect_line_end();
      if (file_.task && file_.task->name() != task.name()) {
        in_.fail("the task {} contradicts {} on line {}", name, file_.task->name(), file_.task_line);
      }
      file_.task = task;
      file_.task_line = in_.line();
      return;
    }
    // More than one word is prose.
    const std::string_view name = in_.word();
    if (!name.empty() && in_.at_line_end()) {
      in_.fail("the task {} is none of mc, wmc, pmc, pwmc, wpmc and amc-complex", excerpt(name));
    }
  }

  void read_shown() {
    if (file_.first_show_line == 0) file_.first_show_line = in_.line();
    read_variables(file_.shown, "show", "shown");
  }

  void read_maximised() {
    if (is_numbers_only(Scanner(in_).rest_of_line())) {
      read_variables(file_.maximised, "maximise", "maximised");
    } else if (resembles_number(in_.peek_word())) {
      diagnostics_.warn(in_.line(), "this is taken as a comment, since a 'c max' line has only numbers");
    }
  }

  void read_variables(std::vector<CnfFile::Shown>& list, std::string_view verb, std::string_view adjective) {
    if (file_.hidden) in_.fail("a prefix does not go with show or max lines");
    const std::string wanted = fmt::format("a variable to {}", verb);
    while (!in_.at_line_end()) {
      const std::int64_t variable = in_.integer(wanted, 0, kMaxVariables);
      if (variable == 0) {
        in_.expect_line_end();
        return;
      }
      intake_.keep_growing(sizeof(CnfFile::Shown));
      list.push_back({in_.line(), static_cast<Var>(variable - 1)});
    }
    diagnostics_.warn(in_.line(), "the list of {} variables has no final 0", adjective);
  }

  Lit read_weighted_literal(WeightSyntax syntax) {
    use_weight_syntax(syntax);
    const std::int64_t literal = in_.integer("a literal", -kMaxVariables, kMaxVariables);
    if (literal == 0) in_.fail("0 is not a literal, and cannot have a weight");
    return Lit::from_dimacs(static_cast<int>(literal));
  }

  void read_weight(WeightSyntax syntax) {
    const Lit lit = read_weighted_literal(syntax);
    if (syntax == WeightSyntax::c_p_weight && has_two_parts()) {
      add_weight(lit, read_two_parts());
    } else {
      add_weight(lit, numbers_.read(without_final_zero(in_.rest_of_line()), "the weight", in_));
    }
  }

  void read_complex_weight() {
    const Lit lit = read_weighted_literal(WeightSyntax::c_p_weight);
    add_weight(lit, read_two_parts());
  }

  // Without the final 0, two numbers might as well be the weights of the two literals.
  [[nodiscard]] bool has_two_parts() const {
    Scanner ahead = in_;
    const std::string_view real = ahead.word();
    const std::string_view imaginary = ahead.word();
    return ahead.accept("0") && ahead.at_line_end() && is_part(real) && is_part(imaginary);
  }

  Number read_two_parts() {
    Number real = numbers_.read(in_.word(), "the real part", in_);
    Number imaginary = numbers_.read(in_.word(), "the imaginary part", in_);
    if (real.is_complex() || imaginary.is_complex()) in_.fail("the two parts of a complex weight must be real");
    in_.accept("0");
    in_.expect_line_end();
    return Number::complex(std::move(real), std::move(imaginary));
  }

  void add_weight(Lit lit, Number value) {
    intake_.keep(2 * sizeof(CnfFile::Weight) + value.bytes_if_new());
    file_.weights.push_back({std::move(value), in_.line(), lit});
  }

  void read_weight_list() {
    if (format_ != Format::automatic && format_ != Format::minic2d) {
      diagnostics_.warn(in_.line(), "'c weights' is only a comment in the format {}", name_of(format_));
      return;
    }
    use_weight_syntax(WeightSyntax::c_weights);
    while (!in_.at_line_end()) {
      const Lit lit{static_cast<std::uint32_t>(file_.weights.size())};
      add_weight(lit, numbers_.read(in_.word(), "the weight", in_));
    }
  }

  void use_weight_syntax(WeightSyntax syntax) {
    if (file_.hidden) in_.fail("a prefix does not go with weight lines");
    if (file_.weight_syntax != WeightSyntax::none && file_.weight_syntax != syntax) {
      in_.fail("'{}' here and '{}' on line {} give weights in different dialects; keep one kind", name_of(syntax),
               name_of(file_.weight_syntax), file_.weights.front().line);
    }
    file_.weight_syntax = syntax;
  }

  // These lines may stand before the header, so they are checked last.
  void check_weighted_and_shown_variables() const {
    const std::size_t literals = 2 * std::size_t{file_.header.variables};
    if (file_.weight_syntax == WeightSyntax::c_weights && file_.weights.size() != literals) {
      diagnostics_.fail(file_.weights.back().line, "'c weights' lists {} numbers, but {} variables need {}",
                        file_.weights.size(), file_.header.variables, literals);
    }
    for (const CnfFile::Weight& weight : file_.weights) require_declared(weight.lit.var() + 1, weight.line);
    for (const CnfFile::Shown& shown : file_.shown) require_declared(shown.var + 1, shown.line);
    for (const CnfFile::Shown& chosen : file_.maximised) require_declared(chosen.var + 1, chosen.line);
  }

  void require_declared(std::int64_t variable, std::uint64_t line) const {
    if (variable > file_.header.variables) refuse_variable(variable, line);
  }
  [[noreturn]] void refuse_variable(std::int64_t variable, std::uint64_t line) const {
    diagnostics_.fail(line, "variable {} is not declared: the header has {} variables", variable,
                      file_.header.variables);
  }
  void require_header() const {
    if (!has_header()) in_.fail_expecting("the header 'p cnf VARIABLES CLAUSES' before the first clause");
  }

  [[nodiscard]] bool has_header() const { return file_.header.line != 0; }
  [[nodiscard]] std::int64_t factors() const { return std::int64_t{file_.clauses.size()} + file_.xors.size(); }

  LineStream lines_;
  Scanner& in_ = lines_.in;
  Format format_;
  Diagnostics& diagnostics_;
  Intake& intake_;
  NumberReader numbers_;
  CnfFile file_;
  Lists<Lit>* open_ = nullptr;  // Where the clause or XOR that awaits its 0 is growing.
  std::uint64_t literals_ = 0;
  std::uint64_t last_clause_line_ = 0;
};

}  // namespace

CnfFile parse_cnf(TextStream& text, Format format, Diagnostics& diagnostics) {
  return CnfParser(text, format, diagnostics).parse();
}

std::string_view name_of(WeightSyntax syntax) {
  switch (syntax) {
    case WeightSyntax::c_p_weight: return "c p weight";
    case WeightSyntax::w: return "w";
    case WeightSyntax::c_weights: return "c weights";
    case WeightSyntax::none: break;
  }
  return {};
}

}  // namespace sumout
