#include "schedule/proving.hpp"

#include "method/search/deriver.hpp"
#include "method/solve.hpp"

namespace sumout {
namespace {

// The simplifier and the tables cannot give their reasons. If search starts again on a better plan, the proof goes on,
// and its learnt clauses stay of use.
Circuit search_with_proof(Formula settled, search::Proof& proof, Options options, Budget& budget) {
  options.no_simplify = true;
  Context context{options, {Arithmetic::kDouble}, budget, {EngineSet::search}, Purpose::circuit};
  context.proof = &proof;
  return solved(std::move(settled), {}, context)->circuit();
}

}  // namespace

Circuit compile_with_proof(const Formula& formula, const TextSink& sink, const Options& options, Budget& budget) {
  assert(formula.factors() == formula.clauses.size());
  search::Proof proof(formula, sink, budget);
  std::optional<Formula> settled = search::settled_with_proof(formula, proof, budget);
  Circuit circuit =
      settled ? search_with_proof(std::move(*settled), proof, options, budget) : Circuit(formula.variables());
  proof.writer.flush();
  return circuit;
}

}  // namespace sumout
