// The other way of the diagram method: it builds the function of each gate over the inputs, from the bottom up, and
// follows no plan. No gate is ever a variable of a diagram, so equal functions merge however they were written.
#include "diagram/join.hpp"
#include "evaluate/circuit_evaluator.hpp"
#include "formula/footprint.hpp"
#include "formula/running_sum.hpp"
#include "method/diagrams/module_circuit.hpp"
#include "method/diagrams/race.hpp"
#include "method/method.hpp"

namespace sumout {
namespace {

using diagram::Diagram;

// From 1 at 0, through a half at 1.
double falling(double ratio) { return 1 / (1 + ratio * ratio); }

// What the runs with different orders share.
struct Composition {
  Composition(std::shared_ptr<const Formula> given, Netlist whole, const std::vector<bool>& is_hidden, Ticks& ticks)
      : formula(std::move(given)),
        netlist(std::move(whole)),
        modules(netlist, is_hidden, ticks),
        nodes(modules.netlist.nodes()) {
    for (Var var = 0; var < formula->variables(); ++var) {
      const bool is_input = netlist.value_of[var] == Lit::of(var);
      if (is_hidden[var] == is_input) (is_input ? hidden_inputs : shown_gates).push_back(var);
      nodes.quantifiers[var] = formula->quantifiers[var];
    }
  }

  std::shared_ptr<const Formula> formula;
  Netlist netlist;
  Modules modules;
  Formula nodes;  // With a variable for each, and no factor.
  Weights weights{nodes, {}};
  std::vector<Var> hidden_inputs;
  std::vector<Var> shown_gates;
};

// The circuit knows only the inputs.
class ComposedEvaluator final : public Evaluator {
 public:
  ComposedEvaluator(std::shared_ptr<const Composition> composition, std::shared_ptr<const Evaluator> of_inputs)
      : composition_(std::move(composition)), of_inputs_(std::move(of_inputs)) {}

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    return of_inputs_->count(weights, context);
  }
  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    return of_inputs_->differentiate(weights, context);
  }
  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    std::optional<Draws> draws = of_inputs_->draw(weights, count, chooser, context);
    for (std::size_t index = 0; draws && index < count && !composition_->shown_gates.empty(); ++index) {
      context.budget.check();
      complete(composition_->netlist, (*draws)[index]);
    }
    return draws;
  }

 private:
  std::shared_ptr<const Composition> composition_;
  std::shared_ptr<const Evaluator> of_inputs_;
};

class ComposingRun final : public Run {
 public:
  ComposingRun(std::shared_ptr<const Composition> composition, GateOrder order, const Context& context, Ticks& ticks)
      : composition_(std::move(composition)),
        context_(context),
        walk_(walk_gates(modules_, order, ticks)),
        engine_(composition_->nodes, composition_->weights, walk_.variables, context.budget),
        circuit_(*composition_->formula, modules_, walk_.variables, context.budget),
        functions_(netlist_.nodes()),
        uses_left_(modules_.uses) {}

  [[nodiscard]] double progress() const override {
    return static_cast<double>(operands_done_) / static_cast<double>(netlist_.operands.items().size());
  }

  Counted count() override {
    const std::shared_ptr<const Evaluator> found = evaluator();
    return found ? found->count(composition_->formula->weights, context_) : Counted{{0}};
  }
  std::shared_ptr<const Evaluator> evaluator() override {
    const Roundings at_modules{0, circuit_.modules_added()};
    Circuit circuit = std::move(circuit_).finish(composition_->shown_gates);
    if (circuit.root() == kNone) return nullptr;
    return std::make_shared<ComposedEvaluator>(composition_, circuit_evaluator(std::move(circuit), 0, at_modules));
  }
  Circuit circuit() override { return std::move(circuit_).finish(composition_->shown_gates); }

