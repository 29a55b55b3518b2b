#include "method/search/splitter.hpp"

#include <algorithm>

namespace sumout::search {
namespace {

// In words. A longer row would not stay in registers.
constexpr std::size_t kLongestRow = 16;
// Exploring looks at what is new after about so many ticks.
constexpr std::size_t kTicksInBatch = 150;
// A region becomes the bulk once so many of its variables wait to be explored for each one that it has not reached.
constexpr std::uint32_t kWaitingPerUnreached = 2;
// Where the starts are few, the first region becomes the bulk early, and one that gets twice as large takes its place.
// So the largest part is never explored to its end.
constexpr std::uint32_t kLeastFirstRegion = 4;
constexpr std::uint32_t kLeftForFirstRegion = 16;

void load_set(SparseBits set, std::vector<Word>& dense, std::vector<std::uint32_t>& indices) {
  indices.resize(set.size);
  for (std::uint32_t i = 0; i < set.size; ++i) dense[indices[i] = set.index(i)] = set.words[i];
}

void load_all(std::size_t members, std::vector<Word>& dense, std::vector<std::uint32_t>& indices) {
  std::ranges::fill(dense, ~Word{0});
  if (members % 64 != 0) dense.back() >>= 64 - members % 64;
  indices = numbers_below(dense.size());
}

}  // namespace

Lists<Splitter::Mask> Splitter::masks_of(const Lists<std::uint32_t>& sets) {
  Lists<Mask> result;
  std::vector<std::uint32_t> sorted;
  for (const std::span<const std::uint32_t> set : sets) {
    sorted.assign(set.begin(), set.end());
    std::ranges::sort(sorted);
    for (std::size_t i = 0; i < sorted.size();) {
      Mask mask{0, sorted[i] / 64};
      for (; i < sorted.size() && sorted[i] / 64 == mask.index; ++i) mask.bits |= Word{1} << sorted[i] % 64;
      result.push(mask);
    }
    result.close();
  }
  return result;
}

std::vector<Word> Splitter::rows_of(const Lists<Mask>& sets) const {
  std::vector<Word> rows(row_words_ * sets.size());
  for (std::uint32_t set = 0; set < sets.size(); ++set) {
    for (const Mask& mask : sets[set]) rows[row_words_ * set + mask.index] = mask.bits;
  }
  return rows;
}

Splitter::Splitter(Var variables, const Lists<Lit>& binaries, Lists<Lit> long_clauses, Slacks slacks,
                   const LooseEnds& loose_ends, const Tuning& tuning)
    : long_clauses_(std::move(long_clauses)),
      slacks_(std::move(slacks)),
      most_frequency_(variables, 0),
      conditions_(loose_ends.conditions),
      may_loosen_((variables + 63) / 64),
      held_by_partners_(masks_of(loose_ends.held_by_partners)),
      held_by_clauses_(masks_of(loose_ends.held_by_clauses)),
      variables_((variables + 63) / 64),
      clauses_((long_clauses_.size() + 63) / 64),
      taken_variables_{variables_, {}},
      taken_clauses_{std::vector<Word>(slacks_.words()), {}},
      left_for_each_removed_(tuning.left_for_each_removed),
      starts_(variables_),
      bulk_(variables_),
      reached_variables_(variables_),
      reached_clauses_(clauses_),
      found_variables_(variables),
      found_clauses_(long_clauses_.size()),
      queue_(variables) {
  witnesses_.assign(variables, {Witness{variables_.data(), 0}, Witness{variables_.data(), 0}});
  const auto from_long_clauses = [&](std::size_t lists, auto entry, bool with_linears = true) {
    return masks_of(Lists<std::uint32_t>::grouped(lists, [&](auto put) {
      for (std::uint32_t clause = 0; clause < long_clauses_.size() && (with_linears || !slacks_.is_linear(clause));
           ++clause) {
        for (const Lit lit : long_clauses_[clause]) std::apply(put, entry(clause, lit));
      }
    }));
  };
  occurs_in_ = from_long_clauses(variables, [](std::uint32_t clause, Lit lit) { return std::pair(lit.var(), clause); });
  satisfied_by_ = from_long_clauses(
      2 * std::size_t{variables}, [](std::uint32_t clause, Lit lit) { return std::pair(lit.code, clause); }, false);
  members_ = from_long_clauses(long_clauses_.size(),
                               [](std::uint32_t clause, Lit lit) { return std::pair(clause, lit.var()); });
  neighbours_ = masks_of(Lists<Var>::grouped(variables, [&](auto put) {
    for (const std::span<const Lit> pair : binaries) {
      put(pair[0].var(), pair[1].var());
      put(pair[1].var(), pair[0].var());
    }
  }));
  if (variables_.size() <= kLongestRow) {
    row_words_ = std::max<std::size_t>(std::bit_ceil(variables_.size()), 4);
    neighbour_rows_ = rows_of(neighbours_);
    member_rows_ = rows_of(members_);
  }
  partners_ = Lists<Lit>::grouped(2 * std::size_t{variables}, [&](auto put) {
    for (const std::span<const Lit> pair : binaries) put(std::min(pair[0], pair[1]).code, std::max(pair[0], pair[1]));
  });
  for (const Lit lit : binaries.items()) ++most_frequency_[lit.var()];
  for (const Lit lit : long_clauses_.items()) ++most_frequency_[lit.var()];
  for (Var var = 0; var < variables; ++var) may_loosen_[var / 64] |= Word{conditions_[var] != 0} << var % 64;
  ticks_ = 150 * (binaries.items().size() + long_clauses_.items().size());
}

void Splitter::load(Component component) {
  assert(std::ranges::all_of(variable_indices_, [&](std::uint32_t index) { return variables_[index] == 0; }));
  load_set(component.variables(), variables_, variable_indices_);
  load_set(slacks_.clauses_of(component), clauses_, clause_indices_);
  ticks_ += 20 + 2 * component.key().size();
}

void Splitter::load_everything() {
  load_all(conditions_.size(), variables_, variable_indices_);
  load_all(long_clauses_.size(), clauses_, clause_indices_);
}

void Splitter::unload() {
  for (const std::uint32_t index : variable_indices_) variables_[index] = 0;
  for (const std::uint32_t index : clause_indices_) clauses_[index] = 0;
}

bool Splitter::is_loose(Var var) {
  const auto meets = [&](std::span<const Mask> masks, const std::vector<Word>& set, Witness& witness) {
    const auto met = std::ranges::find_if(masks, [&](const Mask& mask) { return (set[mask.index] & mask.bits) != 0; });
    ticks_ += 5 + (met - masks.begin());
    if (met != masks.end()) witness = {&set[met->index], met->bits};
    return met != masks.end();
  };
  for (std::uint32_t condition = 0; condition < conditions_[var]; ++condition) {
    Witness& witness = witnesses_[var][condition];
    if (witness.holds() || meets(held_by_partners_[2 * var + condition], variables_, witness) ||
        meets(held_by_clauses_[2 * var + condition], clauses_, witness))
      continue;
    // One with no clause at all is free, which counts otherwise.
    Witness unused{};
    return meets(neighbours_[var], variables_, unused) || meets(occurs_in_[var], clauses_, unused);
  }
  if (conditions_[var] == 1) witnesses_[var][1] = witnesses_[var][0];
  return false;
}

void Splitter::drop_loose_ends(std::vector<Var>& loose) {
  const auto review_later = [&](std::span<const Mask> masks) {
    ticks_ += 5 * masks.size();
    for (const Mask& mask : masks) {
      for (Word bits = mask.bits & variables_[mask.index] & may_loosen_[mask.index]; bits != 0; bits &= bits - 1)
        to_review_.push_back(64 * mask.index + std::countr_zero(bits));
    }
  };
  const auto drop = [&](Var var) {
    loose.push_back(var);
    variables_[var / 64] ^= Word{1} << var % 64;
    review_later(neighbours_[var]);
    for (const Mask& mask : occurs_in_[var]) {
      for (Word bits = clauses_[mask.index] & mask.bits; bits != 0; bits &= bits - 1)
        review_later(members_[64 * mask.index + std::countr_zero(bits)]);
      clauses_[mask.index] &= ~mask.bits;
    }
  };
  const auto review = [&](Var var) __attribute__((always_inline)) {
    ticks_ += 2;
    if (witnesses_[var][0].holds() && witnesses_[var][1].holds()) return;
    if (has(var) && is_loose(var)) drop(var);
  };
  for (const std::uint32_t index : variable_indices_) {
    for (Word bits = variables_[index] & may_loosen_[index]; bits != 0; bits &= bits - 1)
      review(64 * index + std::countr_zero(bits));
  }
  while (!to_review_.empty()) {
    const Var var = to_review_.back();
    to_review_.pop_back();
    review(var);
  }
}

class Splitter::Union {
 public:
  explicit Union(std::vector<Word>& words) : words_(words.data()) {}

