#include "method/diagrams/netlist.hpp"

#include "base/list_index.hpp"
#include "formula/running_sum.hpp"
#include "sat/gates.hpp"
#include "simplify/gate_closure.hpp"
#include "simplify/reduction.hpp"

namespace sumout {
namespace {

class NetlistBuilder {
 public:
  NetlistBuilder(const Formula& formula, Ticks& ticks)
      : formula_(formula), ticks_(ticks), clauses_(formula), is_used_(formula.factors()) {
    result_.variables = formula.variables();
    for (Var var = 0; var < formula.variables(); ++var) result_.value_of.push_back(add_node({}));
    truth_ = add_node({});
  }

  // Variables with no gate of their own are likely inputs. All shown ones are known before any hidden input.
  std::optional<Netlist> build(const std::vector<bool>& may_go) && {
    std::vector<std::tuple<bool, bool, Var>> candidates;
    for (Var var = 0; var < formula_.variables(); ++var) {
      const bool has_gate = may_go[var] && (is_in_gate_of_other_kind(var) || !find_gate(var, clauses_, ticks_).empty());
      candidates.emplace_back(formula_.is_hidden(var), has_gate, var);
    }
    std::ranges::sort(candidates);
    GateClosure closure(formula_, ticks_);
    const auto define = [&](Var var, std::span<const std::uint32_t> gate) {
      const std::optional<Lit> value = may_go[var] ? value_by(var, gate) : std::nullopt;
      result_.value_of[var] = value.value_or(Lit::of(var));
      result_.defined += value ? 1 : 0;
      return value.has_value();
    };
    for (const auto& candidate : candidates) {
      if (!closure.is_known(std::get<Var>(candidate))) closure.add(std::get<Var>(candidate), define);
    }
    std::vector<Lit> constraints;
    for (std::uint32_t factor = 0; factor < formula_.factors(); ++factor) {
      const std::optional<Lit> holds = is_used_[factor] ? truth_ : value_of_factor(factor);
      if (!holds) return std::nullopt;
      if (*holds != truth_) constraints.push_back(*holds);
    }
    result_.constraints = static_cast<std::uint32_t>(constraints.size());
    result_.root = all_of(std::move(constraints));
    return std::move(result_);
  }

 private:
  bool is_in_gate_of_other_kind(Var var) {
    if (is_output_.empty()) {
      is_output_.resize(formula_.variables());
      for (const Lit lit : formula_.xors.items()) is_output_[lit.var()] = true;
      for (const Linear& linear : formula_.linears) {
        if (linear.is_reified()) is_output_[linear.condition().var()] = true;
      }
    }
    return is_output_[var];
  }

  [[nodiscard]] Lit value(Lit lit) const { return result_.value_of[lit.var()] ^ !lit.positive(); }

  Lit add_node(std::span<const Lit> operands, std::uint32_t sum = kNone) {
    result_.operands.add(operands);
    result_.sum_of.push_back(sum);
    return Lit::of(result_.nodes() - 1);
  }

  // No two gates have the same operands.
  Lit all_of(std::vector<Lit> operands) {
    ticks_.spend(150 + 30 * operands.size());
    std::erase(operands, truth_);
    if (!normalise_clause(operands) || std::ranges::binary_search(operands, ~truth_)) return ~truth_;
    if (operands.size() < 2) return operands.empty() ? truth_ : operands[0];
    const Var next = result_.nodes();
    const Var node = gates_.find_or_add<Lit>(operands, next, [&](Var known) { return result_.operands[known]; });
    return node == next ? add_node(operands) : Lit::of(node);
  }

  Lit choice(Lit test, Lit if_true, Lit if_false) {
    return if_true == if_false ? if_true : ~all_of({~all_of({test, if_true}), ~all_of({~test, if_false})});
  }

  Lit any_but(std::span<const Lit> literals, Var left_out) {
    std::vector<Lit> operands;
    for (const Lit lit : literals) {
      if (lit.var() != left_out) operands.push_back(~value(lit));
    }
    return ~all_of(std::move(operands));
  }

  Lit parity_but(std::span<const Lit> literals, Var left_out) {
    Lit sum = ~truth_;
    for (const Lit lit : literals) {
      if (lit.var() != left_out) sum = choice(value(lit), ~sum, sum);
    }
    return sum;
  }

