#include "method/search/prover.hpp"

namespace sumout::search {

Prover::Prover(Proof& proof, std::vector<Var> names, const Formula& formula, const Circuit& circuit, Propagator& state,
               std::size_t literals_in_a_bundle)
    : proof_(proof),
      formula_(formula),
      circuit_(circuit),
      deriver_(proof, std::move(names), state),
      lemmas_(circuit.leaves()),
      bundle_size_(literals_in_a_bundle) {
  for (Var var = 0; var < formula.variables(); ++var) {
    if (proof.must_name(deriver_.name(var)) && !formula.is_hidden(var)) prove_either(var);
  }
}

void Prover::record(Gate gate, Lemma lemma) {
  if (gate >= lemmas_.size()) lemmas_.resize(gate + 1);
  lemmas_[gate] = lemma;
}

void Prover::prove_either(Var var) {
  ProofWriter& writer = proof_.writer;
  const auto [yes, yes_clause] = writer.product(std::array{deriver_.dimacs(Lit::of(var))});
  const auto [no, no_clause] = writer.product(std::array{deriver_.dimacs(~Lit::of(var))});
  const ProofWriter::Node sum = writer.sum(yes, no, std::array{yes_clause + 1, no_clause + 1});
  const std::array hints{sum.definition + 1, sum.definition + 2, yes_clause, no_clause};
  lemmas_[circuit_.either(var)] = {sum, writer.add(std::array{sum.variable}, hints)};
}

std::span<const Lit> Prover::premises_of(const Lemma& lemma) const {
  return std::span(premises_).subspan(lemma.first_premise, lemma.premises);
}

std::span<const Lit> Prover::premises_of(const Bundle& bundle) const {
  return std::span(premises_).subspan(bundle.first_premise, bundle_size_);
}

// A premise from elsewhere must also be one that the current component's lemma may have.
bool Prover::applies(const Lemma& lemma) const {
  const Propagator& state = deriver_.state();
  const auto holds = [&](Lit lit) { return state.is_false(lit) && state.admits(lit.var()); };
  for (std::uint32_t at = lemma.bundle; at != kNone; at = bundles_[at].before) {
    if (!std::ranges::all_of(premises_of(bundles_[at]), holds)) return false;
  }
  return lemma.clause != 0 && std::ranges::all_of(premises_of(lemma), holds);
}

// A proof's circuit need not be smooth, so most free variables are left out, and so are groups of them.
bool Prover::is_left_out(Gate term) const {
  if (term < circuit_.literals()) return false;
  if (term < circuit_.leaves()) return !proof_.must_name(deriver_.name(circuit_.variable_of(term)));
  return lemmas_[term].clause == 0;
}

// Opens its bundles down to the last with a fact, or with a literal of the given level or a later one. If the step
// already passes on another bundle than the one that is left, it opens all. The hints then derive the opened ones.
void Prover::need_premises(const Lemma& lemma, std::uint32_t opened_from_level, std::vector<ClauseId>& hints) {
  for (const Lit lit : premises_of(lemma)) deriver_.need(lit);
  const auto must_open = [&](Lit lit) {
    const std::uint32_t level = deriver_.state().level_of(lit.var());
    return level == 0 || level >= opened_from_level;
  };
  std::uint32_t left = lemma.bundle;
  for (std::uint32_t at = left; at != kNone; at = bundles_[at].before) {
    if (std::ranges::any_of(premises_of(bundles_[at]), must_open)) left = bundles_[at].before;
  }
  if (passed_on_ == kNone) passed_on_ = left;
  const auto start = std::ssize(hints);
  for (std::uint32_t at = lemma.bundle; at != kNone && at != passed_on_; at = bundles_[at].before) {
    for (const Lit lit : premises_of(bundles_[at])) deriver_.need(lit);
    hints.push_back(bundles_[at].node.definition);
  }
  std::reverse(hints.begin() + start, hints.end());
}

// Moves most of the premises into new bundles, those of early levels innermost. The hints take them out again. A node
// cannot have a hidden literal.
void Prover::bundle_up(std::vector<Lit>& premises, std::vector<ClauseId>& hints) {
  const auto key_of = [&](Lit lit) {
    return std::tuple(formula_.is_hidden(lit.var()), deriver_.state().level_of(lit.var()), lit);
  };
  std::ranges::sort(premises, {}, key_of);
  std::span<const Lit> rest = premises;
  std::vector<ClauseId> unpacking;
  for (; rest.size() >= bundle_size_ && !formula_.is_hidden(rest[bundle_size_ - 1].var());
       rest = rest.subspan(bundle_size_)) {
    inputs_.clear();
    if (passed_on_ != kNone) inputs_.push_back(bundles_[passed_on_].node.variable);
    for (const Lit lit : rest.first(bundle_size_)) inputs_.push_back(deriver_.dimacs(~lit));
    const ProofWriter::Node node = proof_.writer.product(inputs_);
    for (ClauseId input = 1; input <= inputs_.size(); ++input) unpacking.push_back(node.definition + input);
    bundles_.push_back({node, passed_on_, premises_.size()});
    premises_.insert(premises_.end(), rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(bundle_size_));
    passed_on_ = static_cast<std::uint32_t>(bundles_.size() - 1);
  }
  hints.insert(hints.begin(), unpacking.rbegin(), unpacking.rend());
  premises.erase(premises.begin(), premises.end() - std::ssize(rest));
}

// The branch's decision is the first input of the product.
ProofWriter::Node Prover::write_product(const Branch& branch, std::span<const Gate> terms,
                                        std::uint32_t opened_from_level) {
  inputs_.clear();
  hidden_.clear();
  if (branch.decision) inputs_.push_back(deriver_.dimacs(*branch.decision));
  for (const Gate term : terms) {
    if (is_left_out(term)) continue;
    const bool is_literal = term < circuit_.literals();
    if (term < circuit_.leaves() && formula_.is_hidden(circuit_.variable_of(term))) {
      hidden_.push_back(deriver_.dimacs(is_literal ? Lit{term} : Lit::of(circuit_.variable_of(term))));
    } else if (is_literal) {
      if (Lit{term} == branch.decision) continue;
      inputs_.push_back(deriver_.dimacs(Lit{term}));
      deriver_.need(~Lit{term});
    } else {
      const Lemma& lemma = lemmas_[term];
      assert(lemma.clause != 0);
      inputs_.push_back(lemma.node.variable);
      need_premises(lemma, opened_from_level, last_hints_);
      last_hints_.push_back(lemma.clause);
    }
  }
  if (!hidden_.empty()) {
    const ProofWriter::Node skolem = proof_.writer.skolem(hidden_);
    inputs_.push_back(skolem.variable);
    last_hints_.push_back(skolem.definition);
  }
  const ProofWriter::Node product = proof_.writer.product(inputs_);
  last_hints_.push_back(product.definition);
  return product;
}

// In a second branch the decision follows from the first branch's lemma, so only the first one's clause has it.
Prover::Lemma Prover::conclude(ProofWriter::Node node, const Branch& branch, ProofWriter::Hints first_hints) {
  constexpr std::size_t kLeastBundles = 16;  // Fewer cost more than they save.
  first_hints_.clear();
  if (branch.first != kNone) need_premises(lemmas_[branch.first], kNone, first_hints_);
  first_hints_.insert(first_hints_.end(), first_hints.begin(), first_hints.end());
  const std::span<const Lit> traced = deriver_.trace(branch.start);
  assumed_.assign(traced.begin(), traced.end());
  if (passed_on_ == kNone && assumed_.size() >= kLeastBundles * bundle_size_) bundle_up(assumed_, first_hints_);
  Lemma lemma{.node = node,
              .premises = static_cast<std::uint32_t>(assumed_.size()),
              .first_premise = premises_.size(),
              .bundle = std::exchange(passed_on_, kNone)};
  premises_.insert(premises_.end(), assumed_.begin(), assumed_.end());
  inputs_.assign(1, node.variable);
  if (branch.decision && branch.first == kNone) inputs_.push_back(deriver_.dimacs(~*branch.decision));
  if (lemma.bundle != kNone) inputs_.push_back(-bundles_[lemma.bundle].node.variable);
  for (const Lit lit : assumed_) inputs_.push_back(deriver_.dimacs(lit));
  lemma.clause = deriver_.write(inputs_, first_hints_, last_hints_);
  last_hints_.clear();
  return lemma;
}

void Prover::end_branch(const Branch& branch, std::span<const Gate> terms, Gate product, bool is_root) {
  if (branch.decision) deriver_.grant(branch.decision->var());
  const ProofWriter::Node own = write_product(branch, terms, deriver_.state().level());
  if (is_root) proof_.writer.root(own.variable);
  if (branch.first == kNone) {
    record(product, conclude(own, branch, {}));
    return;
  }
  const Lemma first = lemmas_[branch.first];
  const ProofWriter::Node sum =
      proof_.writer.sum(first.node.variable, own.variable, std::array{first.node.definition + 1, own.definition + 1});
  record(product, conclude(sum, branch, std::array{sum.definition + 1, sum.definition + 2, first.clause}));
}

bool Prover::prove_group(Gate group, std::span<const Gate> terms) {
  constexpr std::uint32_t kMostPremisesForATerm = 2;
  if (group >= lemmas_.size()) record(group, {});
  if (std::ranges::all_of(terms, [&](Gate term) { return is_left_out(term); })) return true;
  if (!applies(lemmas_[group])) {
    const Branch past_the_trail{static_cast<std::uint32_t>(deriver_.state().trail().size()), std::nullopt};
    const ProofWriter::Node node = write_product(past_the_trail, terms, kNone);
    std::vector<Lit> literals;
    for (const Gate term : terms) {
      if (term < circuit_.literals()) literals.push_back(Lit{term});
    }
    deriver_.trace_among(literals);
    record(group, conclude(node, past_the_trail, {}));
  }
  return lemmas_[group].premises <= kMostPremisesForATerm * terms.size();
}

void Prover::refute_branch(const Branch& branch, std::span<const Lit> conflict) {
  deriver_.grant(branch.decision.value().var());
  assert(branch.first != kNone);
  last_hints_.assign(1, deriver_.need_all(conflict));
  const Lemma first = lemmas_[branch.first];
  lemmas_[branch.first] = conclude(first.node, branch, std::array{first.clause});
}

}  // namespace sumout::search
