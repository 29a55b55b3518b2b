#include "format/network/bif.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "format/text.hpp"
#include "formula/names.hpp"

namespace sumout {
namespace {

// A name is loose if it has blanks or brackets but no quotation marks, as pgmpy writes it. Where such a name is used,
// only its declaration tells where it ends.
using LooseNames = std::set<std::string, std::less<>>;
constexpr std::size_t kLongestLooseName = 200;

struct BifToken {
  std::string_view text;
  bool is_quoted = false;
  bool is_mark = false;
  bool follows_comma = false;
  std::uint64_t line = 0;
};

// Marks, words and quoted text, one ahead. Commas and comments count as blanks.
class BifTokens {
 public:
  explicit BifTokens(Scanner& scanner) : scanner_(scanner) {}

  bool at_end() { return !fetch(); }
  bool accept(std::string_view text) {
    if (!fetch() || is_quoted_ || next_ != text) return false;
    is_fetched_ = false;
    return true;
  }
  void expect(std::string_view text) {
    if (!accept(text)) refuse(fmt::format("'{}'", text));
  }
  std::string_view word(std::string_view what) {
    if (!fetch() || next_.empty() || (!is_quoted_ && is_mark(next_[0]))) refuse(what);
    is_fetched_ = false;
    return next_;
  }
  // Takes all tokens before `end`, and that too.
  std::vector<BifToken> until(std::string_view end) {
    std::vector<BifToken> tokens;
    for (; !accept(end); is_fetched_ = false) {
      if (!fetch() || next_.empty() || (!is_quoted_ && (next_ == ";" || next_ == "{" || next_ == "}")))
        refuse(fmt::format("a name or '{}'", end));
      tokens.push_back({next_, is_quoted_, !is_quoted_ && is_mark(next_[0]), follows_comma_, scanner_.line()});
    }
    return tokens;
  }
  // Takes the longest of the names that comes next, if one does.
  std::optional<std::string> accept_loose(const LooseNames& names) {
    if (names.empty() || !fetch() || is_quoted_) return std::nullopt;
    const std::string_view line(next_.data(), rest_.data() + rest_.size());
    for (std::size_t size = std::min(line.size(), kLongestLooseName); size > 0; --size) {
      if (!ends_word(line.substr(size)) || !names.contains(printable(line.substr(0, size)))) continue;
      rest_ = line.substr(size);
      is_fetched_ = false;
      return printable(line.substr(0, size));
    }
    return std::nullopt;
  }
  // A property is any text up to a semicolon.
  bool skip_property() {
    if (!accept("property")) return false;
    for (bool quoted = false; rest_.empty() || quoted || rest_[0] != ';';) {
      if (rest_.empty()) {
        if (!next_line()) refuse("';' after the property");
        quoted = false;
        continue;
      }
      quoted = quoted != (rest_[0] == '"');
      rest_.remove_prefix(1);
    }
    rest_.remove_prefix(1);
    return true;
  }
  [[noreturn]] void refuse(std::string_view what) {
    if (!fetch()) scanner_.fail("the file is cut off: expected {}", what);
    scanner_.fail("expected {}, found {}", what, excerpt(next_));
  }

 private:
  static bool is_mark(char c) { return std::string_view("{}()[];|").find(c) != std::string_view::npos; }
  static bool is_gap(char c) { return c == ',' || Scanner::is_blank(c); }
  static bool ends_word(std::string_view rest) {
    return rest.empty() || is_mark(rest[0]) || is_gap(rest[0]) || rest[0] == '"' || rest.starts_with("//") ||
           rest.starts_with("/*");
  }

  bool next_line() {
    if (!scanner_.next_line()) return false;
    rest_ = scanner_.rest_of_line();
    return true;
  }

  bool skip_gaps() {
    follows_comma_ = false;
    while (rest_.empty() || is_gap(rest_[0]) || rest_.starts_with("//") || rest_.starts_with("/*")) {
      if (rest_.empty() || rest_.starts_with("//")) {
        rest_ = {};
        if (!next_line()) return false;
      } else if (rest_.starts_with("/*")) {
        for (rest_.remove_prefix(2); rest_.find("*/") == std::string_view::npos;) {
          if (!next_line()) scanner_.fail("the file is cut off: a comment has no end");
        }
        rest_.remove_prefix(rest_.find("*/") + 2);
      } else {
        follows_comma_ = follows_comma_ || rest_[0] == ',';
        rest_.remove_prefix(1);
      }
    }
    return true;
  }

