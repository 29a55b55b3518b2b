#include "simplify/reduction.hpp"

#include <algorithm>

#include "base/list_index.hpp"
#include "sat/linear_propagator.hpp"
#include "simplify/pacer.hpp"

namespace sumout {
namespace {

// Adds the XOR of these literals, or its negation, without repeated variables. A short one becomes clauses.
void add_xor(std::vector<Lit>& literals, bool negated, Lists<Lit>& xors, Lists<Lit>& clauses) {
  std::ranges::sort(literals);
  std::size_t size = 0;
  for (const Lit lit : literals) {
    negated = negated == lit.positive();
    if (size > 0 && literals[size - 1].var() == lit.var()) {
      --size;
    } else {
      literals[size++] = Lit::of(lit.var());
    }
  }
  literals.resize(size);
  if (size == 0 && negated) return;
  if (size > 0) literals[0] = literals[0] ^ negated;
  (size > 2 ? xors : clauses).add(literals);
  if (size == 2) clauses.add({~literals[0], ~literals[1]});
}

class Propagation {
 public:
  explicit Propagation(const Formula& formula) : formula_(formula), is_true_(formula.weights.size()) {}

  // False if the units contradict the formula.
  bool run() {
    for (const std::span<const Lit> clause : formula_.clauses) {
      if (clause.empty()) return false;
      if (clause.size() == 1) assign(clause[0]);
    }
    // A model with a literal of weight 0 adds nothing.
    for (std::uint32_t code = 0; code < formula_.weights.size(); ++code) {
      if (formula_.weights[code].is_zero()) assign(~Lit{code});
    }
    if (!formula_.linears.empty()) linears_.emplace(formula_.linears, formula_.variables());
    if (trail_.empty() && !linears_) return true;
    const auto in_clauses = occurrences(formula_.clauses, formula_.variables());
    const auto in_xors = occurrences(formula_.xors, formula_.xors.empty() ? 0 : formula_.variables());
    std::vector<std::uint32_t> done(formula_.factors(), 0);
    const auto count_down = [&](std::uint32_t factor) {
      if (++done[factor] + 1 == formula_.factor(factor).size()) force_last(factor);
    };
    for (std::size_t next = 0; !conflict_ && (next < trail_.size() || propagate_linears());) {
      const Lit lit = trail_[next++];
      std::ranges::for_each(in_clauses[(~lit).code], count_down);
      if (formula_.xors.empty()) continue;
      for (const Lit either : {lit, ~lit}) {
        for (const std::uint32_t index : in_xors[either.code]) count_down(formula_.clauses.size() + index);
      }
    }
    return !conflict_;
  }

  [[nodiscard]] bool is_true(Lit lit) const { return is_true_[lit.code] != 0; }
  [[nodiscard]] bool is_open(Lit lit) const { return !is_true(lit) && !is_true(~lit); }
  [[nodiscard]] std::span<const Lit> trail() const { return trail_; }

 private:
  void assign(Lit lit) {
    conflict_ = conflict_ || is_true(~lit);
    if (!is_open(lit)) return;
    is_true_[lit.code] = 1;
    trail_.push_back(lit);
  }

  // Returns whether that has forced a literal.
  bool propagate_linears() {
    if (!linears_) return false;
    const std::optional<std::span<const Lit>> forced = linears_->propagate(trail_, is_true_);
    pacer_.pass(linears_->take_ticks() / 3);
    conflict_ = !forced;
    if (forced) std::ranges::for_each(*forced, [&](Lit lit) { assign(lit); });
    return forced && !forced->empty();
  }

  // At most one literal is open.
  void force_last(std::uint32_t factor) {
    const std::span<const Lit> literals = formula_.factor(factor);
    const auto true_literals = std::ranges::count_if(literals, [&](Lit lit) { return is_true(lit); });
    const bool holds = formula_.is_xor(factor) ? true_literals % 2 == 1 : true_literals > 0;
    assert(std::ranges::count_if(literals, [&](Lit lit) { return is_open(lit); }) <= 1);
    const auto open = std::ranges::find_if(literals, [&](Lit lit) { return is_open(lit); });
    if (open == literals.end()) {
      conflict_ = conflict_ || !holds;
    } else if (!holds || formula_.is_xor(factor)) {
      assign(*open ^ holds);
    }
  }

