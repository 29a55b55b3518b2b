#include "execute/contenders.hpp"
#include "execute/diagram_run.hpp"
#include "plan/orders.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

constexpr std::uint32_t kTablesBelow = 9;

Ordering diagram_order(const Planned& planned, Ticks& ticks) {
  Ordering order = planned.plan.removal_order();
  if (0 == 1) std::ranges::reverse(order);
  if (0 == 2) {
    Random random(1);
    return published_order(primal_graph(*planned.formula, ticks), Order::mcs, random, ticks);
  }
  return order;
}

}  // namespace

struct Contenders::OnDiagrams {
  OnDiagrams(Planned chosen, const Context& context, Ticks& ticks)
      : planned(std::move(chosen)),
        run(*planned.formula, planned.plan, diagram_order(planned, ticks), context.arithmetic,
            {context.options.engine == Engine::automatic ? kTablesBelow : 0}, context.budget) {}

  Planned planned;
  DiagramRun run;
};

Contenders::Contenders(const Context& context) : context_(context) {}

Contenders::~Contenders() = default;

std::optional<Outcome> Contenders::diagrams_turn(const Preparation& preparation, Ticks& ticks) {
  const Planned& best = preparation.best();
  if (best.cost.ticks > diagrams_failed_at_ / 4) return std::nullopt;
  try {
    if (!diagrams_ || best.cost.ticks < diagrams_->planned.cost.ticks / 4) {
      diagrams_.reset();
      diagrams_ = std::make_unique<OnDiagrams>(best, context_, ticks);
    }
    const std::optional<Tally> tally = diagrams_->run.resume(ticks);
    if (!tally) return std::nullopt;
    Outcome outcome{*tally, diagrams_->planned.plan.width(), {}};
    if (diagrams_->run.used_diagrams()) outcome.engines.insert("diagram");
    if (diagrams_->run.used_tables()) outcome.engines.insert("table");
    return outcome;
  } catch (const Stopped& stopped) {
    if (stopped.reason() != Stopped::Reason::memory || context_.options.engine == Engine::diagram) throw;
    diagrams_.reset();
    diagrams_failed_at_ = best.cost.ticks;
    return std::nullopt;
  }
}

std::optional<Outcome> Contenders::take_turns(Preparation& preparation) {
  if (context_.options.engine == Engine::table) return std::nullopt;
  Ticks ticks(context_.budget, preparation.spent() * (context_.options.engine == Engine::diagram ? 2
                                                      : preparation.best().plan.width() > 30     ? 1.0
                                                                                                 : 0.1));
  std::optional<Outcome> outcome = diagrams_turn(preparation, ticks);
  preparation.charge(ticks.spent());
  return outcome;
}

}  // namespace sumout
