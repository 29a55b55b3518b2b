#include <algorithm>

#include "simplify/techniques.hpp"

namespace sumout {
namespace {

// Tarjan's strongly connected components, on a stack of our own. Returns the least literal of each literal's component,
// those that are removed late first, so that a literal and its negation get opposite representatives.
std::vector<Lit> representatives(const Formula& formula, const Lists<Lit>& implications) {
  struct Visit {
    Lit lit;
    std::uint32_t next_edge;
    std::uint32_t place;  // On the stack of unfinished literals, from 1.
  };
  std::vector<Lit> result(implications.size());
  std::vector<std::uint32_t> reach(implications.size(), 0);  // The lowest place reached; kNone once finished.
  std::vector<Lit> unfinished;
  std::vector<Visit> path;
  const auto enter = [&](Lit lit) {
    unfinished.push_back(lit);
    reach[lit.code] = static_cast<std::uint32_t>(unfinished.size());
    path.push_back({lit, 0, reach[lit.code]});
  };
  for (std::uint32_t code = 0; code < implications.size(); ++code) {
    if (reach[code] == 0) enter({code});
    while (!path.empty()) {
      Visit& visit = path.back();
      const std::span<const Lit> edges = implications[visit.lit.code];
      if (visit.next_edge < edges.size()) {
        const Lit target = edges[visit.next_edge];
        if (reach[target.code] == 0) {
          enter(target);
        } else {
          reach[visit.lit.code] = std::min(reach[visit.lit.code], reach[target.code]);
          ++visit.next_edge;
        }
        continue;
      }
      if (reach[visit.lit.code] == visit.place) {
        const std::span<const Lit> members = std::span(unfinished).subspan(visit.place - 1);
        const Lit least = std::ranges::min(
            members, {}, [&](Lit lit) { return std::pair(-rank_of(formula.quantifiers[lit.var()]), lit); });
        for (const Lit member : members) {
          result[member.code] = least;
          reach[member.code] = kNone;
        }
        unfinished.resize(visit.place - 1);
      }
      path.pop_back();
    }
  }
  return result;
}

void multiply_weights(Formula& formula, std::span<const Lit> representative) {
  const auto members = Lists<Lit>::grouped(representative.size(), [&](auto put) {
    for (std::uint32_t code = 0; code < representative.size(); ++code) put(representative[code].code, Lit{code});
  });
  for (std::uint32_t code = 0; code < members.size(); ++code) {
    if (members[code].size() < 2) continue;
    Product<Number> product;
    for (const Lit member : members[code]) product.multiply(std::exchange(formula.weights[member.code], 1));
    formula.weights[code] = product.value();
  }
}

}  // namespace

bool merge_equivalent(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  ticks.spend(60 * std::size_t{formula.variables()} + 15 * formula.literals());
  const auto implications = Lists<Lit>::grouped(formula.weights.size(), [&](auto put) {
    for (const Lists<Lit>* clauses : {&formula.clauses, &reduction.implied}) {
      for (const std::span<const Lit> clause : *clauses) {
        if (clause.size() != 2) continue;
        put((~clause[0]).code, clause[1]);
        put((~clause[1]).code, clause[0]);
      }
    }
  });
  const std::vector<Lit> representative = representatives(formula, implications);
  std::vector<Lit> merged;
  for (Var var = 0; var < formula.variables(); ++var) {
    const Lit lit = Lit::of(var);
    if (representative[lit.code] == representative[(~lit).code]) {
      formula.clauses.close();
      return true;
    }
    assert(representative[lit.code] == ~representative[(~lit).code]);
    if (representative[lit.code] != lit) merged.push_back(lit);
  }
  if (merged.empty()) return false;

  multiply_weights(formula, representative);
  for (const Lit lit : merged) {
    reduction.record_repair(lit, std::array{lit, ~representative[lit.code]}, true);
    if (!formula.is_hidden(lit.var()) && !reduction.notes.variables[lit.var()].is_auxiliary)
      reduction.notes.variables[representative[lit.code].var()].is_auxiliary = false;
    reduction.hide(lit.var());
  }
  for (Lists<Lit>* lists : {&formula.clauses, &formula.xors, &reduction.implied}) {
    for (std::uint32_t i = 0; i < lists->size(); ++i) {
      for (Lit& lit : (*lists)[i]) lit = representative[lit.code];
    }
  }
  formula.linears.replace([&](Lit lit) { return representative[lit.code]; });
  return true;
}

}  // namespace sumout