  const Formula& formula_;
  std::optional<LinearPropagator> linears_;
  Pacer pacer_;
  std::vector<std::int8_t> is_true_;
  std::vector<Lit> trail_;
  bool conflict_ = false;
};

void normalise(Formula& formula) {
  for (Pacer pacer; const Linear& linear : std::exchange(formula.linears, {})) {
    pacer.pass(10 * linear.literals.size());
    Linear normal = normal_form(linear);
    if (!add_as_few_clauses(normal, formula.clauses)) formula.linears.add(std::move(normal));
  }
  Lists<Lit> clauses = normalised(formula.clauses);
  Lists<Lit> xors;
  std::vector<Lit> literals;
  for (const std::span<const Lit> parity : formula.xors) {
    literals.assign(parity.begin(), parity.end());
    add_xor(literals, false, xors, clauses);
  }
  formula.clauses = std::move(clauses);
  formula.xors = std::move(xors);
}

// The open literals of a clause that is not satisfied.
bool shorten(std::span<const Lit> clause, const Propagation& values, std::vector<Lit>& open) {
  open.clear();
  for (const Lit lit : clause) {
    if (values.is_true(lit)) return false;
    if (values.is_open(lit)) open.push_back(lit);
  }
  return true;
}

Linear open_part(const Linear& linear, const Propagation& values) {
  Linear open{.least = linear.least, .most = linear.most};
  for (std::size_t term = 0; term < linear.coefficients.size(); ++term) {
    if (values.is_open(linear.literals[term])) open.add_term(linear.literals[term], linear.coefficients[term]);
    if (values.is_true(linear.literals[term])) open.shift(linear.coefficients[term]);
  }
  if (!linear.is_reified()) {
    open.sense = linear.sense;
  } else if (values.is_open(linear.condition())) {
    open.reify(linear.condition());
  } else if (!values.is_true(linear.condition())) {
    open.sense = Linear::Sense::outside;
  }
  return open;
}

void apply(const Propagation& values, Formula& formula, Lists<Lit>& implied) {
  for (const Linear& linear : std::exchange(formula.linears, {})) formula.linears.add(open_part(linear, values));
  Lists<Lit> xors;
  std::vector<Lit> open;
  for (const std::span<const Lit> parity : formula.xors) {
    open.clear();
    std::ranges::copy_if(parity, std::back_inserter(open), [&](Lit lit) { return values.is_open(lit); });
    add_xor(open, std::ranges::count_if(parity, [&](Lit lit) { return values.is_true(lit); }) % 2 == 1, xors,
            formula.clauses);
  }
  formula.xors = std::move(xors);
  Lists<Lit> distinct;
  ListIndex index(formula.clauses.size() + implied.size());
  const auto add_if_new = [&](std::span<const Lit> clause) {
    const std::uint32_t next = distinct.size();
    if (index.find_or_add(clause, next, [&](std::uint32_t known) { return distinct[known]; }) != next) return false;
    distinct.add(clause);
    return true;
  };
  for (Pacer pacer; const std::span<const Lit> clause : formula.clauses) {
    pacer.pass(clause.size());
    if (shorten(clause, values, open)) add_if_new(open);
  }
  if (implied.empty()) {
    formula.clauses = std::move(distinct);
    return;
  }
  formula.clauses = distinct;
  for (const std::span<const Lit> clause : std::exchange(implied, {})) {
    if (shorten(clause, values, open) && normalise_clause(open) && open.size() > 1 && add_if_new(open))
      implied.add(open);
  }
}

}  // namespace

Lists<Lit> renumbered(const Lists<Lit>& lists, std::span<const Var> number) {
  Lists<Lit> result;
  for (Pacer pacer; const std::span<const Lit> list : lists) {
    pacer.pass(list.size());
    if (std::ranges::any_of(list, [&](Lit lit) { return number[lit.var()] == kNone; })) continue;
    for (const Lit lit : list) result.push(Lit::of(number[lit.var()], lit.positive()));
    result.close();
  }
  return result;
}

bool normalise_clause(std::vector<Lit>& clause) {
  std::ranges::sort(clause);
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  return std::ranges::adjacent_find(clause, {}, &Lit::var) == clause.end();
}

Lists<Lit> normalised(const Lists<Lit>& clauses) {
  Lists<Lit> result;
  std::vector<Lit> literals;
  for (Pacer pacer; const std::span<const Lit> clause : clauses) {
    pacer.pass(clause.size());
    literals.assign(clause.begin(), clause.end());
    if (normalise_clause(literals)) result.add(literals);
  }
  return result;
}

Lists<std::uint32_t> occurrences(const Lists<Lit>& clauses, Var variables) {
  return Lists<std::uint32_t>::grouped(2 * std::size_t{variables}, [&](auto put) {
    for (std::uint32_t clause = 0; clause < clauses.size(); ++clause) {
      for (const Lit lit : clauses[clause]) put(lit.code, clause);
    }
  });
}

Reduction::Reduction(Formula input, Ticks& ticks, Keeps what, std::vector<Var> names, Lists<Lit> known)
    : formula(std::move(input)), implied(std::move(known)), original(std::move(names)), keeps(what) {
  while (original.size() < formula.variables()) original.push_back(static_cast<Var>(original.size()));
  assert(formula.is_boolean() && (keeps == Keeps::literals || std::ranges::all_of(formula.weights, &Number::is_exact)));
  formula.is_defined.clear();
  notes.variables.resize(formula.variables());
  settle(ticks);
}

bool Reduction::is_settled() const {
  std::vector<bool> occurs(formula.variables());
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    const std::span<const Lit> literals = formula.factor(factor);
    if (literals.size() < (factor < formula.clauses.size() ? 2 : 3)) return is_refuted();
    if (factor < formula.clauses_and_xors() &&
        std::ranges::adjacent_find(literals, std::greater_equal{}, &Lit::var) != literals.end())
      return false;
    for (const Lit lit : literals) occurs[lit.var()] = !formula.is_hidden(lit.var()) || formula.weight(lit).is_one();
  }
  return std::ranges::count(occurs, false) == 0 && std::ranges::none_of(formula.weights, &Number::is_zero);
}

