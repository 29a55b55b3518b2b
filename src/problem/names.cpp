#include "problem/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <optional>

#include "sumout/error.hpp"

namespace sumout {
namespace {

constexpr std::size_t kLongestCompared = 100;
constexpr std::string_view kBlanks = " \t\r\n";

// Levenshtein's, except that a change of case costs less than any other edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  constexpr std::size_t kEdit = 8;
  std::vector<std::size_t> row(b.size() + 1);
  for (std::size_t j = 0; j < row.size(); ++j) row[j] = kEdit * j;
  for (const unsigned char x : a) {
    std::size_t diagonal = std::exchange(row[0], row[0] + kEdit);
    for (std::size_t j = 0; j < b.size(); ++j) {
      const auto y = static_cast<unsigned char>(b[j]);
      const std::size_t change = x == y ? 0 : std::tolower(x) == std::tolower(y) ? 1 : kEdit;
      diagonal = std::exchange(row[j + 1], std::min(diagonal + change, std::min(row[j], row[j + 1]) + kEdit));
    }
  }
  return row.back();
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::optional<std::int64_t> as_integer(std::string_view text) {
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

std::int64_t first_number(const ProblemAccess::Data& data) { return data.formula.is_tabular() ? 0 : 1; }

std::optional<Var> try_variable(const ProblemAccess::Data& data, std::string_view name) {
  const auto named = name.empty() ? data.names.end() : std::ranges::find(data.names, name);
  if (named != data.names.end()) {
    if (std::find(named + 1, data.names.end(), name) != data.names.end()) {
      throw UsageError(fmt::format("several variables are named '{}'; give a number", name));
    }
    return static_cast<Var>(named - data.names.begin());
  }
  const std::int64_t number = as_integer(name).value_or(-1);
  if (data.format == Format::bif || number < first_number(data) ||
      number - first_number(data) >= data.formula.variables())
    return std::nullopt;
  return static_cast<Var>(number - first_number(data));
}

Var find_variable(const ProblemAccess::Data& data, std::string_view name) {
  if (const std::optional<Var> var = try_variable(data, name)) return *var;
  if (data.format == Format::bif || (!data.names.empty() && !as_integer(name)))
    throw UsageError(unknown_name("variable", name, data.names));
  throw UsageError(fmt::format("there is no variable '{}': they are numbered from {} to {}",
                               name.substr(0, kLongestCompared), first_number(data),
                               first_number(data) + data.formula.variables() - 1));
}

// One assumption. A name may hold spaces, or start with a minus sign, so the whole text is tried as a name first.
std::optional<Observation> try_whole(const ProblemAccess::Data& data, std::string_view text) {
  if (data.formula.is_tabular()) return std::nullopt;
  if (const std::optional<Var> var = try_variable(data, text)) return Observation{*var, 1};
  const std::optional<Var> negated = text.starts_with('-') ? try_variable(data, text.substr(1)) : std::nullopt;
  return negated ? std::optional(Observation{*negated, 0}) : std::nullopt;
}

Observation parse_word(const ProblemAccess::Data& data, std::string_view word) {
  if (const std::optional<Observation> seen = try_whole(data, word)) return *seen;
  if (const std::size_t equals = word.find('='); equals != std::string_view::npos) {
    return find_state(data, trimmed(word.substr(0, equals)), trimmed(word.substr(equals + 1)));
  }
  const Var var = find_variable(data, word.substr(word.starts_with('-') ? 1 : 0));
  throw UsageError(fmt::format("a network's variable needs a state, like {}={}", variable_name(data, var),
                               state_names(data, var)[0]));
}

}  // namespace

std::string variable_name(const ProblemAccess::Data& data, Var var) {
  return data.names.empty() || data.names[var].empty() ? std::to_string(var + first_number(data)) : data.names[var];
}

std::vector<std::string> state_names(const ProblemAccess::Data& data, Var var) {
  if (!data.formula.is_tabular()) return {"false", "true"};
  if (!data.state_names.empty()) return data.state_names[var];
  std::vector<std::string> numbers;
  while (numbers.size() < data.formula.sizes[var]) numbers.push_back(std::to_string(numbers.size()));
  return numbers;
}

std::string unknown_name(std::string_view kind, std::string_view name, std::span<const std::string> known) {
  name = name.substr(0, kLongestCompared);
  std::string message = fmt::format("there is no {} '{}'", kind, name);
  const auto nearest = std::ranges::min_element(known, {}, [&](std::string_view other) {
    return other.empty() ? SIZE_MAX : edit_distance(name, other.substr(0, kLongestCompared));
  });
  return nearest == known.end() ? message : fmt::format("{}; did you mean '{}'?", message, *nearest);
}

Observation find_state(const ProblemAccess::Data& data, std::string_view variable, std::string_view state) {
  const Var var = find_variable(data, variable);
  const std::vector<std::string> states = state_names(data, var);
  if (!data.formula.is_tabular() && (state == "0" || state == "1")) return {var, static_cast<State>(state[0] - '0')};
  const auto found = std::ranges::find(states, state);
  if (found == states.end())
    throw UsageError(fmt::format("{}: {}", variable_name(data, var), unknown_name("state", state, states)));
  return {var, static_cast<State>(found - states.begin())};
}

std::vector<Observation> parse_assumptions(const ProblemAccess::Data& data, std::string_view text) {
  std::vector<Observation> result;
  const auto take_until = [](std::string_view& rest, std::string_view ends) {
    const std::string_view part = rest.substr(0, rest.find_first_of(ends));
    rest = trimmed(rest.substr(std::min(part.size() + 1, rest.size())));
    return trimmed(part);
  };
  while (!text.empty()) {
    std::string_view item = take_until(text, ",");
    const std::size_t equals = item.find('=');
    const bool is_one_pair = equals != std::string_view::npos && equals == item.rfind('=') &&
                             try_variable(data, trimmed(item.substr(0, equals)));
    if (is_one_pair || try_whole(data, item)) {
      result.push_back(parse_word(data, item));
      continue;
    }
    while (!item.empty()) {
      const std::string_view word = take_until(item, kBlanks);
      const bool is_final_zero =
          word == "0" && item.empty() && text.empty() && !data.formula.is_tabular();  // As in DIMACS.
      if (!is_final_zero) result.push_back(parse_word(data, word));
    }
  }
  return result;
}

void observe(ProblemAccess::Data& data, Observation seen) {
  if (data.formula.is_tabular()) {
    data.evidence.push_back(seen);
  } else {
    data.formula.clauses.add({Lit::of(seen.var, seen.state != 0)});
  }
}

}  // namespace sumout
