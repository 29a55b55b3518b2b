#include "front/encoder.hpp"

#include <unordered_set>

#include "formula/problem_data.hpp"
#include "number/text.hpp"

namespace sumout {
namespace {

// A disjunction is multiplied out until it has so many clauses, and until it lies so deep in its constraint.
constexpr std::size_t kMostClausesOfADisjunction = 32;
constexpr int kDeepestMultipliedOut = 6;

}  // namespace

Encoder::Encoder(const Logic& logic, std::span<const Lit> inputs, Intake& intake)
    : problem(static_cast<int>(inputs.size())),
      logic_(logic),
      intake_(intake),
      inputs_(problem.variables()),
      literals_(logic.nodes()) {
  for (int variable = 1; const Lit input : inputs) literals_[input.var()] = variable++;
}

int Encoder::add_hidden_variable() {
  if (problem.variables() == inputs_) problem.show(problem.shown());
  intake_.keep_growing(2 * sizeof(Number));
  return problem.add_variable();
}

void Encoder::add_clause(const std::vector<int>& literals) {
  intake_.keep_growing(sizeof(Lit) * (literals.size() + 1));
  problem.add_clause(literals);
}

void Encoder::add_sum(Var node, const std::optional<Word>& holds) {
  const auto word = [](const Number& number) { return number.is_small() ? Word(number.word()) : exact_text(number); };
  const Logic::Sum& sum = logic_.sum(node);
  std::vector<Term> terms;
  terms.reserve(sum.coefficients.size());
  for (const Lit operand : logic_.operands(node))
    terms.push_back({word(sum.coefficients[terms.size()]), literal(operand)});
  intake_.keep((sizeof(Number) + sizeof(Lit)) * terms.size());
  problem.add_linear(terms, sum.comparison, word(sum.bound), holds);
}

// All its operands have their literals.
void Encoder::define(Var node, int own) {
  assert(logic_.kind(node) != Logic::Kind::input);
  literals_[node] = own;
  const std::span<const Lit> operands = logic_.operands(node);
  if (logic_.kind(node) == Logic::Kind::sum) return add_sum(node, own);
  if (logic_.kind(node) == Logic::Kind::parity) {
    for (const bool a : {false, true}) {
      for (const bool b : {false, true})
        add_clause({literal(operands[0] ^ a), literal(operands[1] ^ b), a != b ? own : -own});
    }
    return;
  }
  std::vector<int> all_hold{own};
  for (const Lit operand : operands) {
    add_clause({-own, literal(operand)});
    all_hold.push_back(-literal(operand));
  }
  add_clause(all_hold);
}

int Encoder::literal(Lit lit) {
  if (literals_[lit.var()] == 0) {
    for (const Var node : logic_.cone({&lit, 1}, [&](Var each) { return literals_[each] != 0; }))
      define(node, add_hidden_variable());
  }
  return lit.positive() ? literals_[lit.var()] : -literals_[lit.var()];
}

void Encoder::name_gate(Lit gate, const std::string& name) {
  for (const Lit operand : logic_.operands(gate.var())) literal(operand);
  const int variable = add_hidden_variable();
  gate_names_[variable] = name;
  if (literals_[gate.var()] == 0) return define(gate.var(), gate.positive() ? variable : -variable);
  add_clause({variable, -literal(gate)});
  add_clause({-variable, literal(gate)});
}

// Opens nested conjunctions.
std::vector<Lit> Encoder::conjuncts(Lit lit) const {
  std::vector<Lit> found;
  std::unordered_set<Var> opened;
  for (std::vector open{lit}; !open.empty();) {
    const Lit next = open.back();
    open.pop_back();
    const std::span<const Lit> operands = logic_.operands(next.var());
    if (!next.positive() || logic_.kind(next.var()) != Logic::Kind::conjunction) {
      found.push_back(next);
    } else if (opened.insert(next.var()).second) {
      open.insert(open.end(), operands.rbegin(), operands.rend());
    }
  }
  return found;
}

// Their literals are the graph's, and some may be gates.
std::vector<Encoder::Clause> Encoder::clauses_of(Lit lit, int depth) const {
  const Logic::Kind kind = logic_.kind(lit.var());
  if (kind == Logic::Kind::input || kind == Logic::Kind::sum || depth > kDeepestMultipliedOut) return {{lit}};
  intake_.budget().check();
  std::vector<Clause> clauses;
  const auto add = [&](std::vector<Clause> more) { std::ranges::move(more, std::back_inserter(clauses)); };
  if (kind == Logic::Kind::parity) {
    const std::span<const Lit> pair = logic_.operands(lit.var());
    for (const bool flip : {false, true})
      add(clauses_of_any(std::array{pair[0] ^ flip, pair[1] ^ (flip == lit.positive())}, depth));
  } else if (lit.positive()) {
    for (const Lit conjunct : conjuncts(lit)) add(clauses_of(conjunct, depth));
  } else {
    std::vector<Lit> options = conjuncts(~lit);
    for (Lit& option : options) option = ~option;
    add(clauses_of_any(options, depth));
  }
  return clauses;
}

// One option may have any number of clauses, as in "a implies all of these", as long as the others are few.
std::vector<Encoder::Clause> Encoder::clauses_of_any(std::span<const Lit> options, int depth) const {
  constexpr std::size_t kFewOptions = 4;
  std::vector<Clause> clauses(1);
  for (const Lit option : options) {
    std::vector<Clause> own = clauses_of(option, depth + 1);
    if (own.empty()) return {};  // This option always holds.
    const bool is_cheap = own.size() == 1 || (clauses.size() == 1 && options.size() <= kFewOptions);
    if (!is_cheap && clauses.size() * own.size() > kMostClausesOfADisjunction) own = {{option}};
    for (Clause& start : std::exchange(clauses, {})) {
      const std::size_t first = clauses.size();
      clauses.insert(clauses.end(), own.size() - 1, start);
      clauses.push_back(std::move(start));
      for (std::size_t index = 0; index < own.size(); ++index)
        std::ranges::copy(own[index], std::back_inserter(clauses[first + index]));
    }
  }
  return clauses;
}

void Encoder::require(Lit lit) {
  for (const Lit conjunct : conjuncts(lit)) {
    if (conjunct.positive() && logic_.kind(conjunct.var()) == Logic::Kind::sum) {
      add_sum(conjunct.var(), std::nullopt);
      continue;
    }
    for (Clause& clause : clauses_of(conjunct, 0)) {
      std::ranges::sort(clause);
      clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
      if (std::ranges::adjacent_find(clause, {}, &Lit::var) != clause.end()) continue;
      std::vector<int> literals(clause.size());
      std::ranges::transform(clause, literals.begin(), [&](Lit each) { return literal(each); });
      add_clause(literals);
    }
  }
}

// A model's own names may be anything, even numbers, which Problem::add_variable() would refuse.
Problem Encoder::finish(Format format, std::vector<std::string> names) && {
  assert(std::ssize(names) == inputs_);
  names.resize(problem.variables());
  for (auto& [variable, name] : gate_names_) names[variable - 1] = std::move(name);
  ProblemAccess::Data& data = ProblemAccess::data(problem);
  data.format = format;
  data.names = std::move(names);
  data.index = {};
  data.takes_new_names = false;
  data.goes_by_name = true;
  return std::move(problem);
}

}  // namespace sumout
