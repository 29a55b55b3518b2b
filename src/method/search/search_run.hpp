// Runs a plan top-down, by search.
#pragma once

#include "evaluate/run_record.hpp"
#include "method/search/search.hpp"
#include "plan/order_search.hpp"

namespace sumout {

class SearchRun final : public Run {
 public:
  // The plan has no slices. It may be for the formula with chains, which search has no need of: a cache key already
  // says whether a long clause is satisfied so far. For any purpose but a count it records a circuit.
  SearchRun(const Formula& formula, const Lists<Lit>& implied, const Planned& planned, const Context& context);

  [[nodiscard]] int lanes() const override { return team_.lanes(); }
  [[nodiscard]] double progress() const override { return team_.progress(); }
  [[nodiscard]] Lists<Lit> learnt_clauses() const override;
  [[nodiscard]] RoundedCount finished_part() const override;
  Counted count() override;
  std::shared_ptr<const Evaluator> evaluator() override;
  Circuit circuit() override;

  // Between turns of a count: gives up what is under way, and counts under these literals of shown variables instead.
  // The caches and the learnt clauses stay.
  void start_again(std::span<const Lit> assumptions);
  // Between turns after that: how far it has got. A decision may be on a link of an XOR, beyond the formula's
  // variables.
  struct Path {
    std::vector<Lit> decisions;
    std::optional<RoundedCount> count;
  };
  [[nodiscard]] std::vector<Path> paths() const;

  // Of the workers at rest.
  [[nodiscard]] search::Statistics statistics() const;
  [[nodiscard]] std::uint32_t width() const { return width_; }
  [[nodiscard]] const Team& team() const { return team_; }

 private:
  // The formula in clauses alone, with variables and clauses numbered along the plan.
  struct Numbered {
    Numbered(const Formula& given, const Lists<Lit>& given_implied, const Planned& planned, const Context& context);

    Ordering old_variables;
    Formula formula;
    Lists<Lit> implied;
    std::vector<float> priority;
  };

  std::unique_ptr<Worker> new_worker();
  bool resume(Ticks& ticks) override;
  [[nodiscard]] Number total() const;

  RunRecord record_;
  const Context& context_;
  search::Settings settings_;
  Var given_variables_;
  std::uint32_t width_;
  Numbered numbered_;
  Weights weights_;
  mutable search::Commons commons_;
  Team team_;
};

}  // namespace sumout
