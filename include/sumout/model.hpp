// A problem that is simplified and planned once, and then asked many questions.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "sumout/answer.hpp"
#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout {

/// What one question changes in the problem.
struct Scenario {
  /// W(1), W(-1), W(2), W(-2) and so on, for all variables; those of hidden ones are ignored. Empty keeps the
  /// problem's.
  std::vector<double> weights;
  /// Then these literals get these weights, which are read as by Problem::set_weight().
  std::map<int, std::variant<double, std::string>> changes;
  /// As for Problem::assume().
  std::string assume;
};

/// Many sets of weights for one model.
struct Batch {
  std::size_t members = 0;
  /// For each member in turn, weights as in Scenario. None is negative.
  std::span<const double> weights;
  /// As for Problem::assume(): none, one text for all members, or one for each.
  std::vector<std::string> assume;
};

struct LogCounts {
  /// The natural logarithm of each member's count. If that is 0, this is minus infinity, and its gradient is all 0.
  std::vector<double> values;
  /// Their derivatives by the weights, in the order of those.
  std::vector<double> gradients;
};

/// Both operations are associative and commutative, and multiplication distributes over addition.
template <class T>
struct Semiring {
  T zero;
  T one;
  std::function<T(const T&, const T&)> add;
  std::function<T(const T&, const T&)> multiply;
};

/// It stays right for any weights and assumptions, so it does without the simplifications that depend on them.
/// Threads may share it. An assumption about a hidden variable is planned anew for each question. So is a network, if
/// its evidence is likely to make that pay.
///
/// The options given to the constructor choose the engine and the plan. Those of a question set its digits, its limits
/// and the seed of its samples. The questions are those of sumout.hpp, and throw as they do.
class Model {
 public:
  explicit Model(const Problem& problem, const Options& options = {});

  [[nodiscard]] const Problem& problem() const;

  [[nodiscard]] Answer count(const Scenario& scenario = {}, const Options& options = {}) const;
  [[nodiscard]] Marginals marginals(const Scenario& scenario = {}, const Options& options = {}) const;
  [[nodiscard]] HeaviestModel mpe(const Scenario& scenario = {}, const Options& options = {}) const;
  [[nodiscard]] std::vector<Assignment> sample(std::size_t count, const Scenario& scenario = {},
                                               const Options& options = {}) const;

  /// The count's derivative by each literal's weight, in the order of Scenario::weights. Zero weights have theirs too.
  /// Throws Undefined for a network or a complex weight.
  [[nodiscard]] std::vector<Value> gradient(const Scenario& scenario = {}, const Options& options = {}) const;
  /// The same divided by the count: the derivatives of its natural logarithm. Throws Undefined if the count is 0.
  [[nodiscard]] std::vector<Value> log_gradient(const Scenario& scenario = {}, const Options& options = {}) const;

  /// For learning: in doubles, with no proven digits, but for counts of any size. The first call compiles a circuit if
  /// that is quick, and later ones use it again. Throws Undefined for a network or a negative weight.
  [[nodiscard]] LogCounts log_counts(const Batch& batch, const Options& options = {}) const;

  /// The semiring's sum, over the models, of the product of `value_of(literal)` for each shown variable. The problem's
  /// weights play no part. The first call compiles a circuit, which later ones use again. Throws Undefined for a
  /// network.
  template <class T>
  [[nodiscard]] T evaluate(const Semiring<T>& semiring, const std::type_identity_t<std::function<T(int)>>& value_of,
                           const std::string& assume = {}, const Options& options = {}) const {
    std::vector<T> values{semiring.zero, semiring.one};
    const std::size_t result = for_each_operation(assume, options, [&](const Operation& step) {
      T value = step.literal != 0
                    ? value_of(step.literal)
                    : (step.adds ? semiring.add : semiring.multiply)(values[step.left], values[step.right]);
      if (step.target == values.size()) {
        values.push_back(std::move(value));
      } else {
        values[step.target] = std::move(value);
      }
    });
    return values[result];
  }

 private:
  friend struct ModelAccess;
  // Sets one of a list of values, or appends one. The first two are zero and one.
  struct Operation {
    std::size_t target;
    int literal;  // If 0, it adds or multiplies.
    bool adds;
    std::size_t left;
    std::size_t right;
  };
  // Returns the place of the result.
  std::size_t for_each_operation(const std::string& assume, const Options& options,
                                 const std::function<void(const Operation&)>& perform) const;

  class Prepared;
  explicit Model(std::shared_ptr<const Prepared> prepared) : prepared_(std::move(prepared)) {}
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace sumout
