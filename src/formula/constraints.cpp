// The part of Problem that takes variables and constraints by name.
#include <fmt/format.h>

#include <set>

#include "formula/names.hpp"
#include "formula/resolver.hpp"
#include "formula/size_limits.hpp"
#include "number/big.hpp"
#include "number/parse.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

using Clause = std::vector<Test>;

Number integer_of(const Word& word, std::string_view what) {
  if (word.number) return *word.number == INT64_MIN ? Number(*word.number + 1) - 1 : Number(*word.number);
  try {
    if (Number number = parse_number(word.text); !number.is_complex() && denominator(number) == 1) return number;
  } catch (const BadNumber& error) {
    throw UsageError(fmt::format("{} '{:.40}' {}", what, word.text, error.what()));
  }
  throw UsageError(
      fmt::format("{} '{:.40}' is no integer; multiply the constraint until all its numbers are", what, word.text));
}

void add_test(const Formula& formula, Linear& linear, Test test, const Number& coefficient) {
  if (test.var >= formula.variables() || formula.states(test.var) == 2)
    return linear.add_term(test.literal(), coefficient);
  std::vector<Number> addends(formula.states(test.var), test.is_negated ? coefficient : 0);
  addends[test.state] = test.is_negated ? 0 : coefficient;
  linear.add_term(test.var, addends);
}

void check_room(const Formula& formula, std::size_t literals) {
  if (formula.literals() + literals > kMaxLiterals)
    throw UsageError(fmt::format("a problem has at most {} literals", kMaxLiterals));
}

Linear count_of(const Formula& formula, std::span<const Test> tests, Comparison comparison, const Number& count) {
  Linear linear;
  for (const Test test : tests) add_test(formula, linear, test, 1);
  linear.compare(comparison, count);
  return linear;
}

// A network's states have no literals, so its clauses are sums.
void add_tests(ProblemAccess::Data& data, const Clause& clause) {
  Formula& formula = data.formula;
  check_room(formula, clause.size());
  if (data.is_network()) return formula.linears.add(count_of(formula, clause, Comparison::at_least, 1));
  for (const Test test : clause) formula.clauses.push(test.literal());
  formula.clauses.close();
}

// The rows are sorted, and agree in the columns that the clause rules out. Each start of a row allows some values in
// the next column, so the table needs no variable of its own.
void add_rows(ProblemAccess::Data& data, std::span<const Domain> columns, std::span<const std::vector<State>> rows) {
  struct Start {
    std::span<const std::vector<State>> rows;
    std::size_t column;
  };
  for (std::vector<Start> open{{rows, 0}}; !open.empty();) {
    const auto [alike, column] = open.back();
    open.pop_back();
    const std::vector<Test>& tests = columns[column].tests;
    Clause clause;
    for (std::size_t before = 0; before < column; ++before) clause.push_back(~columns[before].tests[alike[0][before]]);
    std::vector<bool> is_allowed(tests.size());
    for (std::size_t first = 0, end = 0; first < alike.size(); first = end) {
      while (end < alike.size() && alike[end][column] == alike[first][column]) ++end;
      is_allowed[alike[first][column]] = true;
      if (column + 1 < columns.size()) open.push_back({alike.subspan(first, end - first), column + 1});
    }
    const auto forbidden = std::ranges::count(is_allowed, false);
    for (State value = 0; value < tests.size(); ++value) {
      if (forbidden == 1 ? !is_allowed[value] : is_allowed[value])
        clause.push_back(forbidden == 1 ? ~tests[value] : tests[value]);
    }
    if (forbidden != 0) add_tests(data, clause);
  }
}

// A constraint between two variables of many values propagates far better as the table of its pairs.
bool add_as_table(ProblemAccess::Data& data, std::span<const std::pair<Number, Domain>> terms, Comparison comparison,
                  const Number& bound) {
  constexpr std::size_t kMostPairs = 1 << 14;
  if (terms.size() != 2 || terms[0].second.tests.size() * terms[1].second.tests.size() > kMostPairs) return false;
  std::vector<std::vector<State>> rows;
  for (State first = 0; first < terms[0].second.tests.size(); ++first) {
    for (State second = 0; second < terms[1].second.tests.size(); ++second) {
      Linear constant;
      constant.compare(comparison, bound - terms[0].first * terms[0].second.numbers[first] -
                                       terms[1].first * terms[1].second.numbers[second]);
      if (constant.has_inside(0) == (constant.sense == Linear::Sense::inside)) rows.push_back({first, second});
    }
  }
  add_rows(data, std::array{terms[0].second, terms[1].second}, rows);
  return true;
}

