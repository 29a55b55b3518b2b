#include <algorithm>
#include <bit>
#include <map>

#include "base/union_find.hpp"
#include "control/tuning.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

constexpr std::size_t kLongestRecognised = 6;

bool has_odd_negations(std::span<const Lit> literals) {
  return std::ranges::count(literals, false, &Lit::positive) % 2 == 1;
}

// An XOR of k variables is all 2^(k-1) clauses over them with the same parity of negations.
Lists<Lit> recognise(const Lists<Lit>& clauses, Ticks& ticks) {
  std::vector<std::pair<std::uint64_t, std::uint32_t>> hashed;
  for (std::uint32_t index = 0; index < clauses.size(); ++index) {
    if (clauses[index].size() < 3 || clauses[index].size() > kLongestRecognised) continue;
    std::uint64_t hash = has_odd_negations(clauses[index]) ? 1 : 0;
    for (const Lit lit : clauses[index]) hash = (hash + lit.var() + 2) * 0x9e3779b97f4a7c15;
    hashed.emplace_back(hash, index);
  }
  ticks.spend(10 * clauses.size() + 120 * hashed.size());
  std::ranges::sort(hashed);
  Lists<Lit> found;
  for (std::size_t first = 0, end = 0; first < hashed.size(); first = end) {
    const std::span<const Lit> clause = clauses[hashed[first].second];
    std::size_t alike = 0;
    for (; end < hashed.size() && hashed[end].first == hashed[first].first; ++end) {
      const std::span<const Lit> other = clauses[hashed[end].second];
      const bool same_variables = std::ranges::equal(clause, other, {}, &Lit::var, &Lit::var);
      if (same_variables && has_odd_negations(clause) == has_odd_negations(other)) ++alike;
    }
    assert(alike <= std::size_t{1} << (clause.size() - 1));
    if (alike == std::size_t{1} << (clause.size() - 1)) found.add(clause);
  }
  return found;
}

// Linear equations over GF(2). A row has a bit for each variable, and then the value of their sum.
class Equations {
 public:
  Equations(const Lists<Lit>& xors, std::span<const std::uint32_t> chosen) {
    for (const std::uint32_t index : chosen) {
      for (const Lit lit : xors[index]) vars_.push_back(lit.var());
    }
    std::ranges::sort(vars_);
    vars_.erase(std::unique(vars_.begin(), vars_.end()), vars_.end());
    for (const std::uint32_t index : chosen) {
      Row& row = rows_.emplace_back(vars_.size() / 64 + 1);
      for (const Lit lit : xors[index]) flip(row, std::ranges::lower_bound(vars_, lit.var()) - vars_.begin());
      if (!has_odd_negations(xors[index])) flip(row, vars_.size());
    }
  }

  // Brings the rows to reduced echelon form and adds what they show to the clauses. Two pivots whose rows agree in the
  // other variables are equal or opposite; so are a pivot and the only other variable of its row.
  void solve(Lists<Lit>& clauses, Ticks& ticks) {
    std::vector<std::size_t> pivots;
    for (const Row& row : rows_) {
      if (ticks.exhausted()) return;
      pivots.push_back(lowest(row));
      if (pivots.back() == vars_.size()) return clauses.close();
      ticks.spend(3 * rows_.size());
      for (Row& other : rows_) {
        if (&other == &row || pivots.back() > vars_.size() || !has(other, pivots.back())) continue;
        std::ranges::transform(other, row, other.begin(), std::bit_xor{});
        ticks.spend(row.size());
      }
    }
    std::map<Row, Lit> equal_to_sum;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (pivots[i] > vars_.size()) continue;
      Row& rest = rows_[i];
      const bool odd = has(rest, vars_.size());
      const Lit sum = Lit::of(vars_[pivots[i]]) ^ odd;
      flip(rest, pivots[i]);
      if (odd) flip(rest, vars_.size());
      std::size_t others = 0;
      for (const std::uint64_t word : rest) others += std::popcount(word);
      const Lit same = others == 1 ? Lit::of(vars_[lowest(rest)]) : equal_to_sum.try_emplace(rest, sum).first->second;
      if (others == 0) {
        clauses.add({~sum});
      } else if (same != sum) {
        clauses.add({same, ~sum});
        clauses.add({~same, sum});
      }
    }
  }

 private:
  using Row = std::vector<std::uint64_t>;

  static bool has(const Row& row, std::size_t bit) { return (row[bit / 64] >> bit % 64 & 1) != 0; }
  static void flip(Row& row, std::size_t bit) { row[bit / 64] ^= std::uint64_t{1} << bit % 64; }
  static std::size_t lowest(const Row& row) {
    const auto word = std::ranges::find_if(row, [](std::uint64_t bits) { return bits != 0; });
    return word == row.end() ? SIZE_MAX : 64 * (word - row.begin()) + std::countr_zero(*word);
  }

  std::vector<Var> vars_;
  std::vector<Row> rows_;
};

}  // namespace

