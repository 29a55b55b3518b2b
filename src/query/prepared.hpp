// What a public Model holds.
#pragma once

#include <mutex>

#include "evaluate/batch.hpp"
#include "evaluate/evaluator.hpp"
#include "formula/problem_data.hpp"
#include "query/setup.hpp"
#include "sumout/model.hpp"

namespace sumout {

class Model::Prepared {
 public:
  // With `compiles`, it answers all questions on a circuit.
  Prepared(Problem given, const Options& options, bool compiles = false);

  // One question: the evaluator and the weights that answer it.
  struct Question {
    std::shared_ptr<const Evaluator> evaluator;
    Formula weighed;            // With no factor.
    std::vector<Lit> excluded;  // The literals that assumptions rule out. They weigh 0.
    Task task;
  };
  // With `may_round`, weights that are given as doubles stay floats, which is far cheaper than making them rationals.
  [[nodiscard]] Question ask(const Scenario& scenario, const Options& options, Budget& budget, bool may_round,
                             Also also = Also::nothing) const;

  [[nodiscard]] Problem network_under(const Scenario& scenario) const;
  [[nodiscard]] Options for_network(Options options) const;
  [[nodiscard]] std::vector<Value> gradient(const Scenario& scenario, bool relative, const Options& options) const;
  [[nodiscard]] std::shared_ptr<const Circuit> circuit(const std::string& assume, const Options& options,
                                                       Budget& budget) const;
  [[nodiscard]] LogCounts log_counts(const Batch& batch, const Options& options) const;

  Problem problem;

 private:
  // A value that is made at its first use. Two threads may both make it, since waiting could outlast a time limit.
  template <class T>
  class Lazy {
   public:
    template <class Make>
    std::shared_ptr<const T> get(Make make) const {
      if (const std::lock_guard lock(mutex_); value_) return value_;
      auto made = std::make_shared<const T>(make());
      const std::lock_guard lock(mutex_);
      return value_ = std::move(made);
    }

   private:
    mutable std::mutex mutex_;
    mutable std::shared_ptr<const T> value_;
  };

  void plan_network(Budget& budget);
  void weigh_one_by_one(const Batch& batch, const Options& options, Budget& budget, LogCounts& result) const;

  Options planning_;
  std::shared_ptr<const Evaluator> evaluator_;
  Formula own_;  // The problem's quantifiers, weights and scale.
  Formula::KnownOrder network_order_;
  Lazy<Circuit> circuit_;  // Without a question's assumptions.
  Lazy<std::optional<BatchCircuit>> batch_circuit_;
};

}  // namespace sumout
