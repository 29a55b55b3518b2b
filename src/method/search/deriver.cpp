#include "method/search/deriver.hpp"

#include "formula/footprint.hpp"
#include "simplify/reduction.hpp"

namespace sumout::search {

Deriver::Deriver(Proof& proof, std::vector<Var> names, Propagator& state)
    : proof_(proof), names_(std::move(names)), state_(state), units_(2 * names_.size(), 0), marks_(names_.size()) {
  for (const Var name : names_) {
    for (const bool value : {true, false}) keys_.push_back(Proof::key_of(Lit::of(name, value)));
  }
}

Proof::Key Deriver::key_of(std::span<const Lit> clause) const {
  Proof::Key key = 0;
  for (const Lit lit : clause) key += keys_[lit.code];
  return key;
}

Deriver::ClauseId Deriver::unit_of(Lit fact) {
  if (units_[fact.code] == 0) units_[fact.code] = proof_.find(keys_[fact.code]);
  return units_[fact.code];
}

void Deriver::prove_facts() {
  std::vector<ClauseId> hints;
  for (const Lit fact : state_.trail().first(state_.level() == 0 ? state_.trail().size() : state_.end_of_level(0))) {
    if (unit_of(fact) != 0) continue;
    Proof::Key reason = keys_[fact.code];
    hints.clear();
    state_.for_each_cause(fact.var(), [&](Lit cause) {
      reason += keys_[cause.code];
      hints.push_back(unit_of(~cause));
    });
    hints.push_back(proof_.find(reason));
    proof_.remember(keys_[fact.code], proof_.writer.add(std::array{dimacs(fact)}, hints));
  }
}

void Deriver::grant(Var var) {
  assert(marks_[var] == Mark::none);
  marks_[var] = Mark::settled;
  marked_.push_back(Lit::of(var));
}

void Deriver::need(Lit lit) {
  assert(state_.is_false(lit));
  if (marks_[lit.var()] != Mark::none) return;
  marked_.push_back(lit);
  if (state_.level_of(lit.var()) != 0) {
    marks_[lit.var()] = Mark::wanted;
    ++wanted_;
    return;
  }
  marks_[lit.var()] = Mark::settled;
  if (unit_of(~lit) == 0) prove_facts();
  hints_.push_back(unit_of(~lit));
}

Deriver::ClauseId Deriver::need_all(std::span<const Lit> clause) {
  for (const Lit lit : clause) need(lit);
  return proof_.find(key_of(clause));
}

Deriver::ClauseId Deriver::need_conflict() {
  Proof::Key key = 0;
  state_.for_each_in_conflict([&](Lit lit) {
    key += keys_[lit.code];
    need(lit);
  });
  return proof_.find(key);
}

// The step now needs the causes of this true literal in its place. Returns the reason's number.
Deriver::ClauseId Deriver::settle(Lit lit) {
  assert(marks_[lit.var()] == Mark::wanted && state_.reason(lit.var()).exists());
  marks_[lit.var()] = Mark::settled;
  --wanted_;
  Proof::Key reason = keys_[lit.code];
  state_.for_each_cause(lit.var(), [&](Lit cause) {
    reason += keys_[cause.code];
    need(cause);
  });
  return proof_.find(reason);
}

void Deriver::settle_after_causes(Lit lit, std::span<const Lit> among) {
  if (marks_[lit.var()] != Mark::wanted || !state_.reason(lit.var()).exists()) return;
  const ClauseId reason = settle(lit);
  state_.for_each_cause(lit.var(), [&](Lit cause) {
    if (std::ranges::find(among, ~cause) != among.end()) settle_after_causes(~cause, among);
  });
  reasons_.push_back(reason);
}

void Deriver::trace_among(std::span<const Lit> literals) {
  assert(reasons_.empty());
  for (const Lit lit : literals) settle_after_causes(lit, literals);
  std::ranges::reverse(reasons_);
}

std::span<const Lit> Deriver::trace(std::uint32_t from) {
  const std::span<const Lit> trail = state_.trail();
  for (std::size_t at = trail.size(); wanted_ != 0 && at-- > from;) {
    if (marks_[trail[at].var()] == Mark::wanted) reasons_.push_back(settle(trail[at]));
  }
  assumed_.clear();
  std::ranges::copy_if(marked_, std::back_inserter(assumed_),
                       [&](Lit lit) { return marks_[lit.var()] == Mark::wanted; });
  return assumed_;
}

Deriver::ClauseId Deriver::write(std::span<const int> clause, ProofWriter::Hints first, ProofWriter::Hints last) {
  hints_.insert(hints_.end(), first.begin(), first.end());
  hints_.insert(hints_.end(), reasons_.rbegin(), reasons_.rend());
  hints_.insert(hints_.end(), last.begin(), last.end());
  assert(std::ranges::count(hints_, 0) == 0);
  const ClauseId id = proof_.writer.add(clause, hints_);
  for (const Lit lit : marked_) marks_[lit.var()] = Mark::none;
  wanted_ = 0;
  marked_.clear();
  hints_.clear();
  reasons_.clear();
  return id;
}

void Deriver::add(std::span<const Lit> clause, ClauseId last_hint) {
  [[maybe_unused]] const std::span<const Lit> assumed = trace(0);
  assert(assumed.empty());
  clause_.clear();
  for (const Lit lit : clause) clause_.push_back(dimacs(lit));
  proof_.remember(key_of(clause), write(clause_, {}, std::array{last_hint}));
}

void Deriver::add_learnt(std::span<const Lit> clause) {
  if (proof_.find(key_of(clause)) != 0) return;
  for (const Lit lit : clause) grant(lit.var());
  add(clause, need_conflict());
}

void Deriver::add_shortened(std::span<const Lit> clause, std::span<const Lit> rest) {
  if (proof_.find(key_of(rest)) != 0) return;
  for (const Lit lit : clause) {
    if (state_.is_false(lit)) need(lit);
  }
  add(rest, proof_.find(key_of(clause)));
}

void Deriver::refute(std::span<const Lit> clause) {
  proof_.writer.root(0);
  add({}, need_all(clause));
}

void Deriver::refute() {
  proof_.writer.root(0);
  add({}, need_conflict());
}

std::optional<Formula> settled_with_proof(const Formula& formula, Proof& proof, Budget& budget) {
  const Reservation memory = reserve_for(Footprint::simplifying, formula, budget);
  Ticks ticks(budget);
  Propagator state(formula.variables());
  Deriver deriver(proof, numbers_below(formula.variables()), state);
  Lists<Lit> clauses;
  std::vector<Lit> literals;
  for (const std::span<const Lit> clause : formula.clauses) {
    ticks.spend(100 + 20 * clause.size());
    literals.assign(clause.begin(), clause.end());
    if (!normalise_clause(literals)) continue;
    if (literals.size() >= 2) {
      state.add(literals);
      clauses.add(literals);
    } else if (literals.empty() || state.is_false(literals[0])) {
      deriver.refute(literals);
      return std::nullopt;
    } else if (state.is_open(literals[0])) {
      state.assign(literals[0], {});
    }
  }
  if (!state.propagate()) {
    deriver.refute();
    return std::nullopt;
  }
  deriver.prove_facts();
  Formula result(formula.variables());
  result.quantifiers = formula.quantifiers;
  for (const Lit fact : state.trail()) result.clauses.add({fact});
  for (const std::span<const Lit> clause : clauses) {
    ticks.spend(50 + 10 * clause.size());
    if (std::ranges::any_of(clause, [&](Lit lit) { return state.is_true(lit); })) continue;
    literals.clear();
    std::ranges::copy_if(clause, std::back_inserter(literals), [&](Lit lit) { return state.is_open(lit); });
    deriver.add_shortened(clause, literals);
    result.clauses.add(literals);
  }
  return result;
}

}  // namespace sumout::search