void add_sum(ProblemAccess::Data& data, Resolver& resolver, Linear linear, const std::optional<Word>& holds) {
  if (holds) {
    const Test test = resolver.test(*holds, true);
    if (test.var < data.formula.variables() && data.formula.states(test.var) != 2)
      throw UsageError("in a network, only a variable of two states can say whether a constraint holds");
    linear.reify(test.literal());
  }
  check_room(data.formula, linear.literals.size());
  resolver.declare_new();
  data.formula.linears.add(std::move(linear));
}

}  // namespace

int Problem::add_boolean(std::string_view name) {
  Resolver(*data_).require_unused(name);
  const int variable = add_variable(name);
  data_->goes_by_name = true;
  return variable;
}

void Problem::add_integer(std::string_view name, std::int64_t least, std::int64_t most) {
  if (least > most || static_cast<std::uint64_t>(most) - static_cast<std::uint64_t>(least) >= kMaxStates)
    throw UsageError(fmt::format("{}: a variable has 1 to {} values, so it cannot run from {} to {}", name, kMaxStates,
                                 least, most));
  std::vector<Word> values;
  for (std::int64_t offset = 0; offset <= most - least; ++offset) values.emplace_back(least + offset);
  add_categorical(name, values);
}

void Problem::add_categorical(std::string_view name, const std::vector<Word>& values) {
  Resolver resolver(*data_);
  resolver.require_unused(name);
  if (values.empty() || std::ssize(values) > kMaxStates)
    throw UsageError(fmt::format("{}: a variable has 1 to {} values, not {}", name, kMaxStates, values.size()));
  Choice choice{std::string(name), data_->formula.variables(), {}, true};
  std::set<std::string> seen;
  for (const Word& value : values) {
    choice.is_integer = choice.is_integer && value.number;
    if (!seen.insert(choice.values.emplace_back(value.as_text())).second)
      throw UsageError(fmt::format("{}: the value '{}' is listed twice", name, choice.values.back()));
    if (choice.values.back().empty()) throw UsageError(fmt::format("{}: a value cannot be empty", name));
    resolver.require_unused(choice.name_of(choice.values.back()));
  }
  check_room(data_->formula, values.size());
  if (std::ssize(values) > kMaxVariables - variables())
    throw UsageError(fmt::format("a problem has at most {} variables", kMaxVariables));
  Linear one{.least = 1, .most = 1};
  for (const std::string& value : choice.values) one.add_term(Lit::from_dimacs(add_variable(choice.name_of(value))), 1);
  data_->formula.linears.add(std::move(one));
  data_->choices.push_back(std::move(choice));
  data_->goes_by_name = true;
}

int Problem::literal(std::string_view text) const {
  if (is_network()) throw UsageError("a network's states have no literals");
  const std::vector<Observation> seen = parse_assumptions(*data_, text);
  if (seen.size() != 1) throw UsageError(fmt::format("'{}' is not one literal", text));
  return Lit::of(seen[0].var, seen[0].state != 0).dimacs();
}

void Problem::add_clause(std::span<const Word> literals) {
  Resolver resolver(*data_);
  const Clause clause = resolver.tests(literals);
  check_room(data_->formula, clause.size());
  resolver.declare_new();
  add_tests(*data_, clause);
}

void Problem::add_xor(std::span<const Word> literals) {
  if (is_network()) throw UsageError("a network takes clauses and linear constraints, but no XORs");
  Resolver resolver(*data_);
  const Clause parity = resolver.tests(literals);
  check_room(data_->formula, parity.size());
  resolver.declare_new();
  for (const Test test : parity) data_->formula.xors.push(test.literal());
  data_->formula.xors.close();
}

void Problem::add_linear(const std::vector<Term>& terms, Comparison comparison, const Word& bound,
                         const std::optional<Word>& holds) {
  Resolver resolver(*data_);
  const Number right = integer_of(bound, "the bound");
  std::vector<std::pair<Number, Domain>> resolved;
  resolved.reserve(terms.size());
  for (const auto& [coefficient, operand] : terms)
    resolved.emplace_back(integer_of(coefficient, "the coefficient"), resolver.numeric(operand));
  const bool has_many_values =
      std::ranges::any_of(resolved, [](const auto& term) { return term.second.tests.size() > 2; });
  if (!holds && has_many_values && add_as_table(*data_, resolved, comparison, right)) return;
  Linear linear;
  for (const auto& [coefficient, domain] : resolved) {
    linear.shift(coefficient * domain.numbers[0]);
    for (State value = 1; value < domain.tests.size(); ++value)
      add_test(data_->formula, linear, domain.tests[value], coefficient * (domain.numbers[value] - domain.numbers[0]));
  }
  linear.compare(comparison, right);
  add_sum(*data_, resolver, std::move(linear), holds);
}