 private:
  bool resume(Ticks& ticks) override {
    const StageTimer timer("diagram", context_.budget.journal());
    for (; next_ < walk_.gates.size(); ++next_) {
      if (ticks.exhausted()) return false;
      const Var gate = walk_.gates[next_];
      if (next_ % 64 == 0) context_.budget.progress("diagrams: gate {} of {}", next_ + 1, walk_.gates.size());
      std::optional<Diagram> function = netlist_.sum_of[gate] != kNone ? sum(gate, ticks) : conjunction(gate, ticks);
      if (!function) return false;
      operands_done_ += netlist_.operands[gate].size();
      if (modules_.is_module[gate]) {
        circuit_.add(gate, *function, ticks);
      } else {
        functions_[gate][1] = std::move(*function);
      }
    }
    return true;
  }

  // It cannot pause, so it waits until the run has saved up the ticks.
  std::optional<Diagram> sum(Var gate, Ticks& ticks) {
    const double moves = (spent() + ticks.spent() + ticks.left()) / RunningSum::kTicksForAMove;
    std::optional<Diagram> function = moves >= 2 * failed_moves_
                                          ? engine_.of_linear(netlist_.sums[netlist_.sum_of[gate]], moves, ticks)
                                          : std::nullopt;
    failed_moves_ = function ? 0 : moves >= 2 * failed_moves_ ? moves : failed_moves_;
    if (!function) ticks.spend(static_cast<std::size_t>(ticks.left()));
    return function;
  }

  std::optional<Diagram> conjunction(Var gate, Ticks& ticks) {
    if (!join_) {
      std::vector<Lit> literals;
      std::vector<Diagram> operands;
      for (const Lit operand : netlist_.operands[gate])
        modules_.is_variable(operand.var()) ? literals.push_back(operand) : operands.push_back(take(operand, ticks));
      if (!literals.empty()) operands.push_back(engine_.of_cube(literals));
      ticks.spend(200 + 30 * literals.size());
      const bool is_root = gate == netlist_.root.var();
      const std::span<const Var> removed = is_root ? composition_->hidden_inputs : std::span<const Var>();
      if (operands.size() == 1 && removed.empty()) return std::move(operands[0]);
      join_.emplace(engine_, std::span<const std::uint32_t>(), std::move(operands), removed, ticks);
    }
    std::optional<Diagram> function = join_->resume(ticks);
    if (function) join_.reset();
    return function;
  }

  // A gate's diagrams are freed at its last use.
  Diagram take(Lit lit, Ticks& ticks) {
    std::array<Diagram, 2>& both = functions_[lit.var()];
    if (!both[lit.state()].forest) both[0] = engine_.negation(both[1], ticks);
    Diagram function = both[lit.state()];
    if (--uses_left_[lit.var()] == 0) both = {};
    return function;
  }

  std::shared_ptr<const Composition> composition_;
  const Modules& modules_ = composition_->modules;
  const Netlist& netlist_ = modules_.netlist;
  const Context& context_;
  GateWalk walk_;
  diagram::Diagrams engine_;
  ModuleCircuit circuit_;
  std::vector<std::array<Diagram, 2>> functions_;  // By node: its negation, once that is needed, and itself.
  std::vector<std::uint32_t> uses_left_;
  std::size_t next_ = 0;
  std::size_t operands_done_ = 0;
  std::optional<diagram::Join> join_;
  double failed_moves_ = 0;
};

// Composing mostly ends soon or never. So its share starts high, if gates are nearly all that the formula has, and
// falls.
class OrderRace final : public Run {
 public:
  OrderRace(const std::shared_ptr<const Composition>& composition, double likeness, const Context& context)
      : likeness_(likeness), tuning_(context.budget.tuning()) {
    std::vector<RunStarter> starters;
    for (const GateOrder order : {GateOrder::latest_first, GateOrder::lightest_first})
      starters.emplace_back([composition, order, &context](Ticks& ticks) {
        return std::make_unique<ComposingRun>(composition, order, context, ticks);
      });
    const Netlist& netlist = composition->modules.netlist;
    race_ = race(std::move(starters), static_cast<double>(netlist.nodes() + netlist.operands.items().size()),
                 context.budget);
  }

