// Writes an engine's work on a plan into the journal, if there is one.
#pragma once

#include "plan/order_search.hpp"

namespace sumout {

class RunRecord {
 public:
  RunRecord(std::string_view engine, const Formula& formula, const Plan& plan, Budget& budget);

  // The run's clock goes while the timer lives.
  [[nodiscard]] StageTimer turn() const { return {engine_, journal_, run_}; }
  [[nodiscard]] std::string_view engine() const { return engine_; }
  [[nodiscard]] double now() const { return journal_ != nullptr ? journal_->now() : 0; }
  // A step that began at `start` has ended, holding so many bytes. It may run several times.
  void step(std::uint32_t node, std::string_view engine, double start, std::size_t bytes) const {
    if (journal_ != nullptr) write_step(node, engine, now() - start, static_cast<double>(bytes));
  }
  void finish() const;

 private:
  void write_step(std::uint32_t node, std::string_view engine, double seconds, double bytes) const;

  std::string_view engine_;
  Journal* journal_;
  std::uint64_t run_ = 0;
};

void note_best_plan(const Planned& planned, double predicted_ticks, Budget& budget);

}  // namespace sumout
