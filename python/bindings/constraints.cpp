#include "constraints.hpp"

#include <fmt/format.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "formula/names.hpp"
#include "sumout/error.hpp"

namespace sumout::python {
namespace {

using Given = std::variant<std::int64_t, std::string>;

Word word_of(const Given& given) {
  return std::visit([](const auto& each) { return Word(each); }, given);
}

std::vector<Word> words_of(const std::vector<Given>& given) {
  std::vector<Word> words;
  words.reserve(given.size());
  for (const Given& each : given) words.push_back(word_of(each));
  return words;
}

std::optional<Word> word_if_any(const std::optional<Given>& given) {
  return given ? std::optional(word_of(*given)) : std::nullopt;
}

Comparison comparison_of(std::string_view mark) {
  if (const std::optional<Comparison> comparison = comparison_named(mark)) return *comparison;
  throw UsageError(fmt::format("a comparison is one of <, <=, ==, !=, >= and >, and not '{:.20}'", mark));
}

// For each variable of the user's in the list: its place there, its name, and its values unless it is a single one.
auto grouped(const Problem& problem, const std::vector<int>& variables) {
  std::vector<std::tuple<std::size_t, std::string, std::vector<Given>>> result;
  for (const auto& [place, choice] : users_variables(ProblemAccess::data(problem), variables)) {
    auto& values = std::get<2>(result.emplace_back(
        place, choice != nullptr ? choice->name : problem.name(variables[place]), std::vector<Given>()));
    for (std::size_t index = 0; choice != nullptr && index < choice->values.size(); ++index) {
      const std::string& value = choice->values[index];
      values.push_back(choice->is_integer ? Given(std::int64_t{std::stoll(value)}) : Given(value));
    }
  }
  return result;
}

bool is_value(const Problem& problem, int literal) {
  const std::vector<Choice>& choices = ProblemAccess::data(problem).choices;
  const Var var = Lit::from_dimacs(literal).var();
  const auto after = std::ranges::upper_bound(choices, var, {}, &Choice::first);
  return after != choices.begin() && var - after[-1].first < after[-1].values.size();
}

}  // namespace

void bind_constraints(nanobind::class_<Problem>& problems) {
  using nanobind::arg;
  problems.def("add_boolean", &Problem::add_boolean)
      .def("add_integer", &Problem::add_integer)
      .def("add_categorical", [](Problem& problem, std::string_view name,
                                 const std::vector<Given>& values) { problem.add_categorical(name, words_of(values)); })
      .def("add_clause",
           [](Problem& problem, const std::vector<Given>& literals) { problem.add_clause(words_of(literals)); })
      .def("add_xor", [](Problem& problem, const std::vector<Given>& literals) { problem.add_xor(words_of(literals)); })
      .def(
          "add_linear",
          [](Problem& problem, const std::vector<std::pair<Given, Given>>& given, std::string_view comparison,
             const Given& bound, const std::optional<Given>& holds) {
            std::vector<Term> terms;
            terms.reserve(given.size());
            for (const auto& [coefficient, operand] : given) terms.push_back({word_of(coefficient), word_of(operand)});
            problem.add_linear(terms, comparison_of(comparison), word_of(bound), word_if_any(holds));
          },
          arg(), arg(), arg(), arg().none())
      .def(
          "add_cardinality",
          [](Problem& problem, const std::vector<Given>& literals, std::string_view comparison, const Given& count,
             const std::optional<Given>& holds) {
            problem.add_cardinality(words_of(literals), comparison_of(comparison), word_of(count), word_if_any(holds));
          },
          arg(), arg(), arg(), arg().none())
      .def(
          "add_all_different",
          [](Problem& problem, const std::vector<Given>& variables) { problem.add_all_different(words_of(variables)); })
      .def("add_table",
           [](Problem& problem, const std::vector<Given>& variables, const std::vector<std::vector<Given>>& given) {
             std::vector<std::vector<Word>> rows;
             rows.reserve(given.size());
             for (const std::vector<Given>& row : given) rows.push_back(words_of(row));
             problem.add_table(words_of(variables), rows);
           })
      .def("goes_by_name", [](const Problem& problem) { return ProblemAccess::data(problem).goes_by_name; })
      .def("has_choices", [](const Problem& problem) { return !ProblemAccess::data(problem).choices.empty(); })
      .def("is_value", is_value)
      .def("grouped", grouped);
}

}  // namespace sumout::python