  bool fetch() {
    if (is_fetched_) return true;
    if (!skip_gaps()) return false;
    is_quoted_ = rest_[0] == '"';
    std::size_t size = 1;
    if (is_quoted_) {
      size = rest_.find('"', 1) + 1;
      if (size == 0) scanner_.fail("a quotation mark is not closed on its line");
    }
    while (!is_quoted_ && !is_mark(rest_[0]) && !ends_word(rest_.substr(size))) ++size;
    next_ = is_quoted_ ? rest_.substr(1, size - 2) : rest_.substr(0, size);
    rest_.remove_prefix(size);
    return is_fetched_ = true;
  }

  Scanner& scanner_;
  std::string_view rest_;  // Of the line.
  std::string_view next_;
  bool is_fetched_ = false;
  bool is_quoted_ = false;
  bool follows_comma_ = false;
};

class BifParser {
 public:
  BifParser(Scanner scanner, Diagnostics& diagnostics)
      : scanner_(scanner), in_(scanner_), builder_(Format::bif, scanner_, diagnostics), data_(builder_.data) {}

  ProblemAccess::Data parse() {
    while (!in_.at_end()) {
      if (in_.accept("network")) {
        in_.until("{");
        while (in_.skip_property()) continue;
        in_.expect("}");
      } else if (in_.accept("variable")) {
        read_variable();
      } else if (in_.accept("probability")) {
        read_table();
      } else if (data_.names.empty() && in_.accept("belief")) {
        scanner_.fail("this is Microsoft's DSC format, which is not read; save the network as BIF or NET");
      } else if (data_.names.empty() && in_.accept("net") && !in_.accept("{")) {
        scanner_.fail("{}", kGenieDsl);
      } else {
        in_.refuse("'network', 'variable' or 'probability'");
      }
    }
    if (data_.names.empty()) scanner_.fail("the network has no variable");
    builder_.make_bayesian();
    return std::move(data_);
  }

 private:
  struct Index {
    std::map<std::string, std::uint32_t, std::less<>> numbers;
    LooseNames loose;
  };

  // The tokens together are one name.
  void declare(std::string_view kind, std::span<const BifToken> tokens, Index& index, std::vector<std::string>& names) {
    if (tokens.empty()) scanner_.fail("a {} has no name", kind);
    const bool is_loose = tokens.size() > 1 || tokens[0].is_mark;
    if (is_loose && (tokens[0].line != tokens.back().line || std::ranges::any_of(tokens, &BifToken::is_quoted)))
      scanner_.fail("it is not clear where the {} {} ends; put it in quotation marks", kind, excerpt(tokens[0].text));
    const std::string_view name(tokens[0].text.data(), tokens.back().text.data() + tokens.back().text.size());
    if (is_loose && name.size() > kLongestLooseName)
      scanner_.fail("the {} {} is so long that it needs quotation marks", kind, excerpt(name));
    names.push_back(builder_.declared_name(name));
    if (is_loose) index.loose.insert(names.back());
    if (!index.numbers.try_emplace(names.back(), index.numbers.size()).second)
      scanner_.fail("the {} {} is declared twice", kind, excerpt(names.back()));
  }

  std::uint32_t read_known_name(std::string_view kind, const Index& index, std::span<const std::string> names) {
    std::optional<std::string> name = in_.accept_loose(index.loose);
    if (!name) name = printable(in_.word(kind == "state" ? "a state's name" : "a variable's name"));
    const auto found = index.numbers.find(*name);
    if (found == index.numbers.end()) scanner_.fail("{}", unknown_name(kind, *name, names));
    return found->second;
  }

  // Each word is a state if that gives the declared number. Otherwise commas outside brackets separate the states.
  void read_states(std::string_view declared, std::vector<std::string>& states) {
    const std::vector<BifToken> tokens = in_.until("}");
    const bool by_words = std::ranges::none_of(tokens, &BifToken::is_mark) &&
                          (declared == std::to_string(tokens.size()) ||
                           (declared != "1" && std::ranges::none_of(tokens, &BifToken::follows_comma)));
    Index& index = states_.emplace_back();
    std::ptrdiff_t depth = 0;
    for (std::size_t first = 0, at = 0; at < tokens.size(); ++at) {
      if (tokens[at].is_mark && tokens[at].text != "|")
        depth += tokens[at].text == "(" || tokens[at].text == "[" ? 1 : -1;
      if (!by_words && at + 1 < tokens.size() && (depth > 0 || !tokens[at + 1].follows_comma)) continue;
      declare("state", std::span(tokens).subspan(first, at + 1 - first), index, states);
      first = at + 1;
    }
  }

