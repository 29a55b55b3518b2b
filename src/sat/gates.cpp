#include "sat/gates.hpp"

#include <algorithm>

#include "base/truth_table.hpp"
#include "control/tuning.hpp"

namespace sumout {
namespace {

// `out` is true if and only if all inputs are: a binary clause for each input, and one long clause.
std::vector<std::uint32_t> find_and(Lit out, ClauseSet& clauses) {
  std::vector<std::pair<Lit, std::uint32_t>> inputs;
  for (const std::uint32_t clause : clauses.with(~out)) {
    if (clauses[clause].size() == 2) inputs.emplace_back(clauses[clause][clauses[clause][0] == ~out ? 1 : 0], clause);
  }
  std::ranges::sort(inputs);
  std::vector<std::uint32_t> gate;
  for (const std::uint32_t clause : clauses.with(out)) {
    gate.assign(1, clause);
    for (const Lit lit : clauses[clause]) {
      if (lit == out) continue;
      const auto input = std::ranges::lower_bound(inputs, std::pair(~lit, 0U));
      if (input == inputs.end() || input->first != ~lit) break;
      gate.push_back(input->second);
    }
    if (gate.size() == clauses[clause].size()) return gate;
  }
  return {};
}

// Grows a set of inputs from one clause, by the clauses that add the fewest variables.
std::vector<std::uint32_t> grow_gate(Var var, std::uint32_t seed, std::span<const std::uint32_t> candidates,
                                     const ClauseSet& clauses) {
  assert(std::ranges::count(clauses[seed], var, &Lit::var) == 1);
  std::vector<Var> inputs;
  std::vector<std::pair<std::uint32_t, std::uint64_t>> members;  // With the rows in which each needs `var`.
  std::uint64_t covered = 0;
  const auto take = [&](std::uint32_t clause, std::size_t most_new) {
    const auto is_new = [&](Lit lit) {
      return lit.var() != var && std::ranges::find(inputs, lit.var()) == inputs.end();
    };
    const std::size_t added = std::ranges::count_if(clauses[clause], is_new);
    if (added > most_new || inputs.size() + added > kRowsWithBit.size()) return;
    std::uint64_t rows = ~std::uint64_t{0};
    for (const Lit lit : clauses[clause]) {
      if (is_new(lit)) inputs.push_back(lit.var());
      if (lit.var() != var) rows &= rows_where(std::ranges::find(inputs, lit.var()) - inputs.begin(), !lit.positive());
    }
    if ((rows & ~covered) != 0) members.emplace_back(clause, rows);
    covered |= rows;
  };
  take(seed, kRowsWithBit.size());
  for (const std::size_t most_new : {0, 1, 2}) {
    for (const std::uint32_t clause : candidates) {
      if (~covered != 0) take(clause, most_new);
    }
  }
  if (~covered != 0) return {};
  std::vector<std::uint32_t> gate;
  for (auto& [clause, rows] : members) {
    const std::uint64_t own = std::exchange(rows, 0);
    std::uint64_t others = 0;
    for (const auto& member : members) others |= member.second;
    if (~others == 0) continue;
    rows = own;
    gate.push_back(clause);
  }
  return gate;
}

}  // namespace

bool is_total(Var var, std::span<const std::uint32_t> gate, const ClauseSet& clauses) {
  assert(std::ranges::all_of(gate, [&](std::uint32_t clause) { return std::ranges::is_sorted(clauses[clause]); }));
  const auto has = [&](std::uint32_t clause, Lit lit) { return std::ranges::binary_search(clauses[clause], lit); };
  for (const std::uint32_t first : gate) {
    if (!has(first, Lit::of(var))) continue;
    for (const std::uint32_t second : gate) {
      if (has(second, Lit::of(var))) continue;
      const auto [shorter, longer] =
          clauses[first].size() < clauses[second].size() ? std::pair(first, second) : std::pair(second, first);
      const auto clashes = [&, other = longer](Lit lit) { return lit.var() != var && has(other, ~lit); };
      if (std::ranges::none_of(clauses[shorter], clashes)) return false;
    }
  }
  return true;
}

std::vector<std::uint32_t> find_gate(Var var, ClauseSet& clauses, Ticks& ticks) {
  const Lit lit = Lit::of(var);
  ticks.spend(200 + 40 * (clauses.most_with(lit) + clauses.most_with(~lit)));
  std::vector<std::uint32_t> gate = find_and(lit, clauses);
  if (gate.empty()) gate = find_and(~lit, clauses);
  std::vector<std::uint32_t> candidates;
  for (const Lit side : {lit, ~lit}) std::ranges::copy(clauses.with(side), std::back_inserter(candidates));
  const std::span<const std::uint32_t> seeds =
      clauses.with(clauses.most_with(lit) < clauses.most_with(~lit) ? lit : ~lit);
  for (std::size_t i = 0; gate.empty() && i < seeds.size() && i < ticks.tuning().gate_seeds; ++i) {
    ticks.spend(100 + 80 * candidates.size());
    gate = grow_gate(var, seeds[i], candidates, clauses);
  }
  std::ranges::sort(gate);
  return gate;
}

}  // namespace sumout
