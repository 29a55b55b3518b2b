// Diagrams as a method: several orders of the variables race on the same plan.
#include "method/diagrams/diagram_orders.hpp"
#include "method/diagrams/pruning.hpp"
#include "method/diagrams/race.hpp"
#include "method/method.hpp"
#include "method/plan_run.hpp"

namespace sumout {
namespace {

std::unique_ptr<Run> diagram_race(const Features& features, Ticks& ticks) {
  const Context& context = features.context;
  const Planned& planned = *features.planned;
  const Var given_variables = features.formula->variables();
  const Tuning& tuning = ticks.tuning();
  const auto width = static_cast<std::uint32_t>(tuning.diagram_width);
  const auto pruned =
      std::make_shared<Planned>(tuning.pruning ? with_pruning(planned, features.implied, width, ticks) : planned);
  const std::uint32_t tables_below = context.engines.has(EngineSet::table_steps) ? width : 0;
  std::vector<RunStarter> starters;
  for (std::size_t kind = 0; kind < kDiagramOrders && static_cast<double>(kind) < tuning.diagram_orders; ++kind) {
    starters.emplace_back([=, &context](Ticks& turn) {
      Ordering order = diagram_order(static_cast<DiagramOrder>(kind), *pruned, given_variables, turn);
      return plan_run(*pruned, DiagramSettings{std::move(order), tables_below}, context);
    });
  }
  return race(std::move(starters), pruned->plan.nodes() + static_cast<double>(pruned->formula->literals()) / 4,
              context.budget);
}

// If search is not allowed, diagrams get its share.
double diagram_share(const Features& features) {
  const Tuning& tuning = features.tuning();
  if (!features.planned->formula->is_boolean()) return 0;
  return features.context.engines.has(EngineSet::search) ? tuning.diagram_share : tuning.search_share;
}

}  // namespace

extern const Method kDiagrams{
    .name = "diagram",
    .can = {.purposes = Abilities::kOfAnEvaluator | any_of({Purpose::decision}), .linears = true, .loops = true},
    .needs = {EngineSet::diagrams},
    .restart = Method::Restart::for_plan,
    .suits = diagram_share,
    .start = diagram_race};

}  // namespace sumout
