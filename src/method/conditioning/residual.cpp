#include "method/conditioning/residual.hpp"

#include <algorithm>

namespace sumout::conditioning {

void Residual::add(std::span<const Lit> clause) {
  assert(clause.size() >= 2);
  if (clause.size() == 2) {
    binaries_.push_back({clause[0], clause[1]});
  } else if (clause.size() == 3) {
    ternaries_.push_back({clause[0], clause[1], clause[2]});
  } else {
    longer_.add(clause);
  }
}

// Which short clauses stay cannot be predicted. So each is written, and then kept or not by a sum.
void Residual::assign_restricted(const Residual& other, const Propagator& state) {
  assert(&other != this);
  const auto open = [&](Lit lit) { return static_cast<unsigned>(state.is_open(lit)); };
  const auto holds = [&](Lit lit) { return static_cast<unsigned>(state.is_true(lit)); };
  binaries_.resize(other.binaries_.size() + other.ternaries_.size());
  ternaries_.resize(other.ternaries_.size());
  std::array<Lit, 2>* binary = binaries_.data();
  std::array<Lit, 3>* ternary = ternaries_.data();
  for (const std::array<Lit, 2>& clause : other.binaries_) {
    *binary = clause;
    binary += open(clause[0]) & open(clause[1]);
  }
  for (const std::array<Lit, 3>& clause : other.ternaries_) {
    const unsigned is_left = 1 ^ (holds(clause[0]) | holds(clause[1]) | holds(clause[2]));
    const unsigned is_whole = open(clause[0]) & open(clause[1]) & open(clause[2]);
    *binary = {clause[1 - open(clause[0])], clause[1 + open(clause[2])]};
    *ternary = clause;
    binary += is_left ^ is_whole;
    ternary += is_whole;
  }
  binaries_.resize(binary - binaries_.data());
  ternaries_.resize(ternary - ternaries_.data());

  longer_.clear();
  for (const std::span<const Lit> clause : other.longer_) {
    std::size_t size = 0;
    unsigned is_true = 0;
    for (const Lit lit : clause) {
      size += open(lit);
      is_true |= holds(lit);
    }
    if (is_true != 0) continue;
    if (size > 3) {
      for (const Lit lit : clause) {
        if (state.is_open(lit)) longer_.push(lit);
      }
      longer_.close();
      continue;
    }
    std::array<Lit, 4> rest;
    size = 0;
    for (const Lit lit : clause) {
      rest[size] = lit;
      size += open(lit);
    }
    add(std::span(rest).first(size));
  }
}

}  // namespace sumout::conditioning
