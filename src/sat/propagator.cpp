#include "sat/propagator.hpp"

#include <algorithm>
#include <new>

namespace sumout {

Propagator::Propagator(Var variables)
    : values_(2 * std::size_t{variables} + 1),
      levels_(variables),
      reasons_(variables),
      trail_(variables),
      partners_(2 * std::size_t{variables}),
      watches_(partners_.size()),
      ticks_(40 * std::size_t{variables}) {
  values_.back() = -1;
}

void Propagator::watch(Ref ref) {
  const std::span<const Lit> clause = literals(ref);
  watches_[clause[0].code].push_back({clause[1], ref});
  watches_[clause[1].code].push_back({clause[0], ref});
}

Propagator::Ref Propagator::add(std::span<const Lit> clause, std::uint32_t tag) {
  assert(clause.size() >= 2 && clause[0].var() != clause[1].var());
  ticks_ += 80 + 2 * clause.size();
  if (clause.size() == 2 && first_restricted_ == kNone) {
    partners_[clause[0].code].push_back(clause[1]);
    partners_[clause[1].code].push_back(clause[0]);
    return kNone;
  }
  const Ref ref = store(clause, tag);
  watch(ref);
  return ref;
}

Propagator::Ref Propagator::store(std::span<const Lit> clause, std::uint32_t tag) {
  if (arena_.size() + clause.size() + kHeader >= kNone) throw std::bad_alloc();
  const Ref ref = end();
  arena_.insert(arena_.end(), {Lit{static_cast<std::uint32_t>(clause.size())}, Lit{tag}});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  return ref;
}

bool Propagator::add_for_good(std::span<const Lit> clause) {
  if (clause.empty()) return false;
  if (clause.size() == 1) {
    if (is_open(clause[0])) assign(clause[0], {});
    return is_true(clause[0]);
  }
  if (clause.size() == 2 || clause.size() > kLongestListed) {
    add(clause);
    return true;
  }
  ticks_ += 40 * clause.size();
  listed_.resize(partners_.size());
  Listed entry{{}, store(clause, 0)};
  entry.others.fill(Lit{static_cast<std::uint32_t>(values_.size() - 1)});
  for (const Lit lit : clause) {
    std::ranges::remove_copy(clause, entry.others.begin(), lit);
    listed_[lit.code].push_back(entry);
  }
  return true;
}

void Propagator::remove(std::span<const Lit> clause, Ref ref) {
  assert(clause.size() >= 2 && (ref == kNone ? clause.size() == 2 : ref < end()));
  const auto take_out = [&](auto& list, auto found) {
    ticks_ += 20 + (found - list.begin());
    assert(found != list.end());
    *found = list.back();
    list.pop_back();
  };
  for (const std::size_t side : {0, 1}) {
    if (ref == kNone) {
      std::vector<Lit>& list = partners_[clause[side].code];
      take_out(list, std::ranges::find(list, clause[1 - side]));
    } else {
      std::vector<Watch>& list = watches_[literals(ref)[side].code];
      take_out(list, std::ranges::find(list, ref, &Watch::clause));
    }
  }
}

bool Propagator::is_admitted(Ref ref) {
  ticks_ += 20 * literals(ref).size();
  return std::ranges::all_of(literals(ref), [&](Lit lit) { return admits_(lit.var()); });
}

inline bool Propagator::propagate_binaries(Lit falsified) {
  const std::vector<Lit>& partners = partners_[falsified.code];
  ticks_ += 30 + 3 * partners.size();
  for (const Lit partner : partners) {
    if (is_true(partner)) continue;
    if (is_false(partner)) {
      conflict_ = {kNone, falsified};
      conflict_literal_ = partner;
      return false;
    }
    assign(partner, {kNone, falsified});
  }
  return true;
}

// The values of the three other literals add up to -2 just if one is open and two are false, and to -3 in a conflict.
inline bool Propagator::propagate_listed(Lit falsified) {
  const std::vector<Listed>& list = listed_[falsified.code];
  const std::int8_t* const values = values_.data();
  ticks_ += 8 + list.size();
  for (const auto& [others, clause] : list) {
    const int sum = values[others[0].code] + values[others[1].code] + values[others[2].code];
    if (sum > -2) [[likely]]
      continue;
    if (sum == -3) {
      conflict_ = {clause};
      return false;
    }
    assign(others[(values[others[1].code] + 1) + 2 * (values[others[2].code] + 1)], {clause});
  }
  return true;
}

// A watched clause that forces a literal has it first.
inline bool Propagator::propagate_long(Lit falsified) {
  std::vector<Watch>& list = watches_[falsified.code];
  const std::int8_t* const values = values_.data();
  const Watch* const end = list.data() + list.size();
  Watch* kept = list.data();
  std::size_t visited = 0;
  bool consistent = true;
  for (const Watch* next = list.data(); next != end;) {
    const Watch current = *kept++ = *next++;
    if (values[current.blocker.code] > 0) continue;
    ++visited;
    Lit* const clause = &arena_[current.clause + kHeader];
    const Lit other{clause[0].code ^ clause[1].code ^ falsified.code};
    kept[-1].blocker = other;
    if (values[other.code] > 0) continue;
    Lit* const clause_end = clause + arena_[current.clause].code;
    Lit* spare = clause + 2;
    while (spare != clause_end && values[spare->code] < 0) ++spare;
    visited += static_cast<std::size_t>(spare - clause) / 16;
    if (spare != clause_end && values[spare->code] > 0) {
      kept[-1].blocker = *spare;
      continue;
    }
    clause[0] = other;
    if (spare != clause_end) {
      clause[1] = std::exchange(*spare, falsified);
      watches_[clause[1].code].push_back({other, current.clause});
      --kept;
      continue;
    }
    clause[1] = falsified;
    if (current.clause >= first_restricted_ && !is_admitted(current.clause)) continue;
    if (values[other.code] == 0) {
      assign(other, {current.clause});
      continue;
    }
    conflict_ = {current.clause};
    consistent = false;
    while (next != end) *kept++ = *next++;
  }
  ticks_ += 4 * list.size() + 28 * visited;
  list.resize(kept - list.data());
  return consistent;
}

// Short clauses go first: they are cheaper, and make shorter reasons.
inline bool Propagator::propagate_clauses() {
  std::uint32_t binaries_done = propagated_;
  std::uint32_t listed_done = listed_.empty() ? kNone : propagated_;
  while (propagated_ < assigned_) {
    for (; binaries_done < assigned_; ++binaries_done) {
      if (!propagate_binaries(~trail_[binaries_done])) return false;
    }
    if (listed_done < assigned_ ? !propagate_listed(~trail_[listed_done++]) : !propagate_long(~trail_[propagated_++]))
      return false;
  }
  return true;
}

bool Propagator::propagate() {
  while (propagate_clauses()) {
    if (!linears_) return true;
    const std::optional<std::span<const Lit>> forced = linears_->propagate(trail(), values_);
    if (!forced) conflict_ = {kNone, kByLinear};
    if (!forced || forced->empty()) return forced.has_value();
    for (const Lit lit : *forced) assign(lit, {kNone, kByLinear});
  }
  return false;
}

bool Propagator::has_valid_watches() {
  for (Ref ref = 0; ref < end(); ref = next(ref)) {
    const std::span<const Lit> clause = literals(ref);
    if (ref < first_restricted_ && std::ranges::all_of(clause, [&](Lit lit) { return is_false(lit); })) return false;
    if (!listed_.empty() && std::ranges::count(listed_[clause[0].code], ref, &Listed::clause) == 1) continue;
    for (std::size_t i = 0; i < clause.size(); ++i) {
      if (std::ranges::count(watches_[clause[i].code], ref, &Watch::clause) != (i < 2 ? 1 : 0)) return false;
    }
  }
  return true;
}

void Propagator::undo(std::uint32_t trail_size, std::uint32_t to_level) {
  assert(trail_size <= assigned_ && to_level <= level());
  for (const Lit lit : trail().subspan(trail_size)) values_[lit.code] = values_[(~lit).code] = 0;
  ticks_ += 10 + 4 * (assigned_ - trail_size);
  assigned_ = trail_size;
  propagated_ = std::min(propagated_, trail_size);
  level_starts_.resize(to_level);
  if (linears_) linears_->undo(trail_size);
}

}  // namespace sumout
