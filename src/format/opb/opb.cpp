#include "format/opb/opb.hpp"

#include <charconv>
#include <map>

#include "format/opb/tokens.hpp"
#include "format/text.hpp"
#include "formula/size_limits.hpp"
#include "number/parse.hpp"

namespace sumout {
namespace {

// Of a word like "x12", or else 0.
std::int64_t number_in(std::string_view name) {
  std::int64_t number = 0;
  if (name.size() < 2 || name[0] != 'x' || name[1] == '0') return 0;
  const auto [end, error] = std::from_chars(name.begin() + 1, name.end(), number);
  return error == std::errc() && end == name.end() && number > 0 ? number : 0;
}

// Until the file ends, it is not known whether x1 is the first variable or just a name. So variables are first numbered
// as they appear.
class OpbParser {
 public:
  OpbParser(std::string_view text, Diagnostics& diagnostics)
      : in_(text, diagnostics.name()), diagnostics_(diagnostics) {}

  OpbFile parse() && {
    while (advance().kind != OpbToken::Kind::end) read_statement();
    if (header_.line == 0 && file_.linears.empty() && rest_.xors.empty())
      diagnostics_.fail(0, "this OPB file has neither a header nor a constraint");
    const std::int64_t found = file_.linears.size();
    // p2d's files do not keep to their header in this.
    if (is_header_a_comment_ && header_.clauses != found && header_.clauses != found + rest_.xors.size())
      diagnostics_.warn(header_.line, "the header declares {} constraints, but the file has {}", header_.clauses,
                        found);
    complete_weights();
    renumber();
    return std::move(file_);
  }

 private:
  struct Seen {
    std::string_view name;
    std::uint64_t line;
    bool is_constrained = false;
  };

  // Comments and weights take whole lines, which may stand within a constraint.
  const OpbToken& advance() {
    while ((token_ = take_opb_token(line_, in_)).kind == OpbToken::Kind::end && in_.next_line()) {
      if (in_.peek() == '*' || in_.peek() == '#') {
        read_comment();
      } else if (is_weight_line(in_)) {
        in_.word();
        read_weight(false);
      } else {
        line_ = in_.rest_of_line();
      }
    }
    return token_;
  }

  static bool is_weight_line(Scanner line) {
    return line.accept("w") && line.peek() == 'x' &&
           line.rest_of_line().find_first_of("=<>;") == std::string_view::npos;
  }

  void read_comment() {
    const bool has_star = in_.peek() == '*';
    if (has_star) in_.skip_character();
    Scanner ahead = in_;
    const bool has_p = ahead.accept("p");
    const auto starts = [&](std::string_view keyword) {
      Scanner words = ahead;
      const bool is_directive = has_star && words.accept(keyword) && is_literal(words.peek_word());
      if (is_directive) in_ = words;
      return is_directive;
    };
    if (in_.peek_word().starts_with("#variable")) {
      read_header(has_star);
    } else if (!has_star) {
      in_.fail_expecting("a constraint, or a comment that starts with '*'");
    } else if (starts("w") || (has_p && starts("weight"))) {
      read_weight(true);
    } else if (starts("ind") || (has_p && starts("show"))) {
      read_shown();
    } else if (starts("xor")) {
      read_xor();
    } else if (starts("weight") || starts("show")) {
      diagnostics_.warn(in_.line(),
                        "this is taken as a comment; a weight starts with '* w', and shown variables with '* ind'");
    } else if (const std::string_view text = in_.rest_of_line(); text.find(kStrayBytes) != std::string_view::npos) {
      refuse_if_garbled(text);
    }
    in_.rest_of_line();
  }

  // Stray bytes may be another encoding's spaces, and must not hide a line that changes the count.
  void refuse_if_garbled(std::string_view comment) const {
    std::string blanked(comment);
    std::ranges::replace_if(
        blanked, [](char c) { return (c & 0x80) != 0; }, ' ');
    Scanner words(blanked, {});
    words.next_word();
    words.accept("p");
    const bool has_keyword = words.accept("w") || words.accept("weight") || words.accept("ind") ||
                             words.accept("show") || words.accept("xor");
    if (has_keyword ? is_literal(words.peek_word()) : words.peek_word().starts_with("#variable"))
      in_.fail("the line {} is more than a comment, but is in another encoding; save the file as UTF-8",
               excerpt(comment));
  }

