#include "execute/race.hpp"

#include "base/machine.hpp"

namespace sumout {
namespace {

constexpr double kBytesWorthMakingRoom = 1 << 20;
constexpr double kTicksBeforeClauses = 3e8;

Planned accept_tables(const Planned& planned, Preparation& preparation, Budget& budget) {
  const double ticks = preparation.predicted_ticks(planned);
  budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", planned.plan.width(),
                planned.plan.sliced.size(), ticks / 1e9);
  if (planned.cost.bytes > kBytesWorthMakingRoom) release_freed_memory();
  preparation.charge(ticks);
  return planned;
}

}  // namespace

std::optional<Winner> race(Preparation& preparation, const Context& context) {
  std::optional<Contenders> contenders(std::in_place, context);
  for (bool prepares = true; preparation.ticks_left() > 0; prepares = !prepares) {
    const Planned* planned = preparation.plan_for_tables();
    if (planned != nullptr && !contenders->will_beat(preparation.predicted_ticks(*planned))) {
      contenders.reset();
      if (preparation.predicted_ticks(*planned) <= preparation.ticks_left()) {
        return Winner{{}, accept_tables(*planned, preparation, context.budget), {}, {}};
      }
      preparation.charge(2 * preparation.ticks_left());
    } else if (prepares) {
      if (contenders->search_ends_next_turn(preparation.spent())) continue;
      bool stands = true;
      if (auto winner = contenders->meanwhile(preparation.ticks_of_a_round(), [&] { stands = preparation.improve(); }))
        return winner;
      if (stands) continue;
      preparation.hand_back();
      break;
    } else if (std::optional<Winner> winner = contenders->take_turns(preparation)) {
      return winner;
    }
  }
  return std::nullopt;
}

std::optional<Planned> race_tabular(const Formula& formula, const Context& context,
                                    const std::function<bool(Ticks&)>& rival) {
  Ticks unlimited(context.budget);
  if (!context.engines.tables) {
    if (!rival(unlimited)) context.budget.out_of_memory();
    return std::nullopt;
  }
  Parts parts(formula, context, unlimited);
  Preparation preparation(parts, context);
  double next_turn = context.engines.has_only_tables() ? HUGE_VAL : kTicksBeforeClauses;
  while (true) {
    if (const Planned* planned = preparation.plan_for_tables())
      return accept_tables(*planned, preparation, context.budget);
    preparation.advance();
    if (preparation.spent() < next_turn) continue;
    Ticks ticks(context.budget, preparation.spent());
    if (rival(ticks)) return std::nullopt;
    preparation.charge(ticks.spent());
    next_turn = 2 * preparation.spent();
  }
}

}  // namespace sumout
