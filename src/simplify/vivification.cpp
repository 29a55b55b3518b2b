// Both techniques here take one clause out, assume its literals false, and see what the other clauses say.
#include <algorithm>
#include <bit>
#include <optional>

#include "sat/propagator.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

// The decisions that led to the marked variables, as the literals that they made false.
class Causes {
 public:
  explicit Causes(Var variables) : seen_(variables) {}

  void mark(Lit lit) {
    if (std::exchange(seen_[lit.var()], 1) == 0) marked_.push_back(lit);
  }

  std::vector<Lit> trace(Propagator& state) {
    std::vector<Lit> decisions;
    for (std::size_t next = 0; next < marked_.size();) {
      const Lit lit = marked_[next++];
      if (!state.reason(lit.var()).exists()) decisions.push_back(lit);
      state.for_each_cause(lit.var(), [&](Lit cause) { mark(cause); });
    }
    for (const Lit lit : marked_) seen_[lit.var()] = 0;
    marked_.clear();
    return decisions;
  }

 private:
  std::vector<std::uint8_t> seen_;
  std::vector<Lit> marked_;
};

// A part of the clause that propagation derives from the clauses in `state`, if there is one.
std::optional<std::vector<Lit>> derive(std::span<const Lit> clause, Propagator& state, Causes& causes) {
  std::optional<std::vector<Lit>> part;
  for (const Lit lit : clause) {
    if (state.is_false(lit)) continue;
    if (state.is_true(lit)) {
      causes.mark(lit);
      part = causes.trace(state);
      part->push_back(lit);
      break;
    }
    state.decide(~lit);
    if (state.propagate()) continue;
    state.for_each_in_conflict([&](Lit cause) { causes.mark(cause); });
    part = causes.trace(state);
    break;
  }
  state.backtrack(0);
  return part;
}

// Clauses that alone put an edge in the primal graph come first, and among them, those between busy variables.
std::vector<std::uint32_t> widest_first(const Formula& formula, Ticks& ticks) {
  constexpr std::size_t kLongest = 12;
  const auto for_each_edge = [&](std::span<const Lit> clause, auto visit) {
    for (std::size_t i = 1; i < clause.size() && clause.size() <= kLongest; ++i) {
      for (std::size_t j = 0; j < i; ++j) visit(std::uint64_t{clause[i].var()} << 32 | clause[j].var());
    }
  };
  // Counted by hash alone: a collision only changes the order of the attempts.
  const int bits = static_cast<int>(std::bit_width(4 * formula.literals()));
  std::vector<std::uint16_t> uses(std::size_t{1} << bits, 0);
  const auto uses_of = [&](std::uint64_t edge) -> std::uint16_t& {
    return uses[edge * 0x9e3779b97f4a7c15 >> (64 - bits)];
  };
  std::vector<float> frequency(formula.variables(), 0);
  for (const std::span<const Lit> clause : formula.clauses) {
    for_each_edge(clause, [&](std::uint64_t edge) { uses_of(edge) = std::min(uses_of(edge) + 1, 1000); });
    for (const Lit lit : clause) ++frequency[lit.var()];
  }
  std::vector<std::pair<float, float>> harm;
  for (const std::span<const Lit> clause : formula.clauses) {
    auto& [edges, busy] = harm.emplace_back(clause.size() > kLongest ? 100 * clause.size() : 0, 1);
    for_each_edge(clause, [&sum = edges, &uses_of](std::uint64_t edge) { sum += 1.0F / uses_of(edge); });
    busy = frequency[clause.front().var()] * frequency[clause.back().var()];
  }
  ticks.spend(60 * formula.literals());
  std::vector<std::uint32_t> order = numbers_below(formula.clauses.size());
  std::ranges::stable_sort(order, std::greater{}, [&](std::uint32_t clause) { return harm[clause]; });
  return order;
}

std::vector<Propagator::Ref> add_all(const Lists<Lit>& clauses, Propagator& state) {
  std::vector<Propagator::Ref> refs;
  refs.reserve(clauses.size());
  for (const std::span<const Lit> clause : clauses) refs.push_back(state.add(clause));
  return refs;
}

}  // namespace

// With the clause itself among the others, the last literal is always forced, and only the causes tell what was needed.
bool vivify(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  Propagator state(formula.variables());
  add_all(formula.clauses, state);
  add_all(reduction.implied, state);
  Causes causes(formula.variables());
  const std::size_t at_first = formula.clauses.items().size();
  // A shorter clause often lets a neighbour shrink in turn, so passes repeat while they gain.
  for (std::size_t before = SIZE_MAX; formula.clauses.items().size() < before - before / 256 && !ticks.exhausted();) {
    before = formula.clauses.items().size();
    for (const std::span<const Lit> old : std::exchange(formula.clauses, {})) {
      std::vector<Lit> clause(old.begin(), old.end());
      // Each direction finds the literals that those before them make needless.
      for (int in_vain = 0; in_vain < 2 && clause.size() > 2 && !ticks.exhausted(); ++in_vain) {
        std::optional<std::vector<Lit>> part = derive(clause, state, causes);
        if (part && part->size() < clause.size()) {
          clause = std::move(*part);
          if (clause.size() > 1) state.add(clause);
          in_vain = -1;
        }
        std::ranges::reverse(clause);
        ticks.spend(100 + state.take_ticks());
      }
      std::ranges::sort(clause);
      formula.clauses.add(clause);
    }
  }
  return formula.clauses.items().size() != at_first;
}

bool sparsify(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  Propagator state(formula.variables());
  const std::vector<Propagator::Ref> refs = add_all(formula.clauses, state);
  Causes causes(formula.variables());
  std::vector<bool> is_implied(formula.clauses.size());
  for (const std::uint32_t index : widest_first(formula, ticks)) {
    if (ticks.exhausted()) break;
    const std::span<const Lit> clause = formula.clauses[index];
    state.remove(clause, refs[index]);
    is_implied[index] = derive(clause, state, causes).has_value();
    if (!is_implied[index]) state.add(clause);
    ticks.spend(100 + state.take_ticks());
  }
  if (std::ranges::find(is_implied, true) == is_implied.end()) return false;
  const Lists<Lit> clauses = std::exchange(formula.clauses, {});
  for (std::uint32_t index = 0; index < clauses.size(); ++index) {
    (is_implied[index] ? reduction.implied : formula.clauses).add(clauses[index]);
  }
  return true;
}

}  // namespace sumout
