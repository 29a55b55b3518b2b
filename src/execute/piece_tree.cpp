#include "execute/piece_tree.hpp"

#include <algorithm>
#include <cmath>

#include "plan/slicing.hpp"

namespace sumout {
namespace {

using PieceState = Checkpoint::Piece::State;

// Splitting repeats work. So pieces grow with the count: an interruption loses about this share of it.
constexpr double kShareOfAPiece = 1.0 / 12;

// A split halves the steps that have its variable, and repeats the others. If those are most, as in a grid, a piece may
// run this many times longer before it is split.
constexpr double kLeastShareHalved = 0.6;
constexpr double kLongerForWhole = 100;

// Visits the leaves in order while `visit(index, cube)` is true. It may split the leaf that it sees.
template <class Visit>
void for_each_leaf(const Checkpoint::Component& component, Visit visit) {
  Cube cube;
  for (std::size_t index = 0; index < component.pieces.size(); ++index) {
    if (component.pieces[index].state != PieceState::split && !visit(index, cube)) return;
    if (component.pieces[index].state == PieceState::split) {
      cube.push_back(Lit::of(component.pieces[index].var));
      continue;
    }
    while (!cube.empty() && !cube.back().positive()) cube.pop_back();
    if (!cube.empty()) cube.back() = ~cube.back();
  }
}

struct Split {
  Var var = kNone;  // kNone if no shown variable is left.
  // The ticks in which tables would count the piece whole, if splitting it would mostly repeat their work. Else 0.
  double better_whole = 0;
};

// On the shown variable that the widest steps of the plan have in common.
Split choose_split(const Work& work, const Cube& cube, Ticks& ticks) {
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
  const bool repeats = work.engines.tables && *best < kLeastShareHalved * cost.rows;
  return {reduction.original[best - gains.begin()],
          repeats ? 1.5 * cost.ticks * table_surcharge(reduction.formula, work.arithmetic).ticks : 0};
}

}  // namespace

// Or else returns the ticks, more than `tried`, with which to count it whole.
std::optional<double> PieceTree::split(std::size_t index, const Cube& cube, double tried) {
  Ticks ticks(budget_);
  const auto [var, better_whole] = choose_split(work_, cube, ticks);
  if (var == kNone) return Ticks::kUnlimited;
  if (better_whole > tried && better_whole < kLongerForWhole * least_ticks_) return better_whole;
  std::vector<Checkpoint::Piece>& pieces = component_.pieces;
  pieces[index].state = PieceState::split;
  pieces[index].var = var;
  pieces.insert(pieces.begin() + static_cast<std::ptrdiff_t>(index) + 1, 2, Checkpoint::Piece());
  return std::nullopt;
}

bool PieceTree::keep_busy(Crew& crew) {
  const std::size_t size = crew.size();
  const double ticks =
      std::max(least_ticks_, kShareOfAPiece * static_cast<double>(component_.spent) / static_cast<double>(size));
  for_each_leaf(component_, [&](std::size_t index, const Cube& cube) {
    if (running_.size() >= size) return false;
    if (component_.pieces[index].state == PieceState::done || running_.contains(cube)) return true;
    const std::optional<double> whole = cube.size() < component_.least_depth ? split(index, cube, ticks) : ticks;
    if (whole) crew.submit(cube, running_[cube] = *whole);
    return true;
  });
  return !running_.empty();
}

// The next pieces are probably as hard as this one, which sets the depth at which they get a try.
void PieceTree::take(const Cube& cube, const PieceResult& result, std::size_t crew_size) {
  const double ticks = running_.at(cube);
  running_.erase(cube);
  if (!result.outcome && ticks >= Ticks::kUnlimited) budget_.out_of_memory();
  component_.spent += static_cast<std::uint64_t>(result.spent);
  const auto depth = static_cast<std::uint32_t>(cube.size());
  const auto enough_for_all = static_cast<std::uint32_t>(crew_size > 1 && depth != 0 ? std::bit_width(crew_size) : 0);
  const std::uint32_t easier_by = result.spent < ticks / 16 ? 2 : result.spent < ticks / 3 ? 1 : 0;
  component_.least_depth = std::max(result.outcome ? depth - std::min(depth, easier_by) : depth + 2, enough_for_all);
  for_each_leaf(component_, [&](std::size_t index, const Cube& leaf) {
    if (leaf != cube) return true;
    if (result.outcome) {
      component_.pieces[index] = piece_of(*result.outcome);
    } else {
      split(index, cube, ticks);
    }
    return false;
  });
}

double PieceTree::done() const {
  double share = 0;
  for_each_leaf(component_, [&](std::size_t index, const Cube& cube) {
    if (component_.pieces[index].state == PieceState::done) share += std::ldexp(1, -static_cast<int>(cube.size()));
    return true;
  });
  return share;
}

Outcome sum_of_pieces(const Checkpoint::Component& component) {
  Outcome sum{{0}};
  for (const Checkpoint::Piece& piece : component.pieces) {
    if (piece.state != PieceState::done) continue;
    sum.tally = {sum.tally.value + piece.count, std::max(sum.tally.roundings, piece.double_roundings)};
    sum.other_roundings = std::max(sum.other_roundings, piece.other_roundings) + 1;
    sum.width = std::max(sum.width, piece.width);
    sum.engines |= piece.engines;
  }
  return sum;
}

}  // namespace sumout
