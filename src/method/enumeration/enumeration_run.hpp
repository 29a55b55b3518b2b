// Counts by covering the models with cubes of shown values. It needs no plan, and suits formulas with few such cubes.
#pragma once

#include <optional>

#include "method/enumeration/descent.hpp"
#include "method/run.hpp"

namespace sumout {

class EnumerationRun final : public Run {
 public:
  // The formula is not tabular.
  EnumerationRun(const Formula& formula, const Lists<Lit>& implied, const Context& context, Ticks& ticks);

  [[nodiscard]] double progress() const override;
  [[nodiscard]] double share_factor() const override;
  [[nodiscard]] RoundedCount finished_part() const override { return descent_.sum().total(); }
  Counted count() override { return {finished_part()}; }
  std::shared_ptr<const Evaluator> evaluator() override { return descent_.take_evaluator(); }

 private:
  bool resume(Ticks& ticks) override;
  void estimate(double spent_now);

  Budget& budget_;
  Reservation memory_;
  enumeration::Task task_;
  enumeration::Descent descent_;
  std::uint64_t bytes_at_start_;
  double spent_ = 0;
  std::optional<double> log_total_;  // Of the ticks that the whole run is estimated to take.
};

}  // namespace sumout
