// Runs a plan top-down, by search.
#pragma once

#include <deque>

#include "evaluate/run_record.hpp"
#include "method/run.hpp"
#include "method/search/parallel_search.hpp"
#include "plan/order_search.hpp"

namespace sumout {

class SearchRun final : public Run {
 public:
  // The plan has no slices. It may be for the formula with chains, which search has no need of: a cache key already
  // says whether a long clause is satisfied so far. For any purpose but a count it records a circuit, on one thread.
  SearchRun(const Formula& formula, const Lists<Lit>& implied, const Planned& planned, const Context& context,
            int threads);

  [[nodiscard]] double progress() const override { return parallel_.progress(); }
  [[nodiscard]] Lists<Lit> learnt_clauses() const override;
  [[nodiscard]] RoundedCount finished_part() const override;
  Counted count() override;
  std::shared_ptr<const Evaluator> evaluator() override;
  Circuit circuit() override { return search().circuit().trimmed(numbered_.old_variables); }

  // The first thread's.
  [[nodiscard]] const search::Search& search() const { return workers_.front(); }
  [[nodiscard]] const search::ParallelSearch& parallel() const { return parallel_; }

 private:
  // The formula in clauses alone, with variables and clauses numbered along the plan.
  struct Numbered {
    Numbered(const Formula& given, const Lists<Lit>& given_implied, const Planned& planned, const Context& context);

    Ordering old_variables;
    Formula formula;
    Lists<Lit> implied;
    std::vector<float> priority;
  };

  search::Search& add_worker(const Lists<Lit>& implied);
  bool resume(Ticks& ticks) override;
  [[nodiscard]] Roundings roundings() const;

  RunRecord record_;
  const Context& context_;
  search::Settings settings_;  // For each thread.
  Var given_variables_;
  std::uint32_t width_;
  Numbered numbered_;
  Weights weights_;
  std::deque<search::Search> workers_;
  search::ParallelSearch parallel_;
  std::optional<Number> count_;
};

}  // namespace sumout