  static bool is_literal(std::string_view word) {
    word.remove_prefix(std::min(word.find_first_not_of("~-x"), word.size()));
    return !word.empty() && std::ranges::all_of(word, Scanner::is_digit);
  }

  void read_header(bool is_comment) {
    const auto field = [&](std::string_view key, std::int64_t most) {
      if (!in_.peek_word().starts_with(key)) in_.fail_expecting(fmt::format("'{}='", key));
      for (std::size_t left = key.size(); left > 0; --left) in_.skip_character();
      if (in_.peek() == '=') in_.skip_character();
      return in_.integer(fmt::format("the number after '{}='", key), 0, most);
    };
    const auto variables = static_cast<Var>(field("#variable", kMaxVariables));
    const std::int64_t constraints = field("#constraint", INT64_MAX);
    if (header_.line != 0 && (variables != header_.variables || constraints != header_.clauses))
      in_.fail("this header differs from the one on line {}", header_.line);
    header_ = {in_.line(), variables, constraints};
    is_header_a_comment_ = is_comment;
  }

  // Like 3, -3, x3, ~x3 or x-3.
  Lit listed_literal() {
    std::string_view word = in_.peek_word();
    const std::size_t marks = std::min(word.find_first_not_of("~-x"), word.size());
    const auto negations = marks - std::ranges::count(word.substr(0, marks), 'x');
    const std::string name = "x" + std::string(word.substr(marks));
    if (negations > 1 || marks - negations > 1 || number_in(name) == 0) in_.fail_expecting("a literal, like 3 or ~x3");
    in_.word();
    first_numbered_line_ = first_numbered_line_ != 0 ? first_numbered_line_ : in_.line();
    return Lit::of(variable(name), negations == 0);
  }

  void read_weight(bool is_comment) {
    const Lit lit = listed_literal();
    const Number weight = numbers_.read(in_.word(), "the weight", in_);
    in_.accept("0");
    in_.expect_line_end();
    diagnostics_.intake().keep_growing(sizeof(CnfFile::Weight) + weight.bytes_if_new());
    rest_.weights.push_back({weight, in_.line(), lit});
    rest_.weight_syntax = CnfFile::WeightSyntax::c_p_weight;
    completes_.push_back(is_comment);
  }

  void read_shown() {
    if (rest_.first_show_line == 0) rest_.first_show_line = in_.line();
    while (!in_.accept("0")) {
      if (in_.at_line_end()) return diagnostics_.warn(in_.line(), "the shown variables do not end with 0");
      const Lit lit = listed_literal();
      if (!lit.positive()) in_.fail("a shown variable cannot be negated");
      diagnostics_.intake().keep_growing(sizeof(CnfFile::Shown));
      rest_.shown.push_back({in_.line(), lit.var()});
    }
    in_.expect_line_end();
  }

  void read_xor() {
    std::vector<Lit> literals;
    while (!in_.at_line_end() && !Scanner::is_digit(in_.peek()))
      seen_[literals.emplace_back(listed_literal()).var()].is_constrained = true;
    if (literals.empty()) in_.fail_expecting("a variable, like x3");
    literals[0] = literals[0] ^ (in_.integer("the XOR's value", 0, 1) == 0);
    in_.expect_line_end();
    diagnostics_.intake().keep_growing(sizeof(Lit) * literals.size());
    rest_.xors.add(literals);
  }

  Var variable(std::string_view name) {
    constexpr std::size_t kBytesForAName = 200;
    auto entry = numbers_by_name_.find(name);
    if (entry != numbers_by_name_.end()) return entry->second;
    if (std::ssize(seen_) == kMaxVariables) in_.fail("there are more than {} variables", kMaxVariables);
    diagnostics_.intake().keep(kBytesForAName + 2 * name.size());
    entry = numbers_by_name_.emplace(name, static_cast<Var>(seen_.size())).first;
    seen_.push_back({entry->first, in_.line()});
    return entry->second;
  }

