// Counts by covering the models with cubes of shown values. It needs no plan, and suits formulas with few such cubes.
#pragma once

#include <optional>

#include "method/enumeration/blocking.hpp"
#include "method/enumeration/descent.hpp"
#include "method/run.hpp"

namespace sumout {

// The descent and blocking each cover the models on their own. The one that does so faster gets most of the ticks.
class EnumerationRun final : public Run {
 public:
  // The formula is not tabular.
  EnumerationRun(const Formula& formula, const Lists<Lit>& implied, const Context& context, Ticks& ticks);

  [[nodiscard]] double progress() const override;
  [[nodiscard]] double share_factor() const override;
  [[nodiscard]] RoundedCount finished_part() const override;
  Counted count() override { return {complete_->total()}; }
  std::shared_ptr<const Evaluator> evaluator() override { return complete_->take_evaluator(); }

 private:
  bool resume(Ticks& ticks) override;
  void estimate(double spent_now);
  [[nodiscard]] bool is_hopeless() const;
  [[nodiscard]] double blocking_share() const;
  void resume_blocking(Ticks& ticks);

  Budget& budget_;
  Reservation memory_;
  Reservation blocking_memory_{budget_};
  enumeration::Task task_;
  enumeration::CubeSum empty_sum_;
  enumeration::Descent descent_;
  std::uint64_t bytes_at_start_;
  std::optional<enumeration::Blocking> blocking_;
  double spent_ = 0;
  std::optional<double> log_total_;  // Of the ticks that the whole run is estimated to take.
  bool has_dropped_blocking_ = false;
  enumeration::CubeSum* complete_ = nullptr;  // The sum that covers all models, once there is one.
};

}  // namespace sumout