  void read_variable() {
    declare("variable", in_.until("{"), variables_, data_.names);
    while (in_.skip_property()) continue;
    for (const std::string_view word : {"type", "discrete", "["}) in_.expect(word);
    const std::string_view declared = in_.word("the number of states");
    in_.expect("]");
    in_.expect("{");
    std::vector<std::string>& states = data_.state_names.emplace_back();
    read_states(declared, states);
    if (declared != std::to_string(states.size())) {
      scanner_.fail("{} declares {} states, but lists {}; a name with a comma needs quotation marks",
                    data_.names.back(), excerpt(declared), states.size());
    }
    builder_.add_variable(std::ssize(states));
    in_.accept(";");
    while (in_.skip_property()) continue;
    in_.expect("}");
  }

  std::vector<Number> read_entries(std::size_t wanted, Var child) {
    std::vector<Number> entries;
    while (!in_.accept(";")) entries.push_back(builder_.read_entry(in_.word("a probability or ';'")));
    if (entries.size() != wanted)
      scanner_.fail("the table for {} needs {} numbers here, but has {}", data_.names[child], wanted, entries.size());
    return entries;
  }

  // The index of a row among the table's rows, in which the last parent varies fastest.
  std::size_t read_parent_states(std::span<const Var> parents) {
    std::size_t index = 0;
    for (const Var parent : parents) {
      index =
          index * data_.formula.sizes[parent] + read_known_name("state", states_[parent], data_.state_names[parent]);
    }
    in_.expect(")");
    return index;
  }

  void read_table() {
    const std::uint64_t line = scanner_.line();
    in_.expect("(");
    const Var child = read_known_name("variable", variables_, data_.names);
    in_.accept("|");
    std::vector<Var> parents;
    while (!in_.accept(")")) parents.push_back(read_known_name("variable", variables_, data_.names));
    std::vector<Var> scope{child};
    scope.insert(scope.end(), parents.rbegin(), parents.rend());
    const std::size_t states = data_.formula.sizes[child];
    const std::size_t count = builder_.add_scope(scope) / states;

    std::map<std::size_t, std::vector<Number>> rows;
    std::vector<Number> otherwise;
    const auto add_row = [&](std::size_t index, const std::vector<Number>& row) {
      if (!rows.try_emplace(index, row).second)
        scanner_.fail("the table for {} has this row twice", data_.names[child]);
    };
    for (in_.expect("{"); !in_.accept("}");) {
      if (in_.accept("(")) {
        const std::size_t index = read_parent_states(parents);
        add_row(index, read_entries(states, child));
      } else if (in_.accept("table")) {  // Here the child varies slowest.
        const std::vector<Number> entries = read_entries(states * count, child);
        for (std::size_t index = 0; index < count; ++index) {
          std::vector<Number> row(states);
          for (std::size_t state = 0; state < states; ++state) row[state] = entries[state * count + index];
          add_row(index, row);
        }
      } else if (otherwise.empty() && in_.accept("default")) {
        otherwise = read_entries(states, child);
      } else if (!in_.skip_property()) {
        in_.refuse("a row, 'table' or '}'");
      }
    }
    if (rows.size() < count && otherwise.empty())
      scanner_.fail("the table for {} has {} of its {} rows", data_.names[child], rows.size(), count);
    std::vector<Number> all;
    for (std::size_t index = 0; index < count; ++index) {
      const auto given = rows.find(index);
      const std::vector<Number>& row = given != rows.end() ? given->second : otherwise;
      all.insert(all.end(), row.begin(), row.end());
    }
    builder_.add_rows(all, line);
  }

  Scanner scanner_;
  BifTokens in_;
  NetworkBuilder builder_;
  ProblemAccess::Data& data_;
  Index variables_;
  std::vector<Index> states_;
};

}  // namespace

ProblemAccess::Data parse_bif(Scanner scanner, Diagnostics& diagnostics) {
  return BifParser(scanner, diagnostics).parse();
}

}  // namespace sumout
