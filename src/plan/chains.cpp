#include "plan/chains.hpp"

#include <algorithm>

namespace sumout {

static bool may_be_cut(const Formula& formula, std::uint32_t factor, std::size_t longest) {
  return formula.factor(factor).size() > longest && formula.kind_of(factor) != FactorKind::table;
}

Graph incidence_graph(const Formula& formula, std::size_t longest, Ticks& ticks) {
  Lists<Var> cliques;
  Var vertices = formula.variables();
  for (std::uint32_t factor = 0; const std::span<const Var> scope : scopes(formula)) {
    if (!may_be_cut(formula, factor++, longest)) {
      cliques.add(scope);
      continue;
    }
    for (const Var var : scope) cliques.add({var, vertices});
    ++vertices;
  }
  return graph_of_cliques(vertices, cliques, ticks);
}

std::vector<Quantifier> incidence_quantifiers(const Formula& formula, std::size_t longest) {
  std::vector<Quantifier> quantifiers = formula.quantifiers;
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    if (!may_be_cut(formula, factor, longest)) continue;
    const Lit innermost =
        std::ranges::min(formula.factor(factor), {}, [&](Lit lit) { return rank_of(formula.quantifiers[lit.var()]); });
    quantifiers.push_back(formula.quantifiers[innermost.var()]);
  }
  return quantifiers;
}

namespace {

// Factors before `first_cut` stay whole.
Formula chained(const Formula& formula, std::uint32_t first_cut, std::size_t longest,
                std::span<const std::uint32_t> place) {
  assert(longest >= 2);
  Formula result = formula;
  result.clauses.clear();
  result.xors.clear();
  result.is_defined.clear();
  for (std::uint32_t factor = 0; factor < formula.clauses_and_xors(); ++factor) {
    Lists<Lit>& kind = formula.is_xor(factor) ? result.xors : result.clauses;
    if (factor < first_cut || formula.factor(factor).size() <= longest) {
      kind.add(formula.factor(factor));
      continue;
    }
    // A link has the lowest rank among the literals that define it, so those of a high rank go first.
    std::vector<Lit> literals(formula.factor(factor).begin(), formula.factor(factor).end());
    std::ranges::sort(literals, {},
                      [&](Lit lit) { return std::pair(-rank_of(formula.quantifiers[lit.var()]), place[lit.var()]); });
    Lit so_far = literals[0];
    for (const Lit lit : std::span(literals).subspan(1, literals.size() - 2)) {
      const Lit link = Lit::of(result.add_variable(formula.quantifiers[lit.var()]));
      kind.add({so_far, lit, ~link});
      if (!formula.is_xor(factor)) {
        kind.add({~so_far, link});
        kind.add({~lit, link});
      }
      so_far = link;
    }
    kind.add({so_far, literals.back()});
  }
  result.links = formula.links + result.variables() - formula.variables();
  return result;
}

}  // namespace

Formula with_chains(const Formula& formula, std::size_t longest, std::span<const std::uint32_t> place) {
  return chained(formula, 0, longest, place);
}

void place_links(const Formula& chained, std::vector<std::uint32_t>& place) {
  place.resize(chained.variables(), kNone);
  for (std::uint32_t factor = 0; factor < chained.clauses_and_xors(); ++factor) {
    const std::span<const Lit> literals = chained.factor(factor);
    if (literals.size() == 3 && place[literals[2].var()] == kNone) place[literals[2].var()] = place[literals[1].var()];
  }
  assert(std::ranges::count(place, kNone) == 0);
}

Formula without_xors(const Formula& formula, std::span<const std::uint32_t> place) {
  constexpr std::size_t kLongestSpelledOut = 4;
  Formula result = chained(formula, formula.clauses.size(), kLongestSpelledOut, place);
  for (const std::span<const Lit> parity : std::exchange(result.xors, {})) {
    for (std::uint32_t negated = 0; negated >> parity.size() == 0; ++negated) {
      if (std::popcount(negated) % 2 == 1) continue;
      for (std::size_t i = 0; i < parity.size(); ++i) result.clauses.push(parity[i] ^ ((negated >> i & 1) != 0));
      result.clauses.close();
    }
  }
  return result;
}

}  // namespace sumout
