// Upper bounds on each subtree of an elimination order, by weighted mini-buckets (Liu and Ihler 2011).
#pragma once

#include "method/branching/log_model.hpp"

namespace sumout::maximising {

// A variable's *bucket* has the tables in which it is the first to be removed, and the *messages* that reach it. Where
// their product would be too large, the bucket is split, and each part removes a copy of the variable. Before that,
// weight is shifted between the parts until they agree on the variables that they share.
//
// Unlike a RelaxedPlan it takes a network's tables as they are, and keeps its messages for a search to read.
class Relaxation {
 public:
  // The order removes hidden variables first and maximised ones last. The parts have about so many rows in all, where
  // the model's own tables allow that. The model must outlive this.
  Relaxation(const LogModel& model, const Ordering& order, double rows, Ticks& ticks);

  [[nodiscard]] const LogModel& model() const { return model_; }
  [[nodiscard]] double upper_bound() const;

  // The elimination tree. A variable's *context* is the ancestors that its subtree depends on.
  [[nodiscard]] std::span<const Var> roots() const { return children_[model_.variables()]; }
  [[nodiscard]] std::span<const Var> children(Var var) const { return children_[var]; }
  [[nodiscard]] std::span<const Var> context(Var var) const { return contexts_[var]; }
  // Nothing in the subtree is split, so that its bound is its value.
  [[nodiscard]] bool is_exact(Var var) const { return is_exact_[var]; }

  // Both read the states of the context. The first, which is of the variable's own tables, reads its state too.
  [[nodiscard]] double own_weight(Var var, std::span<const State> states, Ticks& ticks) const {
    return sum_of(own_[var], states, ticks);
  }
  [[nodiscard]] double bound(Var var, std::span<const State> states, Ticks& ticks) const {
    return sum_of(leaving_[var], states, ticks);
  }

  // Gives the subtree, from the top down, the states under which the bound is greatest.
  void decode(Var top, std::span<State> states, Ticks& ticks) const;

 private:
  // The model's tables come first, and then the messages.
  struct Table {
    std::vector<Var> scope;  // The first varies fastest.
    const double* rows = nullptr;
  };
  struct Part {
    std::vector<Var> scope;  // In the order of removal.
    std::vector<std::uint32_t> members;
  };
  using Buckets = std::vector<std::vector<Part>>;

  void build_tree(const Ordering& order, Ticks& ticks);
  double split(const Ordering& order, double most_rows, Buckets& buckets, Ticks& ticks) const;
  void remove(Var var, std::span<const Part> parts, Ticks& ticks);
  template <class Visit>
  void walk(std::span<const Var> scope, std::span<const Var> inner, Visit visit) const;
  void match(std::span<const Part> parts, std::span<std::vector<double>> products, double power) const;
  void send(Var from, Table message, Ticks& ticks);
  [[nodiscard]] double rows_of(std::span<const Var> scope) const;
  [[nodiscard]] double sum_of(std::span<const std::uint32_t> tables, std::span<const State> states, Ticks& ticks) const;
  void reserve(std::size_t bytes) { memory_.resize(memory_.bytes() + bytes); }

  const LogModel& model_;
  Reservation memory_;
  std::vector<std::uint32_t> place_;
  std::vector<Var> parent_;
  Lists<Var> children_;
  std::vector<std::vector<Var>> contexts_;
  std::vector<bool> is_exact_;
  std::vector<Table> tables_;
  std::vector<std::vector<double>> messages_;
  std::vector<std::vector<std::uint32_t>> own_;      // By variable, like the next.
  std::vector<std::vector<std::uint32_t>> leaving_;  // The messages that leave its subtree.
};

}  // namespace sumout::maximising
