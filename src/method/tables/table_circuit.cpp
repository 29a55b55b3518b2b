#include "method/tables/table_circuit.hpp"

#include "formula/circuit_builder.hpp"

namespace sumout {
namespace {

// A row's gate is over the shown variables that have been removed below it. Bit i of a row is the i-th variable of the
// step's bag, which starts with those that the step removes.
class GateTables {
 public:
  GateTables(const Planned& planned, Budget& budget)
      : formula_(*planned.formula),
        plan_(planned.plan),
        bags_(bags(plan_, scopes(formula_))),
        ticks_(budget),
        memory_(budget),
        builder_(formula_.variables(), budget),
        results_(plan_.nodes()),
        bit_of_(formula_.variables()) {}

  Circuit run() && {
    std::vector<Gate> roots;
    for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
      ticks_.budget().progress("circuit: step {} of {}", node + 1, plan_.nodes());
      step(node);
      assert(plan_.parent[node] != kNone || results_[node].size() == 1);
      if (plan_.parent[node] == kNone) roots.push_back(results_[node][0]);
    }
    const Gate root = builder_.product(roots);
    return std::move(builder_).finish(root);
  }

 private:
  using Gate = Circuit::Gate;
  using Row = std::uint64_t;

  // A place in a child's table. It moves by moves[k] when adding 1 to the step's row carries over k bits.
  struct Operand {
    const Gate* row;
    std::vector<std::ptrdiff_t> moves;
  };

  void step(std::uint32_t node) {
    const std::span<const Var> bag = bags_[node];
    assert(bag.size() == plan_.widths[node] && bag.size() < 64);
    memory_.resize(memory_.bytes() + (sizeof(Gate) << bag.size()));
    for (std::uint32_t bit = 0; bit < bag.size(); ++bit) bit_of_[bag[bit]] = bit;
    std::vector<Gate> rows(Row{1} << bag.size(), builder_.truth());
    for (const std::uint32_t factor : plan_.factors[node]) rule_out(factor, rows);
    multiply_children(node, rows);
    for (const Var var : plan_.removed[node]) {
      for (Row row = 0; 2 * row < rows.size(); ++row) rows[row] = decide(var, rows[2 * row], rows[2 * row + 1]);
      ticks_.spend(rows.size());
      rows.resize(rows.size() / 2);
    }
    std::size_t freed = (Row{1} << bag.size()) - rows.size();
    plan_.for_each_child(node, [&](std::uint32_t child) { freed += std::exchange(results_[child], {}).size(); });
    memory_.resize(memory_.bytes() - sizeof(Gate) * freed);
    results_[node].assign(rows.begin(), rows.end());
  }

  // The formula is settled, so no factor repeats a variable.
  void rule_out(std::uint32_t factor, std::vector<Gate>& rows) {
    Row scope = 0;
    Row negated = 0;
    for (const Lit lit : formula_.factor(factor)) {
      scope |= Row{1} << bit_of_[lit.var()];
      negated |= Row{lit.positive() ? 0U : 1U} << bit_of_[lit.var()];
    }
    assert(std::popcount(scope) == std::ssize(formula_.factor(factor)));
    ticks_.spend(rows.size());
    if (formula_.is_xor(factor)) {
      for (Row row = 0; row < rows.size(); ++row) {
        if (std::popcount((row ^ negated) & scope) % 2 == 0) rows[row] = kNone;
      }
      return;
    }
    for (Row rest = 0; rest < rows.size(); rest = ((rest | scope) + 1) & ~scope) rows[rest | negated] = kNone;
  }

  void multiply_children(std::uint32_t node, std::vector<Gate>& rows) {
    std::vector<Operand> operands;
    plan_.for_each_child(node, [&](std::uint32_t child) {
      assert(results_[child].size() == Row{1} << plan_.result_width(child));
      std::vector<std::ptrdiff_t> moves(bags_[node].size() + 1, 0);
      for (std::ptrdiff_t stride = 1; const Var var : bags_[child].subspan(plan_.removed[child].size()))
        moves[bit_of_[var]] = std::exchange(stride, 2 * stride);
      for (std::ptrdiff_t lower = 0; std::ptrdiff_t & move : moves) move -= std::exchange(lower, lower + move);
      operands.push_back({results_[child].data(), std::move(moves)});
    });
    std::vector<Gate> factors(operands.size());
    for (Row row = 0; row < rows.size(); ++row) {
      for (std::size_t i = 0; i < operands.size(); ++i) {
        factors[i] = *operands[i].row;
        operands[i].row += operands[i].moves[std::countr_one(row)];
      }
      ticks_.spend(2 * operands.size());
      if (rows[row] != kNone) rows[row] = builder_.product(factors);
    }
  }

  Gate decide(Var var, Gate if_false, Gate if_true) {
    if (formula_.is_hidden(var)) return std::min(if_false, if_true);  // Each is true or has no model.
    if (var >= formula_.variables() - formula_.links)
      return if_false == if_true ? if_true : builder_.sum(0, if_false, if_true);
    if (if_false == if_true) return builder_.product(builder_.either(var), if_true);
    const Gate first = builder_.product(Circuit::literal(~Lit::of(var)), if_false);
    return builder_.sum(var, first, builder_.product(Circuit::literal(Lit::of(var)), if_true));
  }

  const Formula& formula_;
  const Plan& plan_;
  Lists<Var> bags_;
  Ticks ticks_;
  Reservation memory_;
  CircuitBuilder builder_;
  std::vector<std::vector<Gate>> results_;
  std::vector<std::uint32_t> bit_of_;  // In the current step.
};

}  // namespace

Circuit circuit_on_tables(const Planned& planned, Budget& budget) {
  assert(planned.plan.sliced.empty());
  return GateTables(planned, budget).run();
}

}  // namespace sumout
