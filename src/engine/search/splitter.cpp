#include "engine/search/splitter.hpp"

#include <algorithm>

namespace sumout::search {
namespace {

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

Splitter::Splitter(Var variables, const Lists<Lit>& binaries, Lists<Lit> long_clauses, const LooseEnds& loose_ends)
    : long_clauses_(std::move(long_clauses)),
      most_frequency_(variables, 0),
      conditions_(loose_ends.conditions),
      may_loosen_((variables + 63) / 64),
      held_by_partners_(masks_of(loose_ends.held_by_partners)),
      held_by_clauses_(masks_of(loose_ends.held_by_clauses)),
      variables_((variables + 63) / 64),
      clauses_((long_clauses_.size() + 63) / 64),
      taken_variables_{variables_, {}},
      taken_clauses_{clauses_, {}},
      queue_(variables) {
  const auto from_long_clauses = [&](std::size_t lists, auto entry) {
    return masks_of(Lists<std::uint32_t>::grouped(lists, [&](auto put) {
      for (std::uint32_t clause = 0; clause < long_clauses_.size(); ++clause) {
        for (const Lit lit : long_clauses_[clause]) std::apply(put, entry(clause, lit));
      }
    }));
  };
  occurs_in_ = from_long_clauses(variables, [](std::uint32_t clause, Lit lit) { return std::pair(lit.var(), clause); });
  satisfied_by_ = from_long_clauses(2 * std::size_t{variables},
                                    [](std::uint32_t clause, Lit lit) { return std::pair(lit.code, clause); });
  members_ = from_long_clauses(long_clauses_.size(),
                               [](std::uint32_t clause, Lit lit) { return std::pair(clause, lit.var()); });
  neighbours_ = masks_of(Lists<Var>::grouped(variables, [&](auto put) {
    for (const std::span<const Lit> pair : binaries) {
      put(pair[0].var(), pair[1].var());
      put(pair[1].var(), pair[0].var());
    }
  }));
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
  load_set(component.clauses(), clauses_, clause_indices_);
  ticks_ += 20 + 2 * component.key().size();
}

void Splitter::load_everything() {
  load_all(queue_.size(), variables_, variable_indices_);
  load_all(long_clauses_.size(), clauses_, clause_indices_);
}

void Splitter::unload() {
  for (const std::uint32_t index : variable_indices_) variables_[index] = 0;
  for (const std::uint32_t index : clause_indices_) clauses_[index] = 0;
}

inline bool Splitter::is_loose(Var var) {
  const auto meets = [](std::span<const Mask> masks, const std::vector<Word>& set) {
    return std::ranges::any_of(masks, [&](const Mask& mask) { return (set[mask.index] & mask.bits) != 0; });
  };
  ticks_ += 12;
  for (std::uint32_t code = 2 * var; code < 2 * var + conditions_[var]; ++code) {
    // One with no clause at all is free, which counts otherwise.
    if (!meets(held_by_clauses_[code], clauses_) && !meets(held_by_partners_[code], variables_))
      return meets(occurs_in_[var], clauses_) || meets(neighbours_[var], variables_);
  }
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
  const auto review = [&](Var var) {
    if (!has(var) || !is_loose(var)) return;
    loose.push_back(var);
    variables_[var / 64] ^= Word{1} << var % 64;
    review_later(neighbours_[var]);
    for (const Mask& mask : occurs_in_[var]) {
      for (Word bits = clauses_[mask.index] & mask.bits; bits != 0; bits &= bits - 1)
        review_later(members_[64 * mask.index + std::countr_zero(bits)]);
      clauses_[mask.index] &= ~mask.bits;
    }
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

// Takes all that is connected to a variable out of the current sets, and returns how many variables that is. Once it
// has all that are left, it has no need to look at the other clauses.
std::uint32_t Splitter::gather(Var start, std::uint32_t left) {
  Word* const variables = variables_.data();
  Word* const clauses = clauses_.data();
  Var* end = queue_.data();
  std::size_t looked_at = 0;
  const auto record = [](Taken& taken, std::uint32_t index, Word bits) {
    if (taken.words[index] == 0) taken.indices.push_back(index);
    taken.words[index] |= bits;
  };
  const auto reach = [&](std::span<const Mask> masks) __attribute__((always_inline)) {
    looked_at += masks.size();
    for (const Mask& mask : masks) {
      Word found = variables[mask.index] & mask.bits;
      if (found == 0) continue;
      variables[mask.index] ^= found;
      record(taken_variables_, mask.index, found);
      for (; found != 0; found &= found - 1) *end++ = 64 * mask.index + std::countr_zero(found);
    }
  };
  const Mask first{Word{1} << start % 64, start / 64};
  reach({&first, 1});
  const Var* next = queue_.data();
  for (; next != end && end != queue_.data() + left; ++next) {
    reach(neighbours_[*next]);
    const std::span<const Mask> masks = occurs_in_[*next];
    looked_at += masks.size();
    for (const Mask& mask : masks) {
      Word found = clauses[mask.index] & mask.bits;
      if (found == 0) continue;
      clauses[mask.index] ^= found;
      record(taken_clauses_, mask.index, found);
      for (; found != 0; found &= found - 1) reach(members_[64 * mask.index + std::countr_zero(found)]);
    }
  }
  ticks_ += 9 * looked_at + 25 * (next - queue_.data());
  return static_cast<std::uint32_t>(end - queue_.data());
}

void Splitter::take_the_other_clauses() {
  taken_clauses_.indices.clear();
  for (const std::uint32_t index : clause_indices_) {
    taken_clauses_.words[index] |= std::exchange(clauses_[index], 0);
    if (taken_clauses_.words[index] != 0) taken_clauses_.indices.push_back(index);
  }
}

Pending Splitter::pack(std::vector<Word>& stack, std::uint32_t variables) {
  const std::size_t offset = stack.size();
  const std::size_t words = taken_variables_.indices.size() + taken_clauses_.indices.size();
  stack.resize(offset + Component::length_for(words));
  Word* word = &stack[offset];
  *word++ = taken_variables_.indices.size() | taken_clauses_.indices.size() << 32;
  char* indices = reinterpret_cast<char*>(word + words);
  Word hash = 0;
  for (Taken* taken : {&taken_variables_, &taken_clauses_}) {
    if (!std::ranges::is_sorted(taken->indices)) std::ranges::sort(taken->indices);
    for (const std::uint32_t index : taken->indices) {
      *word = std::exchange(taken->words[index], 0);
      hash = (std::rotl(hash, 29) + index + (*word ^ *word >> 32)) * 0x9e3779b97f4a7c15;
      ++word;
      indices = static_cast<char*>(std::memcpy(indices, &index, sizeof(index))) + sizeof(index);
    }
    taken->indices.clear();
  }
  ticks_ += 60 + 10 * words;
  return {offset, variables, static_cast<std::uint32_t>(hash >> 32)};
}

// Propagation is complete, so every unsatisfied clause has two open variables, and one that stands alone is free.
void Splitter::split(std::vector<Word>& stack, std::vector<Pending>& parts, std::vector<Var>& free) {
  std::uint32_t left = 0;
  for (const std::uint32_t index : variable_indices_) left += std::popcount(variables_[index]);
  for (const std::uint32_t index : variable_indices_) {
    while (variables_[index] != 0) {
      const Var start = 64 * index + std::countr_zero(variables_[index]);
      const std::uint32_t size = gather(start, left);
      left -= size;
      if (size == 1) {
        free.push_back(start);
        taken_variables_.words[index] = 0;
        taken_variables_.indices.clear();
        continue;
      }
      if (left == 0) take_the_other_clauses();
      parts.push_back(pack(stack, size));
    }
  }
}

std::uint32_t Splitter::frequency(Var var) {
  std::uint32_t count = 0;
  for (const Mask& mask : neighbours_[var]) count += std::popcount(variables_[mask.index] & mask.bits);
  for (const Mask& mask : occurs_in_[var]) count += std::popcount(clauses_[mask.index] & mask.bits);
  ticks_ += 20 + 2 * (neighbours_[var].size() + occurs_in_[var].size());
  return count;
}

void Splitter::list_clauses(Component component, Lists<Lit>& clauses) {
  clauses.clear();
  component.variables().for_each([&](Var var) {
    for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
      ticks_ += 10 + 3 * partners_[lit.code].size();
      for (const Lit partner : partners_[lit.code]) {
        if (has(partner.var())) clauses.add({lit, partner});
      }
    }
  });
  component.clauses().for_each([&](std::uint32_t clause) {
    for (const Lit lit : long_clauses_[clause]) {
      if (has(lit.var())) clauses.push(lit);
    }
    clauses.close();
  });
  ticks_ += 12 * clauses.items().size();
}

}  // namespace sumout::search
