// Finds the variables and literals that one constraint names.
#pragma once

#include <map>

#include "formula/problem_data.hpp"

namespace sumout {

// That a variable has a state, or has it not.
struct Test {
  Var var;
  State state;
  bool is_negated = false;

  Test operator~() const { return {var, state, !is_negated}; }
  // If the variable has two states.
  [[nodiscard]] Lit literal() const { return Lit::of(var, (state != 0) != is_negated); }
};

// The values of a variable as the user sees it. A literal has 0 and 1.
struct Domain {
  std::vector<std::string> values;
  std::vector<Test> tests;
  std::vector<Number> numbers;  // Empty unless all the values are integers.
};

// It changes nothing that a user can see until declare_new(), so a refused constraint leaves no trace. All its methods
// throw UsageError.
class Resolver {
 public:
  explicit Resolver(ProblemAccess::Data& data);

  // Of a number, or of a text like "a", "-a" or "colour=red".
  Test test(const Word& word, bool may_be_new);
  std::vector<Test> tests(std::span<const Word> words);
  Domain domain(const Word& word);
  Domain numeric(const Word& word);
  // For a new variable.
  void require_unused(std::string_view name) const;
  void declare_new();

 private:
  ProblemAccess::Data& data_;
  std::map<std::string, Var> new_;
};

}  // namespace sumout
