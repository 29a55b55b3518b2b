// Writes a search's circuit into a proof, with a lemma for each component.
#pragma once

#include "formula/circuit.hpp"
#include "method/search/deriver.hpp"

namespace sumout::search {

// A component's lemma says that its node is true if some literals are false. Those are literals that its clauses have
// lost, provided that the search has kept learnt clauses from bringing in others. The component's key fixes their
// values, so the lemma serves again whenever the cache has a hit.
//
// A long clause loses one literal after another, and the lemmas cannot each list them all. So many premises are put
// into *bundles*: nodes outside the circuit, each of which says that a few literals are false and that the bundle
// before it holds. A lemma passes a bundle on unopened, until it comes to the branch that made one of those literals
// false.
class Prover {
 public:
  using Gate = Circuit::Gate;

  struct Branch {
    std::uint32_t start;          // Its place on the trail.
    std::optional<Lit> decision;  // Which is true in it.
    Gate first = kNone;           // In a second branch, the first one's product.
  };

  // The formula and the circuit are the search's. `names` is as for Deriver.
  Prover(Proof& proof, std::vector<Var> names, const Formula& formula, const Circuit& circuit, Propagator& state,
         std::size_t literals_in_a_bundle);

  Deriver& deriver() { return deriver_; }

  // While the branch is still on the trail. Its terms include those of hidden variables, which the product lacks. After
  // a second branch, `product` stands for the sum of both.
  void end_branch(const Branch& branch, std::span<const Gate> terms, Gate product, bool is_root);
  // Sees to it that a group of the current branch's terms has a lemma that applies here. False if the lemma has so many
  // premises that the group is of no use.
  bool prove_group(Gate group, std::span<const Gate> terms);
  // Gives a sum the lemma that its second branch has.
  void note_sum(Gate sum, Gate second) { record(sum, lemmas_[second]); }
  // This clause is false in a second branch. The first one's product then stands for the component.
  void refute_branch(const Branch& branch, std::span<const Lit> conflict);

  [[nodiscard]] std::size_t bytes() const {
    return 2 * (sizeof(Lemma) * lemmas_.capacity() + sizeof(Lit) * premises_.capacity() +
                sizeof(Bundle) * bundles_.capacity());
  }

 private:
  using ClauseId = Proof::ClauseId;

  struct Lemma {
    ProofWriter::Node node;
    ClauseId clause = 0;
    std::uint32_t premises = 0;
    std::size_t first_premise = 0;
    std::uint32_t bundle = kNone;  // With further premises.
  };
  struct Bundle {
    ProofWriter::Node node;
    std::uint32_t before;
    std::size_t first_premise;
  };

  void record(Gate gate, Lemma lemma);
  void prove_either(Var var);
  [[nodiscard]] std::span<const Lit> premises_of(const Lemma& lemma) const;
  [[nodiscard]] bool applies(const Lemma& lemma) const;
  [[nodiscard]] bool is_left_out(Gate term) const;
  [[nodiscard]] std::span<const Lit> premises_of(const Bundle& bundle) const;
  void need_premises(const Lemma& lemma, std::uint32_t opened_from_level, std::vector<ClauseId>& hints);
  void bundle_up(std::vector<Lit>& premises, std::vector<ClauseId>& hints);
  ProofWriter::Node write_product(const Branch& branch, std::span<const Gate> terms, std::uint32_t opened_from_level);
  Lemma conclude(ProofWriter::Node node, const Branch& branch, ProofWriter::Hints first_hints);

  Proof& proof_;
  const Formula& formula_;
  const Circuit& circuit_;
  Deriver deriver_;
  std::vector<Lemma> lemmas_;  // By gate. That of a first branch also has the negated decision.
  std::vector<Lit> premises_;
  std::size_t bundle_size_;
  std::vector<Bundle> bundles_;
  std::uint32_t passed_on_ = kNone;  // The one bundle that the current step leaves unopened.

  std::vector<int> inputs_;  // Scratch.
  std::vector<int> hidden_;
  std::vector<Lit> assumed_;
  std::vector<ClauseId> first_hints_;
  std::vector<ClauseId> last_hints_;
};

}  // namespace sumout::search