  [[nodiscard]] double progress() const override { return race_->progress(); }
  [[nodiscard]] double share_factor() const override {
    constexpr double kLeastFactor = 0.05;
    constexpr double kLeastProgress = 0.1;
    const double in_all = spent() / std::max(progress(), kLeastProgress);
    return likeness_ * std::max(falling(in_all / tuning_.ticks_of_early_composing), kLeastFactor);
  }
  Counted count() override { return race_->count(); }
  std::shared_ptr<const Evaluator> evaluator() override { return race_->evaluator(); }
  Circuit circuit() override { return race_->circuit(); }

 private:
  // Its first turn is measured out before its share is known, so that is cut short. Later ones at most double it.
  bool resume(Ticks& ticks) override {
    Ticks turn(ticks.budget(), std::min(ticks.left(), kFirstTurn + spent()));
    const bool has_finished = race_->take_turn(turn);
    ticks.spend(static_cast<std::size_t>(turn.spent()));
    return has_finished;
  }

  static constexpr double kFirstTurn = 1e7;

  double likeness_;
  const Tuning& tuning_;
  std::unique_ptr<Run> race_;
};

// A shown gate leaves no trace in the diagrams, so it must weigh the same either way, and be in no derivative or
// circuit.
std::vector<bool> possible_gates(const Features& features) {
  const Formula& formula = *features.formula;
  const Purpose purpose = features.context.purpose;
  const bool needs_all = purpose == Purpose::marginals || purpose == Purpose::reuse || purpose == Purpose::circuit;
  std::vector<bool> may_go;
  for (Var var = 0; var < formula.variables(); ++var)
    may_go.push_back(formula.is_hidden(var) || (!(needs_all && features.asks_about(var)) &&
                                                formula.weight(Lit::of(var)) == formula.weight(~Lit::of(var))));
  return may_go;
}

std::unique_ptr<Run> start_composing(const Features& features, Ticks& ticks) {
  constexpr double kNegligibleLikeness = 0.02;
  const Formula& formula = *features.formula;
  const Context& context = features.context;
  const Reservation memory = reserve_for(Footprint::simplifying, formula, context.budget);
  Ticks own(context.budget);
  std::optional<Netlist> netlist = netlist_of(formula, possible_gates(features), own);
  ticks.spend(static_cast<std::size_t>(own.spent()));
  if (!netlist) return nullptr;
  context.budget.detail("gates define {} of {} variables, and leave {} constraints", netlist->defined,
                        formula.variables(), netlist->constraints);
  const double likeness =
      falling(std::pow(netlist->constraints / (features.tuning().constraints_for_a_gate * (netlist->defined + 1)), 2));
  if (likeness < kNegligibleLikeness) return nullptr;
  std::vector<bool> is_hidden;
  for (Var var = 0; var < formula.variables(); ++var) is_hidden.push_back(formula.is_hidden(var));
  const auto composition = std::make_shared<const Composition>(features.formula, std::move(*netlist), is_hidden, ticks);
  return std::make_unique<OrderRace>(composition, likeness, context);
}

double composing_share(const Features& features) {
  const Tuning& tuning = features.tuning();
  const double wait = tuning.composing_wait * static_cast<double>(features.formula->literals());
  return features.may_rewrite() && !features.context.needs_decisions && features.spent > wait ? tuning.composing_share
                                                                                              : 0;
}

}  // namespace

// It lasts, because the simplifier takes gates apart.
extern const Method kComposing{
    .name = "diagram",
    .can = {.purposes = Abilities::kOfAnEvaluator | any_of({Purpose::circuit}), .linears = true, .loops = true},
    .needs = {EngineSet::diagrams},
    .is_on = &Tuning::composing,
    .restart = Method::Restart::never,
    .suits = composing_share,
    .start = start_composing};

}  // namespace sumout
