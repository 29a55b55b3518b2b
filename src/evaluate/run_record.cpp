#include "evaluate/run_record.hpp"

#include <algorithm>

namespace sumout {
namespace {

constexpr std::size_t kMostRunsKept = 40;

Journal::Run run_of(std::string_view engine, const Formula& formula, const Plan& plan) {
  const TableCost cost = table_cost(plan);
  Journal::Run run{engine,
                   formula.variables() - formula.links,
                   formula.links,
                   formula.factors(),
                   plan.width(),
                   plan.sliced.size(),
                   cost.ticks / 1e9,
                   cost.bytes,
                   {}};
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    run.steps.push_back({plan.widths[node], static_cast<std::uint32_t>(plan.factors[node].size()),
                         static_cast<std::uint32_t>(plan.removed[node].size()),
                         step_ticks(plan, node) * plan.slices() / 1e9, result_bytes(plan, node)});
  }
  return run;
}

}  // namespace

RunRecord::RunRecord(std::string_view engine, const Formula& formula, const Plan& plan, Budget& budget)
    : engine_(engine), journal_(budget.journal()) {
  if (journal_ == nullptr) return;
  Journal::Run run = run_of(engine, formula, plan);
  journal_->write([&](Journal::Contents& contents) {
    if (contents.runs.size() == kMostRunsKept) {
      contents.runs.erase(
          std::ranges::min_element(contents.runs, {}, [](const auto& entry) { return entry.second.seconds; }));
    }
    run_ = contents.all_runs++;
    contents.runs.emplace(run_, std::move(run));
  });
}

void RunRecord::write_step(std::uint32_t node, std::string_view engine, double seconds, double bytes) const {
  journal_->write([&](Journal::Contents& contents) {
    const auto run = contents.runs.find(run_);
    if (run == contents.runs.end()) return;
    Journal::Step& step = run->second.steps[node];
    step.engine = engine;
    step.seconds += seconds;
    step.bytes = std::max(step.bytes, bytes);
  });
}

void RunRecord::finish() const {
  if (journal_ == nullptr) return;
  journal_->write([&](Journal::Contents& contents) {
    if (const auto run = contents.runs.find(run_); run != contents.runs.end()) run->second.is_finished = true;
  });
}

void note_best_plan(const Planned& planned, double predicted_ticks, Budget& budget) {
  if (budget.journal() == nullptr) return;
  Journal::Run run = run_of("none", *planned.formula, planned.plan);
  run.predicted_seconds = predicted_ticks / 1e9;
  budget.journal()->write([&](Journal::Contents& contents) { contents.best_plan = std::move(run); });
}

}  // namespace sumout
