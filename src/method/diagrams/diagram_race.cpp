#include "method/diagrams/diagram_race.hpp"

#include "control/tuning.hpp"
#include "method/diagrams/diagram_orders.hpp"
#include "method/diagrams/diagram_run.hpp"
#include "method/diagrams/pruning.hpp"
#include "method/diagrams/race.hpp"

namespace sumout {

std::unique_ptr<Run> diagram_race(const Planned& planned, Var given_variables, const Lists<Lit>& implied,
                                  const Context& context, Ticks& ticks) {
  const Tuning& tuning = ticks.tuning();
  const auto width = static_cast<std::uint32_t>(tuning.diagram_width);
  const auto pruned =
      std::make_shared<Planned>(tuning.pruning ? with_pruning(planned, implied, width, ticks) : planned);
  const std::uint32_t tables_below = context.engines.has(EngineSet::table_steps) ? width : 0;
  // Beside search, the spare threads are search's.
  const bool has_threads = !context.engines.has(EngineSet::search);
  std::vector<Entrant> entrants;
  for (std::size_t kind = 0; kind < kDiagramOrders && static_cast<double>(kind) < tuning.diagram_orders; ++kind) {
    entrants.emplace_back([=, &context](Ticks& turn) {
      Ordering order = diagram_order(static_cast<DiagramOrder>(kind), *pruned, given_variables, turn);
      return diagram_run(*pruned, {std::move(order), tables_below, has_threads}, context);
    });
  }
  return race(std::move(entrants), pruned->plan.nodes() + static_cast<double>(pruned->formula->literals()) / 4,
              context.budget);
}

}  // namespace sumout
