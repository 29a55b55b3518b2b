#include "method/search/proof.hpp"

#include "base/random.hpp"
#include "simplify/reduction.hpp"

namespace sumout::search {

Proof::Proof(const Formula& formula, TextSink sink, Budget& budget)
    : writer(formula, std::move(sink), budget), memory_(budget), must_name_(formula.variables()) {
  Ticks ticks(budget);
  std::vector<Lit> literals;
  std::vector<int> plain;
  for (ClauseId id = 1; id <= formula.clauses.size(); ++id) {
    const std::span<const Lit> clause = formula.clauses[id - 1];
    ticks.spend(50 + 20 * clause.size());
    literals.assign(clause.begin(), clause.end());
    if (!normalise_clause(literals)) {
      must_name_[std::ranges::adjacent_find(literals, {}, &Lit::var)->var()] = true;
      continue;
    }
    Key key = 0;
    plain.clear();
    for (const Lit lit : literals) {
      key += key_of(lit);
      plain.push_back(lit.dimacs());
    }
    // Not every checker sees that a clause is unit if its open literal stands twice.
    remember(key, literals.size() == clause.size() ? id : writer.add(plain, std::array{id}));
  }
}

Proof::Key Proof::key_of(Lit lit) { return Random(lit.code).next(); }

void Proof::remember(Key key, ClauseId id) {
  constexpr std::size_t kBytesForABucket = 24;
  assert(id != 0);
  // The table doubles when it is half full, and is then held twice for a moment.
  if (2 * ids_.size() >= ids_.bucket_count()) memory_.resize(3 * kBytesForABucket * ids_.bucket_count());
  ids_[key] = id;
}

}  // namespace sumout::search