bool solve_xors(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  Lists<Lit> xors = recognise(formula.clauses, ticks);
  xors.append(formula.xors);
  if (xors.size() < 2) return false;
  UnionFind systems(formula.variables());
  for (const std::span<const Lit> parity : xors) {
    for (const Lit lit : parity) systems.join(lit.var(), parity[0].var());
  }
  const auto by_system = Lists<std::uint32_t>::grouped(formula.variables(), [&](auto put) {
    for (std::uint32_t index = 0; index < xors.size(); ++index) put(systems.find(xors[index][0].var()), index);
  });
  const std::uint32_t before = formula.clauses.size();
  for (const std::span<const std::uint32_t> system : by_system) {
    if (system.size() < 2 || ticks.exhausted()) continue;
    double literals = 0;
    for (const std::uint32_t index : system) literals += static_cast<double>(xors[index].size());
    ticks.spend(100 * static_cast<std::size_t>(literals));
    if (literals * static_cast<double>(system.size()) < ticks.tuning().gauss_bits)
      Equations(xors, system).solve(formula.clauses, ticks);
  }
  return formula.clauses.size() != before;
}

// An XOR defines each of its variables. Adding it to the only other XOR with that variable contracts an edge of the
// incidence graph, so it cannot widen a plan.
bool eliminate_in_xors(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  if (formula.xors.empty()) return false;
  ticks.spend(20 * formula.literals());
  std::vector<bool> is_elsewhere(formula.variables());
  for (const Lit lit : formula.clauses.items()) is_elsewhere[lit.var()] = true;
  for (const Linear& linear : formula.linears) {
    for (const Lit lit : linear.literals) is_elsewhere[lit.var()] = true;
  }
  const auto in_xors = Lists<std::uint32_t>::grouped(formula.variables(), [&](auto put) {
    for (std::uint32_t index = 0; index < formula.xors.size(); ++index) {
      for (const Lit lit : formula.xors[index]) put(lit.var(), index);
    }
  });
  std::vector<bool> is_used(formula.xors.size());
  Lists<Lit> result;
  for (std::uint32_t index = 0; index < formula.xors.size(); ++index) {
    const std::span<const Lit> parity = formula.xors[index];
    const bool all_shown = std::ranges::none_of(parity, [&](Lit lit) { return formula.is_hidden(lit.var()); });
    const auto pivot = std::ranges::find_if(parity, [&](Lit lit) {
      const std::span<const std::uint32_t> xors = in_xors[lit.var()];
      return !is_elsewhere[lit.var()] && xors.size() <= 2 && !is_used[xors.front()] && !is_used[xors.back()] &&
             (formula.is_hidden(lit.var()) || (all_shown && reduction.is_neutral(lit.var())));
    });
    if (pivot == parity.end()) continue;
    reduction.record_repair(*pivot, parity, true);
    reduction.hide(pivot->var());
    const std::span<const std::uint32_t> xors = in_xors[pivot->var()];
    is_used[xors.front()] = is_used[xors.back()] = true;
    if (xors.size() == 1) continue;
    // Two odd sums add up to an even one, so one literal is negated.
    for (const Lit& lit : formula.xors[xors.front()]) result.push(lit ^ (&lit == formula.xors[xors.front()].data()));
    result.add(formula.xors[xors.back()]);
  }
  if (std::ranges::find(is_used, true) == is_used.end()) return false;
  for (std::uint32_t index = 0; index < formula.xors.size(); ++index) {
    if (!is_used[index]) result.add(formula.xors[index]);
  }
  formula.xors = std::move(result);
  return true;
}

}  // namespace sumout