void Reduction::hide(Var var) {
  assert(formula.weight(Lit::of(var)) == formula.weight(~Lit::of(var)));
  if (!formula.weight(Lit::of(var)).is_one()) formula.scale.push_back(formula.weight(Lit::of(var)));
  formula.weights[Lit::of(var).code] = formula.weights[(~Lit::of(var)).code] = 1;
  formula.quantifiers[var] = Quantifier::existential;
}

void Reduction::record_repair(Lit witness, std::span<const Lit> literals, bool is_xor) {
  assert(std::ranges::count(literals, witness) == 1);
  std::vector<Lit> repair{witness};
  std::ranges::copy_if(literals, std::back_inserter(repair), [&](Lit lit) { return lit != witness; });
  for (Lit& lit : repair) lit = Lit::of(original[lit.var()], lit.positive());
  undo.add_repair(repair, is_xor);
}

void Reduction::settle(Ticks& ticks) {
  while (!settle_once(ticks)) continue;
}

// False if linear constraints have lost terms, and so must be brought to normal form again.
bool Reduction::settle_once(Ticks& ticks) {
  ticks.spend(200 * formula.linears.literals());
  ticks.spend(200 + 40 * (formula.literals() + implied.items().size() + formula.variables()));
  assert(original.size() == formula.variables() && notes.variables.size() == formula.variables());
  oracle.reset();
  normalise(formula);
  ticks.budget().check();
  Propagation values(formula);
  if (!values.run()) {
    formula = Formula();
    formula.clauses.close();
    implied.clear();
    original.clear();
    notes.variables.clear();
    return true;
  }
  const auto scale_by = [&](Number factor) {
    if (!factor.is_one()) formula.scale.push_back(std::move(factor));
  };
  for (const Lit lit : values.trail()) {
    scale_by(formula.weight(lit));
    const Lit unit = Lit::of(original[lit.var()], lit.positive());
    undo.add_repair(std::span(&unit, 1));
  }
  ticks.budget().check();
  apply(values, formula, implied);
  ticks.budget().check();

  std::vector<Var> number(formula.variables(), kNone);
  for (const Lit lit : formula.clauses.items()) number[lit.var()] = 0;
  for (const Lit lit : formula.xors.items()) number[lit.var()] = 0;
  for (const Linear& linear : formula.linears) {
    for (const Lit lit : linear.literals) number[lit.var()] = 0;
  }
  Var kept = 0;
  for (Var var = 0; var < formula.variables(); ++var) {
    const Lit lit = Lit::of(var);
    if (number[var] != kNone) {
      std::swap(formula.weights[Lit::of(kept).code], formula.weights[lit.code]);
      std::swap(formula.weights[(~Lit::of(kept)).code], formula.weights[(~lit).code]);
      formula.quantifiers[kept] = formula.quantifiers[var];
      original[kept] = original[var];
      notes.variables[kept] = notes.variables[var];
      number[var] = kept++;
    } else if (values.is_open(lit) && !formula.is_hidden(var)) {
      scale_by(keeps == Keeps::heaviest ? std::max(formula.weight(lit), formula.weight(~lit))
                                        : formula.free_weight(var));
      undo.add_free(original[var]);
    }
  }
  if (kept == formula.variables()) return true;
  formula.weights.resize(2 * std::size_t{kept});
  formula.quantifiers.resize(kept);
  original.resize(kept);
  notes.variables.resize(kept);
  formula.clauses = renumbered(formula.clauses, number);
  formula.xors = renumbered(formula.xors, number);
  formula.linears.replace([&](Lit lit) { return Lit::of(number[lit.var()], lit.positive()); });
  implied = renumbered(implied, number);
  return formula.linears.empty() || values.trail().empty();
}

}  // namespace sumout
