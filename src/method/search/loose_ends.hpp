// Variables that can leave a component, with all their clauses, once certain other clauses are satisfied.
#pragma once

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout::search {

// A variable is loose if, whatever values the others have, it can satisfy all its clauses, and all ways of doing so
// count the same. There are two cases: a hidden variable that occurs with one sign, and the output of a gate that
// nothing reads any more, if it is hidden, or has equal weights and shown inputs. Each model of the rest then extends
// to the variable, so all that propagation and learning derive about the rest stays true.
//
// A variable has up to two conditions, under the codes of its literals, and is loose when either list is all gone.
struct LooseEnds {
  enum class Kinds { none, hidden, all };

  // The clauses are normalised, and numbered as those of a Splitter.
  LooseEnds(const Formula& formula, const Lists<Lit>& binaries, const Lists<Lit>& long_clauses, const Linears& linears,
            Kinds kinds, Ticks& ticks);

  std::vector<std::uint8_t> conditions;  // By variable: 0, 1 or 2.
  Lists<Var> held_by_partners;           // The other variables of binary clauses.
  Lists<std::uint32_t> held_by_clauses;
  Lists<Var> gate_inputs;  // Of each shown variable that can become loose, with repeats.
};

}  // namespace sumout::search
