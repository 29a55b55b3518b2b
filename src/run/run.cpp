#include "run/run.hpp"

#include "control/tuning.hpp"

namespace sumout {

bool Run::take_turn(Ticks& ticks) {
  const double before = ticks.spent();
  const bool is_finished = resume(ticks);
  const double done = progress();
  spent_ += ticks.spent() - before;
  recent_ticks_ = ticks.tuning().pace_memory * recent_ticks_ + ticks.spent() - before;
  recent_gain_ = ticks.tuning().pace_memory * recent_gain_ + std::max(done - std::exchange(done_, done), 0.0);
  return is_finished;
}

}  // namespace sumout
