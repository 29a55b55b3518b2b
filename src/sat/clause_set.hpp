// Clauses that can be added and removed while each literal's list stays current.
#pragma once

#include <span>
#include <vector>

#include "formula/formula.hpp"

namespace sumout {

class ClauseSet {
 public:
  explicit ClauseSet(const Formula& formula) : occurs_(formula.weights.size()), is_elsewhere_(formula.variables()) {
    for (const std::span<const Lit> clause : formula.clauses) add(clause);
    for (std::uint32_t factor = formula.clauses.size(); factor < formula.factors(); ++factor) {
      for (const Lit lit : formula.factor(factor)) is_elsewhere_[lit.var()] = true;
    }
  }

  // Spans of clauses are void afterwards.
  void add(std::span<const Lit> clause) {
    for (const Lit lit : clause) occurs_[lit.code].push_back(clauses_.size());
    clauses_.add(clause);
    removed_.push_back(0);
  }
  void remove(std::uint32_t clause) { removed_[clause] = 1; }

  std::span<const Lit> operator[](std::uint32_t clause) const { return clauses_[clause]; }
  // The clauses that have the literal. The list stays as it is until the next call for that literal, or an add().
  std::span<const std::uint32_t> with(Lit lit) {
    std::erase_if(occurs_[lit.code], [&](std::uint32_t clause) { return removed_[clause] != 0; });
    return occurs_[lit.code];
  }
  // Counts removed clauses too, until with() has dropped them.
  [[nodiscard]] std::size_t most_with(Lit lit) const { return occurs_[lit.code].size(); }
  // The clauses say too little about such a variable to remove it.
  [[nodiscard]] bool is_in_other_factor(Var var) const { return is_elsewhere_[var]; }

  [[nodiscard]] Lists<Lit> remaining() const {
    Lists<Lit> result;
    for (std::uint32_t clause = 0; clause < clauses_.size(); ++clause) {
      if (removed_[clause] == 0) result.add(clauses_[clause]);
    }
    return result;
  }

 private:
  Lists<Lit> clauses_;
  std::vector<std::uint8_t> removed_;
  std::vector<std::vector<std::uint32_t>> occurs_;
  std::vector<bool> is_elsewhere_;
};

// Variables that wait for another look, each at most once.
class Agenda {
 public:
  explicit Agenda(Var variables) : is_waiting_(variables) {}

  void add(Var var) {
    if (std::exchange(is_waiting_[var], 1) == 0) queue_.push_back(var);
  }
  [[nodiscard]] bool empty() const { return next_ == queue_.size(); }
  Var take() {
    assert(!empty());
    is_waiting_[queue_[next_]] = 0;
    return queue_[next_++];
  }

 private:
  std::vector<Var> queue_;
  std::size_t next_ = 0;
  std::vector<std::uint8_t> is_waiting_;
};

}  // namespace sumout