  [[noreturn]] void fail_expecting(std::string_view what) const {
    if (token_.kind == OpbToken::Kind::end) in_.fail("the file is cut off: expected {}", what);
    in_.fail("expected {}, found {}", what, excerpt(token_.text));
  }

  // Any signs, as in "+ -3".
  bool takes_minus() {
    bool is_negative = false;
    for (; token_.is("+") || token_.is("-"); advance()) is_negative = is_negative != token_.is("-");
    return is_negative;
  }

  Number integer(std::string_view what) {
    if (token_.kind != OpbToken::Kind::number) fail_expecting(what);
    if (!std::ranges::all_of(token_.text, Scanner::is_digit))
      in_.fail("{} must be an integer, and is {}", what, excerpt(token_.text));
    Number value = numbers_.read(token_.text, what, in_);
    diagnostics_.intake().keep(value.bytes_if_new());
    advance();
    return value;
  }

  void read_term(Linear& linear) {
    const bool is_negative = takes_minus();
    Number coefficient = 1;
    if (token_.kind == OpbToken::Kind::number) {
      coefficient = integer("a coefficient");
      if (token_.is("*")) advance();
    }
    const bool is_negated = token_.is("~");
    if (is_negated) advance();
    if (!token_.is_name() || token_.text.empty()) fail_expecting("a variable");
    const OpbToken name = token_;
    advance();
    if (token_.is(":")) return skip_section(name.text);
    if (token_.is("*")) advance();
    if (token_.is_name() || token_.is("~"))
      in_.fail(
          "{} is multiplied by another literal; a product of literals is not read, since constraints must be linear",
          excerpt(name.text));
    if (++literals_ > kMaxLiterals) in_.fail("there are more than {} literals", kMaxLiterals);
    diagnostics_.intake().keep_growing(sizeof(Lit) + sizeof(Number));
    linear.add_term(Lit::of(variable(name.text), !is_negated), is_negative ? -coefficient : coefficient);
    seen_[linear.literals.back().var()].is_constrained = true;
  }

  // Its variables are the problem's too.
  void skip_section(std::string_view keyword) {
    if (keyword != "min" && keyword != "max") in_.fail("a line that starts with '{}:' is not read", keyword);
    diagnostics_.warn(in_.line(), "the objective is ignored, and all solutions are counted");
    for (is_objective_ = true; !advance().is(";");) {
      if (token_.is_name()) seen_[variable(token_.text)].is_constrained = true;
      if (token_.kind == OpbToken::Kind::end || comparison()) fail_expecting("';' after the objective");
    }
  }

  [[nodiscard]] std::optional<Comparison> comparison() const {
    return token_.kind == OpbToken::Kind::mark ? comparison_named(token_.text) : std::nullopt;
  }

  void read_statement() {
    Linear linear;
    for (is_objective_ = false; !comparison();) {
      if (token_.is("<==>") || token_.is("<==") || token_.is("==>"))
        in_.fail("an implication like '{}' is not read", token_.text);
      if (!linear.literals.empty() && (token_.is(";") || token_.kind == OpbToken::Kind::end))
        fail_expecting("a comparison, like '>= 1'");
      read_term(linear);
      if (is_objective_ && !linear.literals.empty()) in_.fail("an objective cannot stand within a constraint");
      if (is_objective_) return;
    }
    const Comparison found = *comparison();
    advance();
    const bool is_negative = takes_minus();
    const std::uint64_t line = in_.line();
    const Number bound = integer("the right-hand side");
    if (!token_.is(";") && in_.line() != line) diagnostics_.fail(line, "the constraint does not end with ';'");
    if (!token_.is(";")) fail_expecting("';'");
    linear.compare(found, is_negative ? -bound : bound);
    diagnostics_.intake().keep_growing(sizeof(Linear));
    file_.linears.add(std::move(linear));
  }

  // By PBCount's rule. PBCounter states none.
  void complete_weights() {
    std::vector<bool> is_given(2 * seen_.size());
    for (const CnfFile::Weight& weight : rest_.weights) is_given[weight.lit.code] = true;
    for (std::size_t index = 0; index < completes_.size(); ++index) {
      const auto [value, line, lit] = rest_.weights[index];
      if (is_given[(~lit).code]) continue;
      if (!completes_[index] || value.is_complex())
        diagnostics_.fail(line, "{} has a weight for only one of its literals; give the other a weight too",
                          seen_[lit.var()].name);
      rest_.weights.push_back({value < 1 ? Number(1) - value : 1, line, ~lit});
    }
  }