  // Whether the sum is inside its range. Over gates, each state of its running sum is a choice.
  std::optional<Lit> inside(const Linear& given) {
    constexpr double kMostMoves = 1e4;
    Linear linear{{given.terms().begin(), given.terms().end()}, given.coefficients, given.least, given.most};
    if (std::ranges::none_of(linear.literals, [&](Lit lit) { return result_.is_gate(value(lit).var()); })) {
      for (Lit& lit : linear.literals) lit = value(lit);
      result_.sums.push_back(std::move(linear));
      return add_node(result_.sums.back().literals, static_cast<std::uint32_t>(result_.sums.size() - 1));
    }
    const std::optional<Automaton> automaton =
        RunningSum(formula_, linear, [](Var var) { return var; }).automaton(kMostMoves, ticks_);
    if (!automaton) return std::nullopt;
    std::vector<Lit> below{truth_ ^ automaton->is_false};
    for (auto layer = automaton->layers.rbegin(); layer != automaton->layers.rend(); ++layer) {
      const auto after = [&](State next) { return next == kNone ? ~truth_ : below[next]; };
      std::vector<Lit> own;
      for (State state = 0; state < layer->states(); ++state)
        own.push_back(choice(value(Lit::of(layer->var)), after(layer->move(state, 1)), after(layer->move(state, 0))));
      below = std::move(own);
    }
    return below[0];
  }

  std::optional<Lit> value_of_factor(std::uint32_t factor) {
    const std::span<const Lit> literals = formula_.factor(factor);
    if (factor < formula_.clauses_and_xors())
      return formula_.is_xor(factor) ? parity_but(literals, kNone) : any_but(literals, kNone);
    const Linear& linear = formula_.linears[formula_.index_of(factor)];
    const std::optional<Lit> is_inside = inside(linear);
    if (!is_inside) return std::nullopt;
    return linear.is_reified() ? choice(value(linear.condition()), *is_inside, ~*is_inside)
                               : *is_inside ^ (linear.sense == Linear::Sense::outside);
  }

  // By clauses, the variable is true wherever those with its negation allow that. The others stay as constraints,
  // unless that makes them true.
  std::optional<Lit> value_by(Var var, std::span<const std::uint32_t> gate) {
    const std::span<const Lit> first = formula_.factor(gate[0]);
    if (gate[0] >= formula_.clauses.size()) {
      const std::optional<Lit> own =
          formula_.is_xor(gate[0]) ? ~parity_but(first, var) : inside(formula_.linears[formula_.index_of(gate[0])]);
      is_used_[gate[0]] = own.has_value();
      return own ? std::optional(*own ^ !std::ranges::find(first, var, &Lit::var)->positive()) : std::nullopt;
    }
    const bool always_holds = is_total(var, gate, clauses_);
    std::vector<Lit> operands;
    for (const std::uint32_t clause : gate) {
      const bool limits = std::ranges::binary_search(formula_.clauses[clause], ~Lit::of(var));
      if (limits) operands.push_back(any_but(formula_.clauses[clause], var));
      is_used_[clause] = limits || always_holds;
    }
    return all_of(std::move(operands));
  }

  const Formula& formula_;
  Ticks& ticks_;
  ClauseSet clauses_;
  std::vector<bool> is_used_;    // By factor: a definition has made it true.
  std::vector<bool> is_output_;  // By variable.
  Netlist result_;
  ListIndex gates_;
  Lit truth_;
};

}  // namespace

std::optional<Netlist> netlist_of(const Formula& formula, const std::vector<bool>& may_go, Ticks& ticks) {
  return NetlistBuilder(formula, ticks).build(may_go);
}

void complete(const Netlist& netlist, std::span<State> model) {
  std::vector<State> values(model.begin(), model.begin() + netlist.variables);
  const auto is_true = [&](Lit lit) { return values[lit.var()] == lit.state(); };
  for (Var node = netlist.variables; node < netlist.nodes(); ++node) {
    if (netlist.sum_of[node] == kNone) {
      values.push_back(std::ranges::all_of(netlist.operands[node], is_true) ? 1 : 0);
      continue;
    }
    const Linear& linear = netlist.sums[netlist.sum_of[node]];
    Number sum;
    for (std::size_t term = 0; term < linear.literals.size(); ++term)
      sum += is_true(linear.literals[term]) ? linear.coefficients[term] : 0;
    values.push_back(linear.has_inside(sum) ? 1 : 0);
  }
  for (Var var = 0; var < netlist.variables; ++var) model[var] = is_true(netlist.value_of[var]) ? 1 : 0;
}

}  // namespace sumout
