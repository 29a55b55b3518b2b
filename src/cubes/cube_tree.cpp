#include "cubes/cube_tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/tuning.hpp"
#include "evaluate/residues.hpp"
#include "plan/planner.hpp"
#include "plan/slicing.hpp"
#include "simplify/reduction.hpp"

namespace sumout {
namespace {

using NodeState = Checkpoint::Node::State;

// A split halves the steps that have its variable, and repeats the others. If those are most, as in a grid, a cube may
// run this many times longer before it is split.
constexpr double kLeastShareHalved = 0.6;
constexpr double kLongerForWhole = 100;
constexpr double kPartForShortTry = 0.125;

// Visits the leaves in order while `visit(index, cube)` is true. It may split the leaf that it sees.
template <class Visit>
void for_each_leaf(const Checkpoint::Component& component, Visit visit) {
  Cube cube;
  for (std::size_t index = 0; index < component.nodes.size(); ++index) {
    if (component.nodes[index].state != NodeState::split && !visit(index, cube)) return;
    if (component.nodes[index].state == NodeState::split) {
      cube.push_back(Lit::of(component.nodes[index].var));
      continue;
    }
    while (!cube.empty() && !cube.back().positive()) cube.pop_back();
    if (!cube.empty()) cube.back() = ~cube.back();
  }
}

struct CubeSplit {
  Var var = kNone;  // kNone if no shown variable is left.
  // The ticks in which tables would count the cube whole, if splitting it would mostly repeat their work. Else 0.
  double better_whole = 0;
};

// On the shown variable that the widest steps of the plan have in common.
CubeSplit choose_split(const Work& work, const Cube& cube, Ticks& ticks) {
  const Reduction reduction(under_cube(work.formula, cube), ticks);
  if (std::ranges::count(reduction.formula.quantifiers, Quantifier::summed) == 0) return {};
  Planner planner(std::make_shared<const Formula>(reduction.formula), 1, ticks);
  planner.suggest(places_of(reduction.original, work.places), ticks);
  std::vector<double> gains = slicing_gains(planner.best(), HUGE_VAL);
  gains.resize(reduction.formula.variables());
  // In a dense formula many tie, and the busiest of them propagates most.
  const double bonus = std::ranges::max(gains) / static_cast<double>(reduction.formula.literals());
  for (const Lit lit : reduction.formula.clauses.items()) gains[lit.var()] += bonus;
  for (Var var = 0; var < gains.size(); ++var) {
    if (reduction.formula.is_hidden(var)) gains[var] = -1;
  }
  const auto best = std::ranges::max_element(gains);
  const TableCost& cost = planner.best().cost;
  const bool repeats = work.engines.has(EngineSet::tables) && *best < kLeastShareHalved * cost.rows;
  return {reduction.original[best - gains.begin()],
          repeats ? 1.5 * cost.ticks * arithmetic_cost(reduction.formula, work.arithmetic, ticks.budget()).ticks : 0};
}

}  // namespace

// Or else returns the ticks, more than `tried`, with which to count it whole.
std::optional<double> CubeTree::split(std::size_t index, const Cube& cube, double tried) {
  Ticks ticks(budget_);
  const auto [var, better_whole] = choose_split(work_, cube, ticks);
  if (var == kNone) return Ticks::kUnlimited;
  if (better_whole > tried && better_whole < kLongerForWhole * least_ticks_) return better_whole;
  std::vector<Checkpoint::Node>& cubes = component_.nodes;
  cubes[index].state = NodeState::split;
  cubes[index].var = var;
  cubes.insert(cubes.begin() + static_cast<std::ptrdiff_t>(index) + 1, 2, Checkpoint::Node());
  return std::nullopt;
}

bool CubeTree::keep_busy(CubeExecutor& executor) {
  const std::size_t size = executor.size();
  const double usual =
      std::max(least_ticks_ * executor.threads(),
               budget_.tuning().cube_share * static_cast<double>(component_.spent) / static_cast<double>(size));
  // While workers lack cubes, short tries bring more.
  const auto open = std::ranges::count(component_.nodes, NodeState::open, &Checkpoint::Node::state);
  const double ticks = cubes_split_themselves_ && std::cmp_less(open, size) ? kPartForShortTry * usual : usual;
  for_each_leaf(component_, [&](std::size_t index, const Cube& cube) {
    if (running_.size() >= size) return false;
    if (component_.nodes[index].state == NodeState::done || running_.contains(cube)) return true;
    const std::optional<double> whole = cube.size() < component_.least_depth ? split(index, cube, ticks) : ticks;
    if (whole) executor.submit(cube, running_[cube] = *whole);
    return true;
  });
  return !running_.empty();
}

// The next cubes are probably as hard as this one, which sets the depth at which they get a try.
void CubeTree::take(const Cube& cube, const CubeResult& result, std::size_t executor_size) {
  const double ticks = running_.at(cube);
  running_.erase(cube);
  const bool is_done = result.nodes[0].state == NodeState::done;
  if (!is_done && ticks >= Ticks::kUnlimited) budget_.out_of_memory();
  component_.spent += static_cast<std::uint64_t>(result.spent);
  const auto depth = static_cast<std::uint32_t>(cube.size());
  const auto enough_for_all =
      static_cast<std::uint32_t>(executor_size > 1 && depth != 0 ? std::bit_width(executor_size) : 0);
  const std::uint32_t easier_by = result.spent < ticks / 16 ? 2 : result.spent < ticks / 3 ? 1 : 0;
  const std::uint32_t fitting = is_done ? depth - std::min(depth, easier_by) : depth + 2;
  cubes_split_themselves_ = result.splits_itself && result.nodes[0].state != NodeState::open;
  component_.least_depth = cubes_split_themselves_ ? 0 : std::max(fitting, enough_for_all);
  for_each_leaf(component_, [&](std::size_t index, const Cube& leaf) {
    if (leaf != cube) return true;
    std::vector<Checkpoint::Node>& nodes = component_.nodes;
    nodes.insert(nodes.erase(nodes.begin() + static_cast<std::ptrdiff_t>(index)), result.nodes.begin(),
                 result.nodes.end());
    if (nodes[index].state == NodeState::open) split(index, cube, ticks);
    return false;
  });
}

double CubeTree::done() const {
  double share = 0;
  for_each_leaf(component_, [&](std::size_t index, const Cube& cube) {
    if (component_.nodes[index].state == NodeState::done) share += std::ldexp(1, -static_cast<int>(cube.size()));
    return true;
  });
  return share;
}

Counted sum_of_cubes(const Checkpoint::Component& component) {
  Counted sum{{0}};
  for (const Checkpoint::Node& node : component.nodes) {
    if (node.state == NodeState::done) sum.count += sum.credit({node.count, node.width, node.methods});
  }
  return sum;
}

}  // namespace sumout
