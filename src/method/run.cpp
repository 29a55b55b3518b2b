#include "method/run.hpp"

#include <stdexcept>

namespace sumout {

Counted Run::count() { throw std::logic_error("the method does not count"); }
std::shared_ptr<const Evaluator> Run::evaluator() { throw std::logic_error("the method makes no evaluator"); }
Circuit Run::circuit() { throw std::logic_error("the method makes no circuit"); }

bool Run::take_turn(Ticks& ticks) {
  const double before = ticks.spent();
  const bool is_finished = resume(ticks);
  const double done = progress();
  const std::lock_guard lock(mutex_);
  history_.push_back({history_.back().spent + ticks.spent() - before, done});
  return is_finished;
}

Run::Moment Run::last() const {
  const std::lock_guard lock(mutex_);
  return history_.back();
}

// The first part of most runs is the easiest, so only the later half counts.
double Run::predicted_ticks() const {
  const std::lock_guard lock(mutex_);
  const Moment now = history_.back();
  if (now.spent == 0) return HUGE_VAL;
  const auto after = std::ranges::upper_bound(history_, now.spent / 2, {}, &Moment::spent);
  const double gain = now.done - after[-1].done;
  return gain > 0 ? (now.spent - after[-1].spent) * std::max(1 - now.done, 1e-3) / gain : HUGE_VAL;
}

}  // namespace sumout
