// The techniques here take one clause out, assume its literals false, and see what the other clauses say.
#include <algorithm>
#include <bit>
#include <optional>

#include "sat/learner.hpp"
#include "simplify/models.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

// A part of the clause that propagation derives from the clauses in `state`, if there is one.
std::optional<std::vector<Lit>> derive(std::span<const Lit> clause, Propagator& state, Learner& learner) {
  std::optional<std::vector<Lit>> part;
  for (const Lit lit : clause) {
    if (state.is_false(lit)) continue;
    if (state.is_true(lit)) {
      part = learner.decisions_behind(std::array{~lit});
      part->push_back(lit);
      break;
    }
    state.decide(~lit);
    if (state.propagate()) continue;
    std::vector<Lit> conflict;
    state.for_each_in_conflict([&](Lit cause) { conflict.push_back(cause); });
    part = learner.decisions_behind(conflict);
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

// Goes on with a pass in which `shorten` may take literals out of each clause. Returns whether the pass has ended.
template <class Shorten>
bool shorten_each(Lists<Lit>& clauses, Cursor& cursor, Ticks& ticks, Shorten shorten) {
  Lists<Lit> shorter;
  std::vector<std::uint32_t> replacement(clauses.size(), kNone);
  std::vector<Lit> clause;
  const bool has_ended = cursor.resume(clauses.size(), ticks, [&](std::uint32_t index) {
    if (clauses[index].size() <= 2) return;
    clause.assign(clauses[index].begin(), clauses[index].end());
    shorten(clause);
    if (clause.size() == clauses[index].size()) return;
    assert(!clause.empty() && clause.size() < clauses[index].size());
    std::ranges::sort(clause);
    replacement[index] = shorter.size();
    shorter.add(clause);
  });
  if (shorter.empty()) return has_ended;
  const Lists<Lit> old = std::exchange(clauses, {});
  for (std::uint32_t index = 0; index < old.size(); ++index)
    clauses.add(replacement[index] == kNone ? old[index] : std::as_const(shorter)[replacement[index]]);
  return has_ended;
}

bool move_to_implied(Reduction& reduction, const std::vector<bool>& is_implied) {
  assert(is_implied.size() == reduction.formula.clauses.size());
  if (std::ranges::find(is_implied, true) == is_implied.end()) return false;
  const Lists<Lit> clauses = std::exchange(reduction.formula.clauses, {});
  for (std::uint32_t index = 0; index < clauses.size(); ++index) {
    (is_implied[index] ? reduction.implied : reduction.formula.clauses).add(clauses[index]);
  }
  return true;
}

}  // namespace

// The clause stays in the propagator, so it always forces its own last literal. A literal is needless if tracing that
// result back to the decisions does not meet it.
bool vivify(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  Propagator state(formula.variables());
  add_all(formula.clauses, state);
  add_all(reduction.implied, state);
  Learner learner(state, formula.variables(), ticks.tuning());
  const std::size_t at_first = formula.clauses.items().size();
  // A shorter clause often lets a neighbour shrink in turn, so passes repeat while they gain.
  for (std::size_t before = SIZE_MAX; formula.clauses.items().size() < before - before / 256 && !ticks.exhausted();) {
    before = formula.clauses.items().size();
    shorten_each(formula.clauses, reduction.notes.cursors.vivifying, ticks, [&](std::vector<Lit>& clause) {
      // Each direction finds the literals that those before them make needless.
      for (int in_vain = 0; in_vain < 2 && clause.size() > 2 && !ticks.exhausted(); ++in_vain) {
        std::optional<std::vector<Lit>> part = derive(clause, state, learner);
        if (part && part->size() < clause.size()) {
          clause = std::move(*part);
          if (clause.size() > 1) state.add(clause);
          in_vain = -1;
        }
        std::ranges::reverse(clause);
        ticks.spend(100 + state.take_ticks());
      }
    });
  }
  return formula.clauses.items().size() != at_first;
}

bool sparsify(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  Propagator state(formula.variables());
  const std::vector<Propagator::Ref> refs = add_all(formula.clauses, state);
  Learner learner(state, formula.variables(), ticks.tuning());
  std::vector<bool> is_implied(formula.clauses.size());
  const std::vector<std::uint32_t> order = widest_first(formula, ticks);
  reduction.notes.cursors.sparsifying.resume(order.size(), ticks, [&](std::uint32_t place) {
    const std::uint32_t index = order[place];
    const std::span<const Lit> clause = formula.clauses[index];
    state.remove(clause, refs[index]);
    is_implied[index] = derive(clause, state, learner).has_value();
    if (!is_implied[index]) state.add(clause);
    ticks.spend(100 + state.take_ticks());
  });
  return move_to_implied(reduction, is_implied);
}

// A literal is needed if some model has no other literal of the clause.
bool vivify_completely(Reduction& reduction, Ticks& ticks) {
  Oracle* const oracle = oracle_of(reduction, ticks);
  if (oracle == nullptr) return has_empty_clause(reduction);
  Lists<Lit>& clauses = reduction.formula.clauses;
  Cursor& cursor = reduction.notes.cursors.complete_vivifying;
  const std::size_t at_first = clauses.items().size();
  std::vector<Lit> others;
  const bool has_ended = shorten_each(clauses, cursor, ticks, [&](std::vector<Lit>& clause) {
    for (const Lit tried : std::vector(clause)) {
      if (clause.size() <= 2 || ticks.exhausted()) break;
      others.clear();
      for (const Lit lit : clause) {
        if (lit != tried) others.push_back(~lit);
      }
      if (others.size() == clause.size()) continue;
      const Sat::Answer answer = ask_oracle(*oracle, reduction.notes, others, cursor, ticks);
      if (answer == Sat::Answer::unknown) cursor.put_off();
      if (answer != Sat::Answer::no) continue;
      clause.clear();
      for (const Lit lit : oracle->core()) clause.push_back(~lit);
      oracle->add_fact(clause);
    }
  });
  if (has_ended) cursor.review(ticks);
  return clauses.items().size() != at_first;
}

bool sparsify_completely(Reduction& reduction, Ticks& ticks) {
  const Formula& formula = reduction.formula;
  if (!has_model(reduction, ticks)) return has_empty_clause(reduction);
  const auto oracle = Oracle::make(formula.clauses, formula.xors, noted_model(reduction.notes), ticks);
  if (!oracle) return false;
  Cursor& cursor = reduction.notes.cursors.complete_sparsifying;
  std::vector<bool> is_implied(formula.clauses.size());
  const std::vector<std::uint32_t> order = widest_first(formula, ticks);
  const bool has_ended = cursor.resume(order.size(), ticks, [&](std::uint32_t place) {
    const Sat::Answer answer = oracle->drop_if_implied(order[place], cursor.conflicts(ticks), ticks);
    is_implied[order[place]] = answer == Sat::Answer::yes;
    if (answer == Sat::Answer::unknown) cursor.put_off();
  });
  if (has_ended) cursor.review(ticks);
  return move_to_implied(reduction, is_implied);
}

}  // namespace sumout
