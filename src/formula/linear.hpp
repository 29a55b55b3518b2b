// Linear constraints.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/lists.hpp"
#include "formula/literal.hpp"
#include "number/number.hpp"
#include "sumout/problem.hpp"

namespace sumout {

// Says whether a sum of terms lies in a range. All its numbers are integers, of any size. It may repeat a variable.
struct Linear {
  enum class Sense : std::uint8_t {
    inside,
    outside,
    reified,  // The sum is inside just if the *condition* is true.
  };

  // The terms, and then the condition if there is one.
  std::vector<Lit> literals{};
  // A literal's term adds its one coefficient if it is true. A variable of more states stands as its positive literal,
  // and has a coefficient for each state but the first.
  std::vector<Number> coefficients{};
  Number least{};
  Number most{};
  Sense sense = Sense::inside;

  // At least so many of the literals are true.
  static Linear at_least(std::span<const Lit> literals, std::int64_t count);

  void add_term(Lit lit, Number coefficient) {
    assert(sense != Sense::reified);
    literals.push_back(lit);
    coefficients.push_back(std::move(coefficient));
  }
  // The variable adds one number in each of its states.
  void add_term(Var var, std::span<const Number> addends);
  // Called once, when it has all its terms and constants: sets the range and the sense.
  void compare(Comparison comparison, Number bound);
  // Adds a constant to the sum.
  void shift(const Number& constant) {
    least += -constant;
    most += -constant;
  }
  // The condition becomes true just where the constraint has held.
  void reify(Lit condition) {
    assert(sense != Sense::reified);
    literals.push_back(condition ^ (sense == Sense::outside));
    sense = Sense::reified;
  }

  [[nodiscard]] bool is_reified() const { return sense == Sense::reified; }
  [[nodiscard]] std::span<const Lit> terms() const {
    return {literals.data(), literals.size() - (is_reified() ? 1 : 0)};
  }
  [[nodiscard]] Lit condition() const { return literals.back(); }
  [[nodiscard]] bool has_inside(const Number& sum) const { return !(sum < least) && !(most < sum); }
  [[nodiscard]] Number total() const;
  bool operator==(const Linear&) const = default;
};

// Like ">=" or "≥".
std::optional<Comparison> comparison_named(std::string_view mark);

class Linears {
 public:
  void add(Linear linear) {
    literals_ += linear.literals.size();
    numbers_ += linear.coefficients.size() + 2;
    all_.push_back(std::move(linear));
  }
  const Linear& operator[](std::size_t index) const { return all_[index]; }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(all_.size()); }
  [[nodiscard]] bool empty() const { return all_.empty(); }
  [[nodiscard]] std::size_t literals() const { return literals_; }
  [[nodiscard]] std::size_t numbers() const { return numbers_; }
  [[nodiscard]] auto begin() const { return all_.begin(); }
  [[nodiscard]] auto end() const { return all_.end(); }
  // Puts `replacement(lit)` in the place of each literal.
  template <class Replacement>
  void replace(Replacement replacement) {
    for (Linear& linear : all_) {
      for (Lit& lit : linear.literals) lit = replacement(lit);
    }
  }
  bool operator==(const Linears&) const = default;

 private:
  std::vector<Linear> all_;
  std::size_t literals_ = 0;
  std::size_t numbers_ = 0;
};

// The rest is for constraints on Boolean variables.

// The same constraint in *normal form*. Its terms have distinct variables and positive coefficients, the largest
// first. Its range lies within 0 to the total, unless it has no term. If only one end of the range matters, that is the
// lower one, and the sum is not to be outside.
Linear normal_form(Linear linear);

// Adds clauses that say the same as a constraint in normal form, if they have about as few literals. False otherwise.
bool add_as_few_clauses(const Linear& normal, Lists<Lit>& clauses);

// If a constraint in normal form only says that at most one of some literals is true, or exactly one: these literals.
std::vector<Lit> exclusive_literals(const Linear& normal);
// Whether such a constraint also asks for one.
inline bool is_exactly_one(const Linear& normal) { return normal.least == normal.most; }

}  // namespace sumout
