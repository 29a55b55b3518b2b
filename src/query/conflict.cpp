// Finds assumptions that leave no model, by a SAT solver.
#include "query/conflict.hpp"

#include "formula/names.hpp"
#include "network/encoding.hpp"
#include "plan/sums.hpp"
#include "query/setup.hpp"
#include "sat/sat.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

// The problem without its assumptions, where all that is left of a weight is whether it is 0.
Formula support_of(const ProblemAccess::Data& data) {
  Formula formula = data.formula;
  formula.clauses.clear();
  for (std::uint32_t clause = 0; clause < data.formula.clauses.size(); ++clause) {
    if (!std::ranges::binary_search(data.assumed_clauses, clause)) formula.clauses.add(data.formula.clauses[clause]);
  }
  for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
    if (std::exchange(formula.weights[lit.code], 1).is_zero() && !formula.is_hidden(lit.var()))
      formula.clauses.add({~lit});
  }
  if (std::ranges::any_of(formula.scale, &Number::is_zero)) formula.clauses.close();
  for (Number& row : formula.table_rows.items()) row = row.is_zero() ? 0 : 1;
  return formula;
}

// A gate's variable only implies the gate, which is enough where nothing negates it.
void add_circuit(const Circuit& circuit, Sat& sat) {
  if (circuit.root() == kNone) return sat.add_clause({});
  std::vector<Lit> holds;
  for (Circuit::Gate gate = 0; gate < circuit.gates(); ++gate) {
    const Lit own = holds.emplace_back(gate < circuit.literals() ? Lit{gate} : sat.add_variable());
    if (gate < circuit.literals()) continue;
    const std::span<const Circuit::Gate> inputs = circuit.inputs(gate);
    if (circuit.is_sum(gate)) sat.add_clause({~own, holds[inputs[0]], holds[inputs[1]]});
    for (std::size_t input = 0; circuit.is_product(gate) && input < inputs.size(); ++input)
      sat.add_clause({~own, holds[inputs[input]]});
  }
  sat.add_clause({holds[circuit.root()]});
}

// Each is left out in turn. Where there is still no model, the solver may show that others can go too.
std::optional<std::vector<Lit>> minimal_conflict(Sat& sat, std::vector<Lit> open) {
  std::vector<Lit> needed;
  const auto has_model = [&] {
    std::vector<Lit> all = needed;
    all.insert(all.end(), open.begin(), open.end());
    if (sat.solve(all) == Sat::Answer::yes) return true;
    std::erase_if(open, [&](Lit lit) { return !sat.has_failed(lit); });
    return false;
  };
  if (has_model()) return std::nullopt;
  while (!open.empty()) {
    const Lit left_out = open.back();
    open.pop_back();
    if (has_model()) needed.push_back(left_out);
  }
  std::ranges::reverse(needed);
  return needed;
}

// From Problem::assume() and from evidence files, in their order.
std::vector<Observation> assumptions_of(const ProblemAccess::Data& data) {
  std::vector<Observation> all = data.evidence;
  for (const std::uint32_t clause : data.assumed_clauses)
    all.push_back({data.formula.clauses[clause][0].var(), data.formula.clauses[clause][0].state()});
  return all;
}

}  // namespace

std::optional<std::vector<Observation>> conflict_of(const Problem& problem, const Options& options) {
  constexpr std::uint64_t kSolverBytesForALiteral = 100;
  check_options(options);
  Budget budget(options);
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  Reservation memory(budget);
  memory.resize(kSolverBytesForALiteral *
                (data.formula.literals() + data.formula.variables() + data.formula.table_rows.items().size() +
                 (data.circuit ? 2 * data.circuit->wires() : 0)));
  Encoding encoding{support_of(data), {}, {}};
  if (problem.is_network()) encoding = encode(encoding.formula, false);
  for (Lit lit; lit.code < encoding.formula.weights.size(); ++lit.code) {
    if (encoding.formula.weight(lit).is_zero()) encoding.formula.clauses.add({~lit});
  }
  Ticks ticks(budget);
  Sat sat(without_linears(std::move(encoding.formula), budget), ticks);
  if (data.circuit) add_circuit(*data.circuit, sat);

  std::map<Lit, Observation> meanings;
  std::vector<Lit> literals;
  for (const Observation& seen : assumptions_of(data)) {
    const Lit lit =
        problem.is_network() ? encoding.indicators[seen.var][seen.state] : Lit::of(seen.var, seen.state != 0);
    if (meanings.emplace(lit, seen).second) literals.push_back(lit);
  }
  const std::optional<std::vector<Lit>> needed = minimal_conflict(sat, literals);
  if (!needed) return std::nullopt;
  std::vector<Observation> found(needed->size());
  std::ranges::transform(*needed, found.begin(), [&](Lit lit) { return meanings.at(lit); });
  return found;
}

std::vector<std::string> assumption_texts(const Problem& problem, std::span<const Observation> assumptions) {
  std::vector<std::string> texts;
  texts.reserve(assumptions.size());
  for (const Observation& seen : assumptions) texts.push_back(assumption_text(ProblemAccess::data(problem), seen));
  return texts;
}

std::optional<std::vector<std::string>> conflict(const Problem& problem, const Options& options) {
  const std::optional<std::vector<Observation>> found = conflict_of(problem, options);
  if (!found) return std::nullopt;
  return assumption_texts(problem, *found);
}

std::optional<std::vector<Observation>> conflict_if_quick(const Problem& problem, const Options& given) {
  constexpr double kMostSeconds = 10;
  if (assumptions_of(ProblemAccess::data(problem)).empty()) return std::nullopt;
  Options options;
  options.memory = given.memory;
  options.cancel = given.cancel;
  options.timeout = given.timeout > 0 ? std::min(given.timeout / 2, kMostSeconds) : kMostSeconds;
  try {
    return conflict_of(problem, options);
  } catch (const Stopped&) {
    return std::nullopt;
  }
}

}  // namespace sumout
