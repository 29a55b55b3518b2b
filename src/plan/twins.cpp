#include "plan/twins.hpp"

#include "base/list_index.hpp"
#include "plan/one_hot.hpp"

namespace sumout {
namespace {

constexpr std::size_t kLeastExcluded = 2;

// The sets of literals that exclude the same others. If they are `mutual`, they also exclude each other.
Lists<Lit> twin_sets(const Lists<Lit>& excludes, bool mutual) {
  Lists<Lit> keys;
  std::vector<Lit> key;
  for (Lit lit; lit.code < excludes.size(); ++lit.code) {
    key.assign(excludes[lit.code].begin(), excludes[lit.code].end());
    if (mutual) key.insert(std::ranges::lower_bound(key, lit), lit);
    keys.add(key);
  }
  ListIndex index;
  std::vector<std::uint32_t> first(keys.size());
  for (std::uint32_t code = 0; code < keys.size(); ++code) {
    first[code] =
        excludes[code].size() < kLeastExcluded
            ? code
            : index.find_or_add(std::as_const(keys)[code], code, [&](std::uint32_t known) { return keys[known]; });
  }
  return Lists<Lit>::grouped(keys.size(), [&](auto put) {
    for (std::uint32_t code = 0; code < keys.size(); ++code) put(first[code], Lit{code});
  });
}

// Joins the twins of one kind, and returns whether there were any. `binaries` has no other factor.
bool join_twins(Formula& binaries, bool mutual, Linears& definitions, Ticks& ticks) {
  const Lists<Lit> excludes = exclusions(binaries, ticks);
  ticks.spend(40 * excludes.size() + 10 * excludes.items().size());
  std::vector<Lit> joined(excludes.size(), {kNone});
  const Var before = binaries.variables();
  for (const std::span<const Lit> twins : twin_sets(excludes, mutual)) {
    if (twins.size() < 2 || excludes[twins[0].code].size() < kLeastExcluded + (mutual ? twins.size() - 1 : 0)) continue;
    const Lit innermost =
        std::ranges::min(twins, {}, [&](Lit lit) { return rank_of(binaries.quantifiers[lit.var()]); });
    const Lit some = Lit::of(binaries.add_variable(binaries.quantifiers[innermost.var()]));
    for (const Lit twin : twins) joined[twin.code] = some;
    Linear definition = Linear::at_least(twins, 1);
    definition.reify(some);
    definitions.add(std::move(definition));
  }
  if (binaries.variables() == before) return false;
  std::vector<std::pair<Lit, Lit>> pairs;
  for (Lit a; a.code < excludes.size(); ++a.code) {
    for (const Lit b : excludes[a.code]) {
      const auto stand_in = [&](Lit lit) {
        return joined[lit.code].code == kNone || joined[a.code] == joined[b.code] ? lit : joined[lit.code];
      };
      if (stand_in(a) < stand_in(b)) pairs.emplace_back(stand_in(a), stand_in(b));
    }
  }
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  ticks.spend(30 * excludes.items().size());
  binaries.clauses.clear();
  for (const auto& [a, b] : pairs) binaries.clauses.add({~a, ~b});
  return true;
}

}  // namespace

// Mutual twins keep the clauses among themselves. So they go on excluding each other, but nothing else.
std::optional<Formula> with_twins_joined(const Formula& formula, Ticks& ticks) {
  constexpr double kMostClausesLeft = 0.75;
  constexpr int kMostRounds = 32;
  assert(formula.is_boolean());
  const auto is_binary = [](std::span<const Lit> clause) {
    return clause.size() == 2 && clause[0].var() != clause[1].var();
  };
  Formula result;
  Lists<Lit> others;
  for (const std::span<const Lit> clause : formula.clauses) (is_binary(clause) ? result.clauses : others).add(clause);
  if (others.size() > kMostClausesLeft * formula.clauses.size()) return std::nullopt;
  result.weights = formula.weights;
  result.quantifiers = formula.quantifiers;
  Linears linears = formula.linears;
  for (int round = 0; round < kMostRounds; ++round) {
    const bool has_joined = join_twins(result, false, linears, ticks);
    if (!join_twins(result, true, linears, ticks) && !has_joined) break;
  }
  result.clauses.append(others);
  if (result.clauses.size() + linears.literals() - formula.linears.literals() >=
      kMostClausesLeft * formula.clauses.size())
    return std::nullopt;
  result.linears = std::move(linears);
  result.xors = formula.xors;
  result.scale = formula.scale;
  result.links = formula.links + result.variables() - formula.variables();
  return result;
}

}  // namespace sumout