  // Each variable's final number, from 0.
  std::vector<Var> final_numbers() {
    const auto number_of = [](const Seen& seen) { return number_in(seen.name); };
    const auto named = std::ranges::find(seen_, 0, number_of);
    const auto highest = std::ranges::max_element(seen_, {}, number_of);
    const std::int64_t most = seen_.empty() ? 0 : number_of(*highest);
    const std::int64_t declared = header_.line != 0 ? header_.variables : std::ssize(seen_);
    if (named == seen_.end() && most <= declared) {
      std::vector<Var> numbers;
      for (const Seen& seen : seen_) numbers.push_back(static_cast<Var>(number_of(seen) - 1));
      return numbers;
    }
    if (named == seen_.end() && header_.line == 0)
      diagnostics_.fail(highest->line,
                        "there is {} but not all before it; say how many variables there are, in a header like '* "
                        "#variable= {} #constraint= {}'",
                        highest->name, most, file_.linears.size());
    if (named == seen_.end() && (is_header_a_comment_ || first_numbered_line_ != 0))
      diagnostics_.fail(highest->line, "{} is none of the {} declared variables", highest->name, declared);
    if (std::ssize(seen_) > declared)
      diagnostics_.fail(seen_[declared].line, "{} is one more variable than the {} that the header declares",
                        excerpt(seen_[declared].name), declared);
    if (const auto loose = std::ranges::find(seen_, false, &Seen::is_constrained); loose != seen_.end())
      diagnostics_.fail(loose->line, "this file names its variables, and none is named {}", loose->name);
    return numbers_below(seen_.size());
  }

  void renumber() {
    const std::vector<Var> numbers = final_numbers();
    const auto renamed = [&](Lit lit) { return Lit::of(numbers[lit.var()], lit.positive()); };
    file_.linears.replace(renamed);
    for (Lit& lit : rest_.xors.items()) lit = renamed(lit);
    for (CnfFile::Weight& weight : rest_.weights) weight.lit = renamed(weight.lit);
    for (CnfFile::Shown& shown : rest_.shown) shown.var = numbers[shown.var];
    if (header_.line == 0) header_.variables = static_cast<Var>(seen_.size());
    diagnostics_.intake().keep(sizeof(std::string) * header_.variables);
    file_.names.resize(header_.variables);
    bool are_numbered = true;
    for (Var var = 0; var < seen_.size(); ++var) {
      file_.names[numbers[var]] = printable(seen_[var].name);
      are_numbered = are_numbered && number_in(seen_[var].name) == numbers[var] + 1;
    }
    for (Var var = 0; var < header_.variables && are_numbered; ++var) file_.names[var] = fmt::format("x{}", var + 1);
  }

  Scanner in_;
  Diagnostics& diagnostics_;
  NumberReader numbers_;
  std::string_view line_;  // What is left of it.
  OpbToken token_;
  OpbFile file_;
  CnfFile& rest_ = file_.rest;
  CnfFile::Header& header_ = rest_.header;
  bool is_header_a_comment_ = false;
  bool is_objective_ = false;
  std::uint64_t literals_ = 0;
  std::uint64_t first_numbered_line_ = 0;
  std::vector<bool> completes_;  // By weight: whether its line says what a lone weight means.
  std::map<std::string, Var, std::less<>> numbers_by_name_;
  std::vector<Seen> seen_;
};

}  // namespace

bool is_opb_text(std::string_view start) {
  Scanner scanner(start, "");
  if (!scanner.next_word()) return false;
  if (scanner.peek() == '*' || scanner.peek_word().starts_with("#variable")) return true;
  if (Scanner weight = scanner; weight.accept("w") && weight.peek() == 'x') return true;
  if (scanner.accept("c") || scanner.accept("p")) return false;
  return scanner.rest_of_line().ends_with(';');
}

OpbFile parse_opb(std::string_view text, Diagnostics& diagnostics) { return OpbParser(text, diagnostics).parse(); }

}  // namespace sumout