void Problem::add_cardinality(const std::vector<Word>& literals, Comparison comparison, const Word& count,
                              const std::optional<Word>& holds) {
  Resolver resolver(*data_);
  add_sum(*data_, resolver,
          count_of(data_->formula, resolver.tests(literals), comparison, integer_of(count, "the count")), holds);
}

// If there are no more values than variables, each is taken.
void Problem::add_all_different(const std::vector<Word>& variables) {
  Resolver resolver(*data_);
  std::map<std::string, Clause> by_value;
  std::size_t literals = 0;
  for (const Word& variable : variables) {
    const Domain domain = resolver.domain(variable);
    literals += domain.tests.size();
    for (State value = 0; value < domain.tests.size(); ++value)
      by_value[domain.values[value]].push_back(domain.tests[value]);
  }
  check_room(data_->formula, literals);
  const Comparison comparison = by_value.size() <= variables.size() ? Comparison::equal : Comparison::at_most;
  for (const auto& [value, tests] : by_value)
    data_->formula.linears.add(count_of(data_->formula, tests, comparison, 1));
}

void Problem::add_table(const std::vector<Word>& variables, const std::vector<std::vector<Word>>& rows) {
  Resolver resolver(*data_);
  if (variables.empty()) throw UsageError("a table needs a variable");
  std::vector<Domain> columns;
  std::vector<std::map<std::string, State>> places;
  for (const Word& variable : variables) {
    places.emplace_back();
    for (State place = 0; const std::string& value : columns.emplace_back(resolver.domain(variable)).values)
      places.back()[value] = place++;
  }
  std::vector<std::vector<State>> allowed;
  for (const std::vector<Word>& row : rows) {
    if (row.size() != columns.size())
      throw UsageError(fmt::format("the table has {} variables, but a row of {} values", columns.size(), row.size()));
    std::vector<State> states;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const auto place = places[column].find(row[column].as_text());
      if (place != places[column].end()) {
        states.push_back(place->second);
      } else if (!row[column].number || columns[column].numbers.empty()) {
        throw UsageError(fmt::format("{}: {}", variables[column].as_text(),
                                     unknown_name("value", row[column].as_text(), columns[column].values)));
      }
    }
    if (states.size() == row.size()) allowed.push_back(std::move(states));
  }
  std::ranges::sort(allowed);
  add_rows(*data_, columns, allowed);
}

std::map<std::string, std::string> Problem::values(const Assignment& model, const std::vector<int>& variables) const {
  const std::vector<int> listed = variables.empty() ? shown() : variables;
  if (model.size() != listed.size())
    throw UsageError(fmt::format("an assignment to {} variables cannot have {} states", listed.size(), model.size()));
  std::map<std::string, std::string> result;
  for (const auto& [place, choice] : users_variables(*data_, listed)) {
    if (choice != nullptr) {
      const auto members = std::span(model).subspan(place, choice->values.size());
      result[choice->name] = choice->values.at(std::ranges::find(members, 1) - members.begin());
    } else if (model[place] >= 0) {
      result[name(listed[place])] = states(listed[place]).at(model[place]);
    }
  }
  return result;
}

std::map<std::string, std::map<std::string, Value>> Problem::probabilities(const Marginals& marginals) const {
  std::vector<int> listed;
  for (const Marginals::Variable& entry : marginals.variables) listed.push_back(entry.variable);
  std::map<std::string, std::map<std::string, Value>> result;
  for (const auto& [place, choice] : users_variables(*data_, listed)) {
    const std::vector<std::string> own = choice != nullptr ? choice->values : states(listed[place]);
    for (std::size_t value = 0; value < own.size(); ++value) {
      result[choice != nullptr ? choice->name : name(listed[place])][own[value]] =
          choice != nullptr ? marginals.variables[place + value].probabilities[1]
                            : marginals.variables[place].probabilities[value];
    }
  }
  return result;
}

}  // namespace sumout
