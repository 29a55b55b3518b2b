// A problem that is simplified and planned once, and then asked many questions.
#pragma once

#include <map>
#include <memory>
#include <string>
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

/// It stays right for any weights and assumptions, so it does without the simplifications that depend on them.
/// Threads may share it. A network, or an assumption about a hidden variable, is planned anew for each question.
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

 private:
  class Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace sumout
