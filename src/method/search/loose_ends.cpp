#include "method/search/loose_ends.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "sat/gates.hpp"

namespace sumout::search {
namespace {

// A shown output must keep its whole gate for as long as it stays. So two such gates share all clauses, as those of an
// XOR's variables do, or none.
class ShownGates {
 public:
  explicit ShownGates(std::size_t clauses) : owner_(clauses, kNone) {}

  bool admit(std::span<const std::uint32_t> gate) {
    const std::uint32_t owner = owner_[gate[0]];
    if (owner != kNone) return std::ranges::equal(gates_[owner], gate);
    if (std::ranges::any_of(gate, [&](std::uint32_t clause) { return owner_[clause] != kNone; })) return false;
    for (const std::uint32_t clause : gate) owner_[clause] = gates_.size();
    gates_.add(gate);
    return true;
  }

 private:
  std::vector<std::uint32_t> owner_;
  Lists<std::uint32_t> gates_;
};

}  // namespace

LooseEnds::LooseEnds(const Formula& formula, const Lists<Lit>& binaries, const Lists<Lit>& long_clauses,
                     const Linears& linears, Kinds kinds, Ticks& ticks)
    : conditions(formula.variables(), 0) {
  const auto is_neutral = [&](Var var) {
    return formula.is_hidden(var) || (kinds == Kinds::all && !formula.is_maximised(var) &&
                                      formula.weight(Lit::of(var)) == formula.weight(~Lit::of(var)));
  };
  Formula all(formula.variables());
  all.clauses = long_clauses;
  all.clauses.append(binaries);
  all.linears = linears;
  ClauseSet clauses(all);
  ticks.spend(40 * all.literals());
  ShownGates shown_gates(all.clauses.size());
  const auto has_hidden_input = [&](std::uint32_t clause) {
    return std::ranges::any_of(clauses[clause], [&](Lit lit) { return formula.is_hidden(lit.var()); });
  };

  for (Var var = 0; var < formula.variables(); ++var) {
    std::vector<std::uint32_t> gate;
    const bool may_leave = !clauses.is_in_other_factor(var);
    if (may_leave && is_neutral(var)) gate = find_gate(var, clauses, ticks);
    const bool is_gate =
        !gate.empty() && is_total(var, gate, clauses) &&
        (formula.is_hidden(var) || (std::ranges::none_of(gate, has_hidden_input) && shown_gates.admit(gate)));
    conditions[var] = kinds == Kinds::none || !may_leave ? 0 : is_gate ? 1 : formula.is_hidden(var) ? 2 : 0;
    if (is_gate && !formula.is_hidden(var) && !formula.is_defined.empty()) {
      for (const std::uint32_t clause : gate) {
        for (const Lit lit : clauses[clause]) {
          if (lit.var() != var) gate_inputs.push(lit.var());
        }
      }
    }
    gate_inputs.close();
    const auto hold = [&](Lit lit) {
      for (const std::uint32_t clause : clauses.with(lit)) {
        if (is_gate && std::ranges::binary_search(gate, clause)) continue;
        if (clause < long_clauses.size()) {
          held_by_clauses.push(clause);
        } else {
          held_by_partners.push(clauses[clause][clauses[clause][0] == lit ? 1 : 0].var());
        }
      }
    };
    for (std::uint32_t condition = 0; condition < 2; ++condition) {
      if (condition < conditions[var]) hold(Lit::of(var, condition == 0));
      if (is_gate && condition == 0) hold(~Lit::of(var));
      held_by_clauses.close();
      held_by_partners.close();
    }
  }
}

}  // namespace sumout::search
