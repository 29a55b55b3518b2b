#include "method/domain/encoding.hpp"

#include <bit>

#include "base/union_find.hpp"

namespace sumout::domain {
namespace {

constexpr std::size_t kLongestCode = std::bit_width(kMostValues) - 1;

void add_one_hot_groups(const Lists<Lit>& clauses, std::vector<bool>& is_taken, std::vector<Group>& groups,
                        Ticks& ticks) {
  const std::size_t literals = 2 * is_taken.size();
  std::vector<bool> excludes(literals * literals);
  for (const std::span<const Lit> clause : clauses) {
    if (clause.size() != 2) continue;
    const auto [a, b] = std::pair((~clause[0]).code, (~clause[1]).code);
    excludes[a * literals + b] = excludes[b * literals + a] = true;
  }
  // The longest clauses come first, since a short one may be a mere part of a group.
  std::vector<std::uint32_t> order = numbers_below(clauses.size());
  std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t clause) { return clauses[clause].size(); });
  for (const std::uint32_t index : order) {
    const std::span<const Lit> clause = clauses[index];
    const auto excludes_the_others = [&](Lit lit) {
      ticks.spend(2 * clause.size());
      const auto is_excluded = [&](Lit other) { return other == lit || excludes[lit.code * literals + other.code]; };
      return !is_taken[lit.var()] && std::ranges::all_of(clause, is_excluded);
    };
    if (clause.size() < 2 || clause.size() > kMostValues || !std::ranges::all_of(clause, excludes_the_others)) continue;
    Lists<Lit>& values = groups.emplace_back().values;
    for (const Lit hot : clause) {
      is_taken[hot.var()] = true;
      for (const Lit lit : clause) values.push(lit ^ (lit != hot));
      values.close();
    }
  }
}

// For each variable, those that share the most clauses with it, or nearly, if that is a good part of its clauses.
Lists<Var> close_neighbours(const Lists<Lit>& clauses, const std::vector<bool>& is_taken, Ticks& ticks) {
  constexpr double kNearlyMost = 0.75;
  constexpr double kGoodPart = 0.25;
  constexpr double kFewestShared = 2;
  const auto occurs_in = Lists<std::uint32_t>::grouped(is_taken.size(), [&](auto put) {
    for (std::uint32_t clause = 0; clause < clauses.size(); ++clause) {
      if (clauses[clause].size() > 2 * kLongestCode) continue;
      for (const Lit lit : clauses[clause]) put(lit.var(), clause);
    }
  });
  Lists<Var> result;
  std::vector<std::uint32_t> shared(is_taken.size());
  for (Var var = 0; var < is_taken.size(); ++var, result.close()) {
    if (is_taken[var]) continue;
    const auto for_each_neighbour = [&](auto visit) {
      for (const std::uint32_t clause : occurs_in[var]) {
        ticks.spend(3 * clauses[clause].size());
        for (const Lit lit : clauses[clause]) {
          if (lit.var() != var) visit(lit.var());
        }
      }
    };
    std::uint32_t most = 0;
    for_each_neighbour([&](Var other) { most = std::max(most, ++shared[other]); });
    const double least =
        std::max({kFewestShared, kNearlyMost * most, kGoodPart * static_cast<double>(occurs_in[var].size())});
    for_each_neighbour([&](Var other) {
      if (std::exchange(shared[other], 0) >= least) result.push(other);
    });
  }
  return result;
}

// Two variables are bits of one code if each is a close neighbour of the other.
Lists<Var> find_codes(const Lists<Lit>& clauses, const std::vector<bool>& is_taken, Ticks& ticks) {
  const auto variables = static_cast<Var>(is_taken.size());
  const Lists<Var> close = close_neighbours(clauses, is_taken, ticks);
  UnionFind codes(variables);
  std::vector<std::size_t> bits(variables, 1);
  for (Var var = 0; var < variables; ++var) {
    for (const Var other : close[var]) {
      const auto [guest, host] = std::pair(codes.find(other), codes.find(var));
      const bool is_mutual = std::ranges::find(close[other], var) != close[other].end();
      if (!is_mutual || guest == host || bits[guest] + bits[host] > kLongestCode) continue;
      codes.join(guest, host);
      bits[host] += bits[guest];
    }
  }
  return Lists<Var>::grouped(variables, [&](auto put) {
    for (Var var = 0; var < variables; ++var) {
      if (!is_taken[var]) put(codes.find(var), var);
    }
  });
}

}  // namespace

std::vector<Group> find_groups(const Lists<Lit>& clauses, Var variables, Ticks& ticks) {
  std::vector<Group> groups;
  std::vector<bool> is_taken(variables);
  add_one_hot_groups(clauses, is_taken, groups, ticks);
  for (const std::span<const Var> code : find_codes(clauses, is_taken, ticks)) {
    if (code.empty()) continue;
    Lists<Lit>& values = groups.emplace_back().values;
    for (std::uint32_t value = 0; value < 1U << code.size(); ++value) {
      for (std::size_t bit = 0; bit < code.size(); ++bit) values.push(Lit::of(code[bit], (value >> bit & 1) != 0));
      values.close();
    }
  }
  return groups;
}

}  // namespace sumout::domain
