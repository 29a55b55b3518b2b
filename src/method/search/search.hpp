// The search method: branch, propagate, learn, split into components, and cache their counts.
#pragma once

#include <optional>
#include <vector>

#include "formula/weights.hpp"
#include "method/search/cache.hpp"
#include "method/search/choices.hpp"
#include "method/search/grouper.hpp"
#include "method/search/prover.hpp"
#include "method/search/satisfier.hpp"
#include "method/search/splitter.hpp"
#include "method/search/support.hpp"

namespace sumout::search {

struct Settings {
  std::uint64_t cache_bytes = 0;
  // Record the sums and products as a circuit, and compute none.
  bool records = false;
  // If not null, the circuit goes into this proof too. `names` then has each variable's number there.
  Proof* proof = nullptr;
  std::span<const Var> names{};
  // While recording, long products share their terms. That takes time, and pays if the circuit is to be written.
  bool groups = false;
};

struct Statistics {
  std::uint64_t decisions = 0;
  std::uint64_t cache_hits = 0;
  std::uint64_t evictions = 0;
  std::uint64_t withdrawn = 0;  // Cache entries.
  std::uint64_t sat_calls = 0;
  std::uint64_t loose_ends = 0;
  std::uint64_t counts_received = 0;  // From other threads.
};

// A learnt clause holds in the whole formula, and not in each component alone. So a component can count too low while
// another one beside it or above it has no model (Sang et al. 2004). The branch that holds both then counts 0, which is
// right, and whenever a branch counts 0 or is given up, all that was cached within it is withdrawn. A count of 0
// teaches no clause, since weights can cancel.
//
// A proof needs a lemma for each component that holds wherever the component comes again. So while proving, a learnt
// clause acts only if each of its variables is a fact, is in the current component, or has been lost by one of that
// component's clauses. No count is then too low, and nothing is withdrawn.
class Search {
 public:
  // The formula has no XOR. `priority` is added to each variable's activity and frequency when one is chosen.
  // The formula and the weights must outlive the search.
  Search(const Formula& formula, const Lists<Lit>& implied, const Weights& weights, std::vector<float> priority,
         Settings settings, Budget& budget);

  // The count under the weights, or nothing if the ticks run out. The next call goes on from there.
  std::optional<Number> resume(Ticks& ticks);

  // The share of the whole search tree that this search has still to do, if all branches were equally large.
  [[nodiscard]] double share_left() const;

  // The count of its finished branches. Beside a component that waits, they count 0. A count that was made under learnt
  // clauses can be too small but never too large, so without negative weights this is a lower bound.
  [[nodiscard]] Number finished_part() const;

  // A part of the count, for another search of the same formula: the factor times the component's count.
  struct Branch {
    std::vector<Lit> assignment;
    std::vector<Word> component;
    std::vector<Var> added_support;
    Number factor;
    double share;
  };
  // The share of the branch that give_away() would leave out of this count; 0 if there is none.
  [[nodiscard]] double share_to_give() const { return frame_to_share().second; }
  Branch give_away();
  // Starts on a branch, in place of the whole formula or after the last count has ended.
  // The clauses follow from the formula.
  void take(Branch branch, const Lists<Lit>& implied);
  // The costly counts that can no longer be withdrawn, and that it has not shared before.
  Parcel share_counts();
  void receive_counts(const Parcel& parcel, Ticks& ticks);

  // Once a search that records has ended, whose count is only 0 or not. If variables are maximised, it must not record,
  // and this is the product of their best values.
  [[nodiscard]] const Circuit& circuit() const { return circuit_; }
  [[nodiscard]] const Learner& learner() const { return learner_; }
  [[nodiscard]] const Statistics& statistics() const { return statistics_; }

 private:
  enum class Phase : std::uint8_t {
    first,    // Counts the models with the decision.
    second,   // Counts the models with the decision's negation.
    forced,   // Counts all models, under literals that a conflict has shown to hold. It opens no level.
    satisfy,  // No variable of the support is left, so one model is enough.
    probe,    // Looks for a model, whose values then lead the branching past the conflicts.
  };

