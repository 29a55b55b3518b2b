// Reads texts and shows the results in a form that is easy to compare.
#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "number/big.hpp"
#include "sumout/error.hpp"

namespace sumout::reading {

struct Result {
  std::string factors;      // "1 -2 0 x 3 0"
  std::string weights;      // By literal: "3/10 7/10 1 1"
  std::string quantifiers;  // By variable: "sh"
  std::string scale;
  std::string task;
  Format format = Format::automatic;
  std::vector<std::string> warnings;

  bool operator==(const Result&) const = default;
};

inline void append_word(std::string& text, const std::string& word) { text += (text.empty() ? "" : " ") + word; }

inline std::string spell(const Number& number) {
  const std::string real = to_rational(number.real()).get_str();
  return number.is_complex() ? fmt::format("({},{})", real, to_rational(number.imaginary()).get_str()) : real;
}

inline Result describe(const Problem& problem) {
  const auto& data = ProblemAccess::data(problem);
  const auto& [formula, task, format] = std::tie(data.formula, data.task, data.format);
  Result result;
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    if (formula.is_xor(factor)) append_word(result.factors, "x");
    for (const Lit lit : formula.factor(factor)) append_word(result.factors, std::to_string(lit.dimacs()));
    append_word(result.factors, "0");
  }
  for (const Number& weight : formula.weights) append_word(result.weights, spell(weight));
  for (const Number& factor : formula.scale) append_word(result.scale, spell(factor));
  for (const Quantifier quantifier : formula.quantifiers)
    result.quantifiers += quantifier == Quantifier::summed ? 's' : 'h';
  result.task = task.name();
  result.format = format;
  return result;
}

inline Result parsed(const std::string& bytes, Format format = Format::automatic, bool strict = false) {
  std::vector<std::string> warnings;
  const auto collect = [&](std::string_view warning) { warnings.emplace_back(warning); };
  Result result = describe(parse_problem(bytes, "f", {format, strict, collect}));
  result.warnings = std::move(warnings);
  return result;
}

template <class Action>
std::string input_error_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

inline std::string refusal(const std::string& bytes, Format format = Format::automatic, bool strict = false) {
  return input_error_of([&] { parsed(bytes, format, strict); });
}

}  // namespace sumout::reading
