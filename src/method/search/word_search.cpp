#include "method/search/word_search.hpp"

#include <algorithm>
#include <bit>

#include "base/bits.hpp"
#include "control/tuning.hpp"
#include "method/search/truth_table.hpp"

namespace sumout::search {
namespace {

constexpr std::size_t kLeastEntries = 16;
constexpr std::size_t kMostEntries = 1 << 15;  // So few fit the processor's cache.

int size_of(__uint128_t set) {
  return std::popcount(static_cast<Word>(set)) + std::popcount(static_cast<Word>(set >> 64));
}

Word all_if(bool condition) { return -static_cast<Word>(condition); }

}  // namespace

WordSearch::WordSearch(const Formula& formula, const Weights& weights, std::uint64_t cache_bytes, Budget& budget)
    : formula_(formula),
      weights_(weights),
      one_(weights.one()),
      truth_table_variables_(static_cast<int>(budget.tuning().truth_table_variables)),
      position_(formula.variables()),
      cache_(kLeastEntries),
      most_entries_(std::min<std::size_t>(cache_bytes / sizeof(Entry), kMostEntries)),
      memory_(budget) {}

bool WordSearch::load(std::span<const Var> variables, const Lists<Lit>& clauses) {
  assert(variables.size() <= kMostVariables);
  hidden_ = weighted_ = in_binaries_ = 0;
  for (std::uint32_t position = 0; position < variables.size(); ++position) {
    const Var var = variables[position];
    position_[var] = static_cast<std::uint8_t>(position);
    Variable& variable = variables_[position];
    variable = {.weights = {weights_.of(var, 0), weights_.of(var, 1)}, .both = weights_.sum(var)};
    hidden_ |= Word{formula_.is_hidden(var)} << position;
    weighted_ |= Word{!variable.weights[0].is_one() || !variable.weights[1].is_one()} << position;
  }
  std::uint32_t long_clauses = 0;
  const auto bit_of = [&](Lit lit) { return Word{1} << position_[lit.var()]; };
  for (const std::span<const Lit> literals : clauses) {
    if (literals.size() == 2) {
      for (const auto& [lit, other] : {std::pair(literals[0], literals[1]), std::pair(literals[1], literals[0])}) {
        Variable& variable = variables_[position_[lit.var()]];
        variable.neighbours |= bit_of(other);
        in_binaries_ |= bit_of(lit);
        variable.forces[lit.positive() ? 0 : 1][other.positive() ? 1 : 0] |= bit_of(other);
      }
      continue;
    }
    if (long_clauses == kMostLongClauses) return false;
    Clause& clause = clauses_[long_clauses] = {};
    for (const Lit lit : literals) {
      Variable& variable = variables_[position_[lit.var()]];
      variable.occurs_in |= Clauses{1} << long_clauses;
      variable.satisfies[lit.positive() ? 1 : 0] |= Clauses{1} << long_clauses;
      clause.members |= bit_of(lit);
      clause.positive |= lit.positive() ? bit_of(lit) : 0;
    }
    ++long_clauses;
  }
  return true;
}

// The cache grows between two counts, if the last one would have used more entries.
void WordSearch::fit_cache() {
  const std::size_t entries = std::bit_floor(std::min(4 * std::exchange(decisions_, 0), most_entries_));
  const std::size_t entry_bytes = sizeof(Entry) + 2 * one_.boxed_bytes();
  if (entries > cache_.size() && memory_.try_resize(entries * entry_bytes)) cache_.assign(entries, {});
  ++epoch_;
}

std::optional<Number> WordSearch::count(std::span<const Var> variables, const Lists<Lit>& clauses, Ticks& ticks) {
  ticks.spend(40 * variables.size() + 5 * clauses.items().size());
  if (!load(variables, clauses)) return std::nullopt;
  fit_cache();
  ticks_ = &ticks;
  Part whole;
  for (std::uint32_t position = 0; position < variables.size(); ++position) {
    whole.variables |= Word{1} << position;
    whole.clauses |= variables_[position].occurs_in;
  }
  Number count = count_branch(whole, 0, {});
  return ticks.exhausted() ? std::nullopt : std::optional(std::move(count));
}

// Takes the variables that have values out of the part, and adds the values that they force. False on a conflict.
// `pairs` gains the long clauses that are left with two variables.
inline bool WordSearch::propagate(Part& part, Clauses& pairs, Values& values) const {
  while (const Word waiting = (values[0] | values[1]) & part.variables) {
    const int position = std::countr_zero(waiting);
    const std::size_t value = values[1] >> position & 1;
    const Variable& variable = variables_[position];
    part.variables ^= Word{1} << position;
    part.clauses &= ~variable.satisfies[value];
    for (const std::size_t side : {0, 1}) values[side] |= variable.forces[value][side] & part.variables;
    for (const int first : {0, 64}) {
      Word shortened = 0;
      for_each_bit(static_cast<Word>((part.clauses & variable.occurs_in) >> first), [&](int index) {
        const Clause& clause = clauses_[first + index];
        const Word open = clause.members & part.variables;
        const int size = std::popcount(open);
        values[0] |= open & ~clause.positive & all_if(size == 1);
        values[1] |= open & clause.positive & all_if(size == 1);
        shortened |= Word{size == 2} << index;
      });
      pairs |= Clauses{shortened} << first;
    }
    if ((values[0] & values[1]) != 0) return false;
  }
  return true;
}

// A hidden variable that occurs with one sign can satisfy all its clauses.
inline void WordSearch::drop_pure(Part& part) const {
  for (Word before = 0; (part.variables & hidden_) != 0 && std::exchange(before, part.variables) != part.variables;) {
    for_each_bit(part.variables & hidden_, [&](int position) {
      const Variable& variable = variables_[position];
      const auto helps = [&](std::size_t value) {
        const Values& forced = variable.forces[1 - value];
        return ((variable.satisfies[value] & part.clauses) | ((forced[0] | forced[1]) & part.variables)) != 0;
      };
      if (helps(0) && helps(1)) return;
      part.variables ^= Word{1} << position;
      part.clauses &= ~variable.occurs_in;
    });
  }
}

inline Word WordSearch::find_free(Part part) const {
  Word free = 0;
  for_each_bit(part.variables, [&](int position) {
    const Variable& variable = variables_[position];
    free |= Word{((variable.occurs_in & part.clauses) | (variable.neighbours & part.variables)) == 0} << position;
  });
  return free;
}

// By sweeps over the variables that are left, which mispredict fewer branches than a queue.
inline WordSearch::Part WordSearch::take_component(Part& part, Word starts) const {
  Part taken{variables_[std::countr_zero(starts)].occurs_in & part.clauses, starts & -starts};
  for (Word before = 0; std::exchange(before, taken.variables) != taken.variables;) {
    for_each_bit(part.variables & ~taken.variables, [&](int position) {
      const Variable& variable = variables_[position];
      const Word joins = all_if(((variable.occurs_in & taken.clauses) | (variable.neighbours & taken.variables)) != 0);
      taken.variables |= Word{1} << position & joins;
      taken.clauses |= variable.occurs_in & part.clauses & (Clauses{joins} << 64 | joins);
    });
  }
  part = {part.clauses ^ taken.clauses, part.variables ^ taken.variables};
  return taken;
}

// The most frequent variable, where clauses of two count more. Shown ones go first.
inline Word WordSearch::choose(Part part, Clauses pairs) const {
  const Word shown = part.variables & ~hidden_;
  int best = 0;
  for_each_bit(shown != 0 ? shown : part.variables, [&](int position) {
    const Variable& variable = variables_[position];
    const Clauses clauses = variable.occurs_in & part.clauses;
    const int score =
        size_of(clauses) + 2 * size_of(clauses & pairs) + 3 * std::popcount(variable.neighbours & part.variables);
    best = std::max(best, 64 * score + position);
  });
  return Word{1} << best % 64;
}

template <int kVariables>
Number WordSearch::count_by_truth_table(Part part) {
  using Table = TruthTable<kVariables>;
  std::array<std::uint8_t, kMostVariables + 1> negative;  // By position: its literal in the table.
  negative.back() = Table::kFalse;
  int variables = 0;
  for (const Word set : {part.variables & ~hidden_, part.variables & hidden_})
    for_each_bit(set, [&](int position) { negative[position] = 2 * variables++; });
  Table table;
  for (const int first : {0, 64}) {
    for_each_bit(static_cast<Word>(part.clauses >> first), [&](int index) {
      const Clause& clause = clauses_[first + index];
      Word open = clause.members & part.variables;
      const auto next = [&]() -> const typename Table::Bits& {
        const int position = std::countr_zero(open);
        const bool is_positive = (open & -open & clause.positive) != 0;
        open &= open - 1;
        return Table::of(negative[position] + (is_positive ? 1 : 0));
      };
      const typename Table::Bits& a = next();
      const typename Table::Bits& b = next();
      const typename Table::Bits& c = next();
      if (open == 0) return table.add_clause(a, b, c);
      typename Table::Bits rest = c;
      for (int left = std::popcount(open); left > 0; --left)
        std::ranges::transform(rest, next(), rest.begin(), std::bit_or{});
      table.add_clause(a, b, rest);
    });
  }
  for_each_bit(part.variables & in_binaries_, [&](int position) {
    for (const int value : {0, 1}) {
      for (const int side : {0, 1}) {
        const Word lower = part.variables & ((Word{1} << position) - 1);
        for_each_bit(variables_[position].forces[value][side] & lower, [&](int other) {
          table.add_clause(Table::of(negative[position] + 1 - value), Table::of(negative[other] + side),
                           Table::of(Table::kFalse));
        });
      }
    }
  });
  ticks_->spend(100 + (20 + (1 << kVariables) / 64) * variables);
  const int models = table.count(std::popcount(part.variables & ~hidden_));
  return one_.is_small() ? Number(models) : one_ * models;
}

inline bool WordSearch::suits_truth_table(Part part) const {
  return (part.variables & weighted_) == 0 && std::popcount(part.variables) <= truth_table_variables_;
}

inline Number WordSearch::count_by_truth_table(Part part) {
  const int variables = std::popcount(part.variables);
  return variables <= 8    ? count_by_truth_table<8>(part)
         : variables <= 10 ? count_by_truth_table<10>(part)
         : variables <= 12 ? count_by_truth_table<12>(part)
                           : count_by_truth_table<14>(part);
}

Number WordSearch::count_branch(Part part, Clauses pairs, Values values) {
  if (!propagate(part, pairs, values)) return {};
  drop_pure(part);
  // Mostly one component has nearly all variables, which then need not be tested for being free.
  const auto lowest = static_cast<Word>(part.clauses);
  const Part first =
      lowest != 0 ? take_component(part, clauses_[std::countr_zero(lowest)].members & part.variables) : Part{};
  const Word free = find_free(part);
  part.variables ^= free;
  Number product = one_;
  for_each_bit((values[0] | values[1]) & weighted_,
               [&](int position) { product *= variables_[position].weights[values[1] >> position & 1]; });
  for_each_bit(free & ~hidden_, [&](int position) { product *= variables_[position].both; });
  while (part.variables != 0 && !product.is_zero())
    product *= count_component(take_component(part, part.variables), pairs);
  if (first.variables != 0 && !product.is_zero()) product *= count_component(first, pairs);
  return product;
}

// Once the ticks have run out, counts are void.
Number WordSearch::count_component(Part part, Clauses pairs) {
  const Word mixed = part.variables + 0xc2b2ae3d27d4eb4f * static_cast<Word>(part.clauses) +
                     0xbf58476d1ce4e5b9 * static_cast<Word>(part.clauses >> 64);
  Entry& entry = cache_[(mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15 >> (64 - std::countr_zero(cache_.size()))];
  if (entry.epoch == epoch_ && entry.variables == part.variables && entry.clauses == part.clauses) return entry.count;
  if (suits_truth_table(part)) {
    ++decisions_;
    entry = {part.clauses, part.variables, epoch_, count_by_truth_table(part)};
    return entry.count;
  }
  ticks_->spend(360 + 36 * std::popcount(part.variables));
  if (ticks_->exhausted()) return {};
  ++decisions_;
  const Word variable = choose(part, pairs);
  Number count = count_branch(part, pairs, {variable, 0});
  if (count.is_zero() || (variable & hidden_) == 0) count += count_branch(part, pairs, {0, variable});
  entry = {part.clauses, part.variables, epoch_, count};
  return count;
}

}  // namespace sumout::search