  // A component that is being counted.
  struct Frame {
    Pending component{};
    Phase phase = Phase::forced;
    bool is_choice = false;    // It maximises, so its finished branches are gates, as when recording.
    bool has_results = false;  // The current branch has counted a component.
    bool is_partial = false;   // A branch within it was given away, so its count is not for the cache.
    bool is_turned = false;    // Its branches have changed places.
    Lit decision;
    // The state before the frame, to which each of its branches returns.
    std::uint32_t trail_size = 0;
    std::uint32_t level = 0;
    std::size_t stack_size = 0;
    std::size_t pending_size = 0;
    std::size_t terms_size = 0;
    std::size_t support_size = 0;
    std::size_t cache_size = 0;  // At the start of the current branch.
    Number earlier;              // The count of the first branch.
    Number product;              // Of the current branch so far.
    double began_at = 0;         // In ticks.
  };
  struct Clauses;

  Search(const Formula& formula, Clauses clauses, const Weights& weights, Budget& budget, Settings settings);

  [[nodiscard]] Component view(const Pending& component) const { return Component(&stack_[component.offset]); }
  [[nodiscard]] std::pair<std::size_t, double> frame_to_share() const;
  void start_proof();
  void step(Ticks& ticks);
  void visit(const Pending& component, Ticks& ticks);
  void branch();
  Var choose_variable(Component component);
  void expand();
  void put_long_product_last();
  void forbid_last_turn();
  void weigh(Lit lit);
  void weigh_model();
  void multiply(const Number& count, bool is_choice = false);
  void weigh_free(Var var);
  [[nodiscard]] bool is_unbeatable(const Frame& frame, const Number& first) const;
  Number joined_branches(const Frame& frame);
  void end_branch();
  [[nodiscard]] Prover::Branch branch_to_prove() const;
  Circuit::Gate add_product(std::span<const Circuit::Gate> terms);
  void group_terms();
  Circuit::Gate record_product();
  void finish_frame();
  void deliver(const Pending& component, const Number& count, double cost, bool is_choice = false);
  bool should_probe();
  void run_satisfier(Ticks& ticks);
  void recover(Learner::Backjump backjump);
  void rewind(Frame& frame);
  void withdraw(const Frame& frame);

  const Formula& formula_;
  const Weights& weights_;
  Settings settings_;
  const Tuning& tuning_;
  Number one_;
  std::vector<Number> free_weights_;
  std::vector<std::uint8_t> is_weighted_;  // By literal: its weight is not 1.
  std::vector<Word> shown_;
  std::vector<float> priority_;

  Propagator state_;
  Learner learner_;
  Satisfier satisfier_;
  Splitter splitter_;
  Support support_;
  Choices choices_;
  Cache cache_;
  Reservation memory_;

  std::vector<Frame> frames_;     // The first is the whole formula, or the branch taken.
  std::vector<Pending> pending_;  // Each frame's components that have not been visited, the next one last.
  std::vector<Word> stack_;       // The words of the pending components.
  Circuit circuit_;
  std::optional<Prover> prover_;
  std::optional<Grouper> grouper_;
  std::vector<bool> may_turn_;        // By variable: see put_long_product_last().
  std::vector<Circuit::Gate> terms_;  // When recording: the factors of each frame's current branch.
  bool needs_expanding_ = true;       // The last frame has literals that are not propagated.
  std::optional<Number> result_;
  Number factor_ = 1;  // This and the next two describe the branch that take() was given.
  double share_ = 1;
  std::uint32_t base_level_ = 0;
  std::uint32_t conflicts_in_a_row_ = 0;
  double probe_credit_ = 0;  // In conflicts: see should_probe().
  double spent_ = 0;
  Statistics statistics_;

  std::vector<Var> variables_;  // Scratch.
  std::vector<Circuit::Gate> shown_terms_;
};

}  // namespace sumout::search
