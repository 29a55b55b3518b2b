#include "format/cnf/comments.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "format/text.hpp"
#include "formula/size_limits.hpp"
#include "number/parse.hpp"

namespace sumout {
namespace {

struct Directive {
  std::string_view keyword;
  std::string_view advice;
};

constexpr std::string_view kToWeigh = "a weight line starts with 'c p weight'";
constexpr std::string_view kToShow = "a show line starts with 'c p show'";
constexpr std::string_view kNoMaximum = "a count sums over its variables; 'sumout max' follows lines 'c max ... 0'";
constexpr std::string_view kNoQuantifier =
    "a count has no quantifiers, except that 'c p show' hides the other variables";
constexpr std::string_view kToAssume = "an assumption is written as a clause of one literal";
constexpr std::string_view kToScale = "a multiplier is written 'c MUST MULTIPLY BY K'";

// Other tools' keywords, and near misses of ours.
constexpr auto kDirectives = std::to_array<Directive>({
    {"weight", kToWeigh},
    {"weights", kToWeigh},
    {"pweight", kToWeigh},
    {"w", kToWeigh},
    {"complex", kToWeigh},
    {"show", kToShow},
    {"pshow", kToShow},
    {"ind", kToShow},
    {"indep", kToShow},
    {"independent", kToShow},
    {"proj", kToShow},
    {"project", kToShow},
    {"projected", kToShow},
    {"projection", kToShow},
    {"sampling", kToShow},
    {"vp", kToShow},
    {"pv", kToShow},
    {"r", kToShow},
    {"max", kNoMaximum},
    {"min", kNoMaximum},
    {"maximize", kNoMaximum},
    {"maximise", kNoMaximum},
    {"minimize", kNoMaximum},
    {"minimise", kNoMaximum},
    {"exist", kNoQuantifier},
    {"exists", kNoQuantifier},
    {"forall", kNoQuantifier},
    {"assume", kToAssume},
    {"assumptions", kToAssume},
    {"evidence", kToAssume},
    {"multiply", kToScale},
    {"multiplier", kToScale},
});

bool is_keyword(std::string_view word, std::string_view keyword) {
  return std::ranges::equal(word, keyword, {}, Scanner::to_lower);
}

// Prose such as "max 5 rounds" goes on with words.
bool has_only_numbers(Scanner rest) {
  while (resembles_number(rest.peek_word())) rest.word();
  return rest.at_line_end();
}

Number raised_to(const Number& base, std::uint64_t exponent) {
  Number power = 1;
  for (auto bit = std::bit_floor(exponent); bit != 0; bit >>= 1) {
    power *= power;
    if ((exponent & bit) != 0) power *= base;
  }
  return power;
}

}  // namespace

Number read_factor(std::string_view text, NumberReader& numbers, const Scanner& scanner) {
  const std::size_t sign = std::min(text.find("**"), text.find('^'));
  if (sign == std::string_view::npos) return numbers.read(text, "the factor", scanner);
  // Only natural numbers: "-2**2" and "1/2**3" can be read in two ways.
  const auto natural = [&](std::string_view part) {
    Scanner words(part, {});
    words.next_word();
    const std::string_view digits = words.word();
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    if (error != std::errc() || end != digits.end() || !words.at_line_end())
      scanner.fail("the factor {} is not a power of two natural numbers below 2^32, like 2**5", excerpt(text));
    return std::int64_t{value};
  };
  const std::int64_t base = natural(text.substr(0, sign));
  const std::int64_t exponent = natural(text.substr(sign + (text[sign] == '^' ? 1 : 2)));
  if (base > 1 && static_cast<double>(exponent) * std::log2(base) > kMaxVariables)
    scanner.fail("the factor {} is larger than the limit of 2**{}", excerpt(text), kMaxVariables);
  return raised_to(base, exponent);
}

void refuse_if_garbled(Scanner line) {
  const std::string_view text = line.rest_of_line();
  if (text.find(kStrayBytes) == std::string_view::npos) return;
  std::string blanked(text);
  std::ranges::replace_if(
      blanked, [](char c) { return (c & 0x80) != 0; }, ' ');
  Scanner words(blanked, {});
  if (!words.next_word() || !words.accept("c")) return;
  const auto starts = [&](std::string_view first, std::string_view second) {
    Scanner ahead = words;
    return ahead.accept(first) &&
           (second.empty() ? !ahead.at_line_end() && has_only_numbers(ahead) : ahead.accept(second));
  };
  if (starts("p", "weight") || starts("p", "complex") || starts("p", "show") || starts("must", "multiply") ||
      starts("ind", {}) || starts("weights", {}) || starts("max", {}) ||
      (words.accept("t") && words.word().find("mc") != std::string_view::npos))
    line.fail("the line {} is more than a comment, but is in another encoding; save the file as UTF-8", excerpt(text));
}

void warn_if_directive(Scanner comment, Diagnostics& diagnostics) {
  // "cp" and "ct" lack a blank.
  if (comment.accept("t")) {
    const std::string_view task = comment.word();
    if (comment.at_line_end() && (task.ends_with("mc") || task == "amc-complex"))
      diagnostics.warn(comment.line(), "this is taken as a comment; a task line starts with 'c t'");
    return;
  }
  comment.accept("p");
  std::string_view word = comment.word();
  if (is_keyword(word, "multiply")) comment.accept("by");
  if (!resembles_number(comment.peek_word())) return;
  if (word.ends_with(':')) word.remove_suffix(1);
  const auto* found =
      std::ranges::find_if(kDirectives, [&](const auto& each) { return is_keyword(word, each.keyword); });
  if (found == kDirectives.end()) return;
  // The competition's "c r" line names a formula's sources, and a DOI resembles a fraction.
  if (found->keyword == "r" && Scanner(comment).rest_of_line().find_first_of("./") != std::string_view::npos) return;
  if (has_only_numbers(comment) || found->keyword == "weight" || found->keyword == "show")
    diagnostics.warn(comment.line(), "this is taken as a comment, and {} is ignored: {}", excerpt(word), found->advice);
}

}  // namespace sumout
