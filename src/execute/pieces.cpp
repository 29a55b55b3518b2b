#include "execute/pieces.hpp"

#include <algorithm>
#include <filesystem>

#include "execute/solve.hpp"
#include "format/bytes.hpp"
#include "format/files.hpp"
#include "plan/slicing.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

using Piece = Checkpoint::Piece;

// Splitting repeats work. So pieces grow with the count: an interruption loses about this share of it.
constexpr double kShareOfAPiece = 1.0 / 12;

bool same_formula(const Formula& a, const Formula& b) {
  return a.clauses == b.clauses && a.xors == b.xors && a.weights == b.weights && a.roles == b.roles &&
         a.scale == b.scale;
}

// The shown variable that the widest steps of a plan have in common, or kNone if no shown variable is left.
Var choose_split(const Formula& formula, std::uint64_t seed, Ticks& ticks) {
  const Reduction reduction(formula, ticks);
  if (std::ranges::count(reduction.formula.roles, Role::shown) == 0) return kNone;
  Planner planner(std::make_shared<const Formula>(reduction.formula), seed, ticks);
  planner.improve(ticks, 0.1);
  std::vector<double> gains = slicing_gains(planner.best(), HUGE_VAL);
  gains.resize(reduction.formula.variables());
  // In a dense formula many tie, and the busiest of them propagates most.
  const double bonus = std::ranges::max(gains) / static_cast<double>(reduction.formula.literals());
  for (const Lit lit : reduction.formula.clauses.items())
    gains[lit.var()] += reduction.formula.is_hidden(lit.var()) ? 0 : bonus;
  return reduction.original[std::ranges::max_element(gains) - gains.begin()];
}

}  // namespace

Pieces::Pieces(std::string path, const Formula& formula, double least_ticks)
    : path_(std::move(path)), least_ticks_(least_ticks), state_{formula, {}} {
  std::error_code ignored;
  if (path_ == "-") throw UsageError("a checkpoint must be a file");
  if (!std::filesystem::exists(path_, ignored)) {
    save();  // Better to learn now than after the first piece that the file cannot be written.
    return;
  }
  if (!std::filesystem::is_regular_file(path_, ignored)) throw InputError(path_, 0, "a checkpoint must be a file");
  state_ = parse_checkpoint(read_bytes(path_), path_);
  if (!same_formula(state_.formula, formula))
    throw InputError(path_, 0, "the checkpoint is for another formula; name another file");
}

void Pieces::save() const { write_file(path_, checkpoint_text(state_)); }

Checkpoint::Pass& Pieces::find_pass(std::string_view purpose, const Formula& formula, const Context& context) {
  for (Checkpoint::Pass& pass : state_.passes) {
    if (pass.purpose == purpose && pass.bits == context.arithmetic.bits) return pass;
  }
  Checkpoint::Pass pass{std::string(purpose), context.arithmetic.bits, {}, {}};
  pass.scale = prepare_all(formula, context, least_ticks_,
                           [&](Preparation& preparation) { pass.components.push_back({*preparation.formula()}); });
  state_.passes.push_back(std::move(pass));
  save();
  return state_.passes.back();
}

// Counts the piece, or splits it.
void Pieces::work_on(Checkpoint::Component& component, std::size_t index, std::span<const Lit> cube,
                     const Context& context) {
  Formula formula = component.formula;
  for (const Lit lit : cube) formula.clauses.add({lit});
  const double limit = std::max(least_ticks_, kShareOfAPiece * static_cast<double>(component.spent));
  Ticks ticks(context.budget, limit);
  std::optional<Outcome> outcome;
  if (cube.size() >= component.least_depth) outcome = solve_within(formula, context, ticks);
  double spent = ticks.spent();
  if (!outcome) {
    Ticks choosing(context.budget, limit / 16);
    const Var var = choose_split(formula, context.options.seed, choosing);
    if (var != kNone) {
      // A try that gave up early still counts in full, so that pieces grow when splitting does not help.
      component.spent += static_cast<std::uint64_t>(spent != 0 ? limit : choosing.spent());
      component.pieces[index].state = Piece::State::split;
      component.pieces[index].var = var;
      component.pieces.insert(component.pieces.begin() + static_cast<std::ptrdiff_t>(index) + 1, 2, Piece());
      return;
    }
    Ticks unlimited(context.budget, Ticks::kUnlimited);
    outcome = solve_within(formula, context, unlimited);
    spent = unlimited.spent();
  }
  component.spent += static_cast<std::uint64_t>(spent);
  // The next pieces are probably as hard as this one.
  const std::uint32_t easier_by = spent < limit / 16 ? 3 : spent < limit / 3 ? 1 : 0;
  component.least_depth = std::max<std::size_t>(cube.size(), easier_by) - easier_by;
  component.pieces[index] = {
      Piece::State::done, 0, outcome->tally.value, outcome->tally.roundings, outcome->other_roundings, outcome->width,
      outcome->engines};
}

Outcome Pieces::count_component(Checkpoint::Component& component, const Context& context) {
  Outcome sum{{0}};
  std::vector<Lit> cube;
  for (std::size_t index = 0; index < component.pieces.size(); ++index) {
    if (component.pieces[index].state == Piece::State::open) {
      work_on(component, index, cube, context);
      save();
      context.budget.detail("checkpoint: {} pieces, the last at depth {}", component.pieces.size() / 2 + 1,
                            cube.size());
    }
    const Piece& piece = component.pieces[index];
    if (piece.state == Piece::State::split) {
      cube.push_back(Lit::of(piece.var));
      continue;
    }
    sum.tally = {sum.tally.value + piece.count, std::max(sum.tally.roundings, piece.double_roundings)};
    sum.other_roundings = std::max(sum.other_roundings, piece.other_roundings) + 1;
    sum.width = std::max(sum.width, piece.width);
    sum.engines |= piece.engines;
    while (!cube.empty() && !cube.back().positive()) cube.pop_back();
    if (!cube.empty()) cube.back() = ~cube.back();
  }
  return sum;
}

Outcome Pieces::count(std::string_view purpose, const Formula& formula, const Context& context) {
  Checkpoint::Pass& pass = find_pass(purpose, formula, context);
  Outcome outcome;
  for (Checkpoint::Component& component : pass.components) {
    if (!outcome.tally.value.is_zero()) outcome.multiply(count_component(component, context));
  }
  outcome.multiply(scale_outcome(pass.scale, context.arithmetic));
  return outcome;
}

}  // namespace sumout