  void add(std::span<const Mask> masks) {
    if (masks.empty()) return;
    lowest_ = std::min(lowest_, masks.front().index);
    highest_ = std::max(highest_, masks.back().index);
    for (const Mask& mask : masks) {
      residues_ |= Word{1} << mask.index % 64;
      words_[mask.index] |= mask.bits;
    }
  }

  // Visits the words, with their indices, and empties the union.
  template <class Visit>
  __attribute__((always_inline)) void drain(Visit visit) {
    for (Word left = std::rotr(residues_, static_cast<int>(lowest_ % 64)); left != 0; left &= left - 1) {
      for (std::uint32_t index = lowest_ + std::countr_zero(left); index <= highest_; index += 64)
        visit(index, std::exchange(words_[index], 0));
    }
    residues_ = highest_ = 0;
    lowest_ = kNone;
  }

 private:
  Word* words_;
  Word residues_ = 0;  // Of the indices, modulo 64.
  std::uint32_t lowest_ = kNone;
  std::uint32_t highest_ = 0;
};

// Takes what is connected to a variable out of the current sets, breadth first. It stops early when it meets the bulk
// or has more than `most` variables. If there is no bulk yet, it also stops when it has reached all starts, or when so
// few of the `left` variables remain that it is cheaper to start from those.
//
// Whether one mask finds anything new cannot be predicted. So we unite those of a batch of variables first, and then
// those of their clauses, and only then look at what is new.
template <std::size_t RowWords>
Splitter::Region Splitter::explore(Var start, std::uint32_t left, std::uint32_t most, bool has_bulk) {
  Union near_variables(reached_variables_);
  Union near_clauses(reached_clauses_);
  std::array<Word, RowWords> near_row{};
  Mask* variables_end = found_variables_.data();
  Mask* clauses_end = found_clauses_.data();
  Var* const queue = queue_.data();
  std::uint32_t reached = 0;
  Word in_bulk = 0;
  std::uint32_t starts_left = starts_left_;
  std::size_t ticks = 0;
  const auto reach = [&](const std::vector<Word>& rows, const Lists<Mask>& masks, std::uint32_t set)
      __attribute__((always_inline)) {
    if constexpr (RowWords != 0) {
      const Word* const row = &rows[RowWords * set];
#pragma GCC unroll 16
      for (std::size_t i = 0; i < RowWords; ++i) near_row[i] |= row[i];
      ticks += 1 + RowWords / 8;
    } else {
      near_variables.add(masks[set]);
      ticks += 3 + masks[set].size();
    }
  };
  const auto take_variables = [&](std::uint32_t index, Word bits) __attribute__((always_inline)) {
    ticks += 3;
    if ((bits &= variables_[index]) == 0) return;
    variables_[index] ^= bits;
    in_bulk |= bits & bulk_[index];
    starts_left -= std::popcount(bits & starts_[index]);
    starts_[index] &= ~bits;
    *variables_end++ = {bits, index};
    for (; bits != 0; bits &= bits - 1) queue[reached++] = 64 * index + std::countr_zero(bits);
  };
  const auto take_clauses = [&](std::uint32_t index, Word bits) __attribute__((always_inline)) {
    ticks += 3;
    if ((bits &= clauses_[index]) == 0) return;
    clauses_[index] ^= bits;
    *clauses_end++ = {bits, index};
    for (; bits != 0; bits &= bits - 1) reach(member_rows_, members_, 64 * index + std::countr_zero(bits));
  };

  take_variables(start / 64, Word{1} << start % 64);
  bool is_open = false;
  for (std::uint32_t next = 0; next != reached && !is_open;) {
    for (const std::size_t batch_end = ticks + kTicksInBatch; next != reached && ticks < batch_end; ++next) {
      reach(neighbour_rows_, neighbours_, queue[next]);
      near_clauses.add(occurs_in_[queue[next]]);
      ticks += 3 + occurs_in_[queue[next]].size();
    }
    near_clauses.drain(take_clauses);
    if constexpr (RowWords != 0) {
      const std::array row = near_row;  // Indexing the original would keep it out of registers.
      for (const std::uint32_t index : variable_indices_) take_variables(index, row[index]);
    } else {
      near_variables.drain(take_variables);
    }
    ticks += 15;
    is_open =
        in_bulk != 0 || (reached > most && next != reached) ||
        (!has_bulk && reached > 1 && (starts_left == 0 || kWaitingPerUnreached * (left - reached) <= reached - next));
  }
  ticks_ += ticks;
  starts_left_ = starts_left;
  return {
      {found_variables_.data(), variables_end}, {found_clauses_.data(), clauses_end}, reached, !is_open, in_bulk != 0};
}

void Splitter::add_to_bulk(const Region& region) {
  for (const Mask& mask : region.variables) {
    variables_[mask.index] |= mask.bits;
    bulk_[mask.index] |= mask.bits;
  }
  for (const Mask& mask : region.clauses) clauses_[mask.index] |= mask.bits;
}

void Splitter::dissolve_bulk(Var member) {
  for (const std::uint32_t index : variable_indices_) bulk_[index] = 0;
  starts_[member / 64] |= Word{1} << member % 64;
  ++starts_left_;
  ticks_ += variable_indices_.size();
}

void Splitter::take(const Region& region) {
  const auto record = [](std::span<const Mask> masks, Taken& taken) {
    for (const Mask& mask : masks) {
      if (taken.words[mask.index] == 0) taken.indices.push_back(mask.index);
      taken.words[mask.index] |= mask.bits;
    }
    std::ranges::sort(taken.indices);
  };
  record(region.variables, taken_variables_);
  record(region.clauses, taken_clauses_);
}

void Splitter::take_the_rest() {
  const auto move = [](std::span<const std::uint32_t> indices, std::vector<Word>& set, Taken& taken) {
    taken.indices.resize(indices.size());
    std::size_t size = 0;
    for (const std::uint32_t index : indices) {
      taken.indices[size] = index;
      size += (taken.words[index] = std::exchange(set[index], 0)) != 0 ? 1 : 0;
    }
    taken.indices.resize(size);
  };
  for (const std::uint32_t index : variable_indices_) bulk_[index] = 0;
  move(variable_indices_, variables_, taken_variables_);
  move(clause_indices_, clauses_, taken_clauses_);
}

Pending Splitter::pack(std::vector<Word>& stack, std::uint32_t variables) {
  if (!slacks_.empty()) slacks_.add_words(taken_clauses_.words, taken_clauses_.indices);
  const std::size_t offset = stack.size();
  const std::size_t words = taken_variables_.indices.size() + taken_clauses_.indices.size();
  stack.resize(offset + Component::length_for(words));
  Word* word = &stack[offset];
  *word++ = taken_variables_.indices.size() | taken_clauses_.indices.size() << 32;
  char* indices = reinterpret_cast<char*>(word + words);
  Word hash = 0;
  for (Taken* taken : {&taken_variables_, &taken_clauses_}) {
    for (const std::uint32_t index : taken->indices) {
      *word = std::exchange(taken->words[index], 0);
      hash = (std::rotl(hash, 29) + index + (*word ^ *word >> 32)) * 0x9e3779b97f4a7c15;
      ++word;
      indices = static_cast<char*>(std::memcpy(indices, &index, sizeof(index))) + sizeof(index);
    }
    taken->indices.clear();
  }
  ticks_ += 40 + 4 * words;
  return {offset, variables, static_cast<std::uint32_t>(hash >> 32)};
}

// The component was connected, so each of its parts has a variable that shared a clause with one that has left. Only
// those need to be traced, unless finding them would cost too much. Returns whether the starts are only those.
bool Splitter::choose_starts(std::optional<Component> whole, std::uint32_t left) {
  std::uint32_t before = 0;
  for (std::uint32_t i = 0; whole && i < whole->variables().size; ++i)
    before += std::popcount(whole->variables().words[i]);
  if (before <= left || (before - left) * left_for_each_removed_ > left) {
    for (const std::uint32_t index : variable_indices_) starts_[index] = variables_[index];
    starts_left_ = left;
    return false;
  }
  const auto start_from = [&](std::span<const Mask> masks) {
    ticks_ += 3 + masks.size();
    for (const Mask& mask : masks) starts_[mask.index] |= mask.bits & variables_[mask.index];
  };
  const SparseBits variables = whole->variables();
  const SparseBits clauses = slacks_.clauses_of(*whole);
  for (std::uint32_t i = 0; i < variables.size; ++i) {
    for (Word bits = variables.words[i] & ~variables_[variables.index(i)]; bits != 0; bits &= bits - 1) {
      const Var var = 64 * variables.index(i) + std::countr_zero(bits);
      start_from(neighbours_[var]);
      for (const Mask& mask : occurs_in_[var]) reached_clauses_[mask.index] |= mask.bits;
      ticks_ += occurs_in_[var].size();
    }
  }
  for (std::uint32_t i = 0; i < clauses.size; ++i) {
    for (Word bits = clauses.words[i] & reached_clauses_[clauses.index(i)]; bits != 0; bits &= bits - 1)
      start_from(members_[64 * clauses.index(i) + std::countr_zero(bits)]);
  }
  for (std::uint32_t i = 0; i < variables.size; ++i) {
    for (Word bits = variables.words[i] & ~variables_[variables.index(i)]; bits != 0; bits &= bits - 1) {
      for (const Mask& mask : occurs_in_[64 * variables.index(i) + std::countr_zero(bits)])
        reached_clauses_[mask.index] = 0;
    }
  }
  starts_left_ = 0;
  for (const std::uint32_t index : variable_indices_) starts_left_ += std::popcount(starts_[index]);
  ticks_ += 20 + 2 * whole->key().size();
  return true;
}

// Propagation is complete, so every unsatisfied clause has two open variables, and one that stands alone is free.
void Splitter::split(std::optional<Component> whole, std::vector<Word>& stack, std::vector<Pending>& parts,
                     std::vector<Var>& free) {
  std::uint32_t left = 0;
  for (const std::uint32_t index : variable_indices_) left += std::popcount(variables_[index]);
  const bool is_local = choose_starts(whole, left);
  const auto explore_from = row_words_ == 0   ? &Splitter::explore<0>
                            : row_words_ == 4 ? &Splitter::explore<4>
                            : row_words_ == 8 ? &Splitter::explore<8>
                                              : &Splitter::explore<kLongestRow>;
  Var in_bulk = kNone;
  std::uint32_t most = is_local ? kLeastFirstRegion + left / kLeftForFirstRegion : left;
  for (std::size_t at = 0; starts_left_ != 0; at = at + 1 < variable_indices_.size() ? at + 1 : 0) {
    for (const std::uint32_t index = variable_indices_[at]; starts_[index] != 0;) {
      const Var start = 64 * index + std::countr_zero(starts_[index]);
      const Region region = (this->*explore_from)(start, left, most, in_bulk != kNone);
      if (!region.is_closed) {
        if (!region.meets_bulk) {
          if (in_bulk != kNone) dissolve_bulk(in_bulk);
          in_bulk = start;
          most = is_local ? 2 * region.size : left;
        }
        add_to_bulk(region);
        continue;
      }
      left -= region.size;
      if (region.size == 1) {
        free.push_back(start);
      } else {
        take(region);
        parts.push_back(pack(stack, region.size));
      }
    }
  }
  assert((in_bulk == kNone) == (left == 0));
  if (left == 0) return;
  take_the_rest();
  parts.push_back(pack(stack, left));
}

std::uint32_t Splitter::frequency(Var var) {
  std::uint32_t count = 0;
  for (const Mask& mask : neighbours_[var]) count += std::popcount(variables_[mask.index] & mask.bits);
  for (const Mask& mask : occurs_in_[var]) count += std::popcount(clauses_[mask.index] & mask.bits);
  ticks_ += 20 + 2 * (neighbours_[var].size() + occurs_in_[var].size());
  return count;
}

bool Splitter::touches(Component component, Var var) const {
  return (component.variables().word_at(var / 64) >> var % 64 & 1) != 0 ||
         std::ranges::any_of(occurs_in_[var], [&](const Mask& mask) {
           return (component.clauses().word_at(mask.index) & mask.bits) != 0;
         });
}

}  // namespace sumout::search
