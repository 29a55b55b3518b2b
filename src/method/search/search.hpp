// The search method: branch, propagate, learn, split into components, and cache their counts.
#pragma once

#include <optional>
#include <vector>

#include "formula/weights.hpp"
#include "method/search/cache.hpp"
#include "method/search/choices.hpp"
#include "method/search/commons.hpp"
#include "method/search/grouper.hpp"
#include "method/search/prover.hpp"
#include "method/search/recorder.hpp"
#include "method/search/satisfier.hpp"
#include "method/search/splitter.hpp"
#include "method/search/support.hpp"
#include "method/team.hpp"

namespace sumout::search {

struct Settings {
  // Whether other workers may join.
  bool has_team = false;
  // Record the sums and products as a circuit, and compute none.
  bool records = false;
  // If not null, the circuit goes into this proof too. `names` then has each variable's number there.
  Proof* proof = nullptr;
  std::span<const Var> names{};
  // While recording, long products share their terms. That takes time, and pays if the circuit is to be written.
  bool groups = false;
};

// The models that have these decisions. The paths of one search form a binary tree.
struct Path {
  std::vector<Lit> decisions;
  std::optional<Number> count{};  // If it is known.
};

struct Statistics {
  std::uint64_t decisions = 0;
  std::uint64_t conflicts = 0;  // Only in a sum for several workers.
  std::uint64_t cache_hits = 0;
  std::uint64_t evictions = 0;
  std::uint64_t withdrawn = 0;  // Cache entries.
  std::uint64_t sat_calls = 0;
  std::uint64_t loose_ends = 0;
  std::uint64_t shared_hits = 0;  // Among the cache hits.
};

// A learnt clause holds in the whole formula, and not in each component alone. So a component can count too low while
// another one beside it or above it has no model (Sang et al. 2004). The branch that holds both then counts 0, which is
// right, and whenever a branch counts 0 or is given up, all that was cached within it is withdrawn. A count of 0
// teaches no clause, since weights can cancel.
//
// A proof needs a lemma for each component that holds wherever the component comes again. So while proving, a learnt
// clause acts only if each of its variables is a fact, is in the current component, or has been lost by one of that
// component's clauses. No count is then too low, and nothing is withdrawn.
class Search final : public Worker {
 public:
  // The formula is Boolean, and has no XOR. `priority` is added to each variable's activity and frequency when one is
  // chosen. The formula, the weights and the commons must outlive the search. If those are open, it starts idle.
  Search(const Formula& formula, const Lists<Lit>& implied, const Weights& weights, std::vector<float> priority,
         Settings settings, Commons& commons, Budget& budget);

  bool resume(Ticks& ticks) override;
  Gift give_away() override;
  // As if all branches were equally large.
  [[nodiscard]] double share_left() const override;
  // Beside a component that waits, finished branches count 0. A count that was made under learnt clauses can be too
  // small but never too large, so without negative weights this is a lower bound.
  [[nodiscard]] RoundedCount finished_part() const override;

  // For a count of the same formula under other assumptions. It keeps its learnt clauses and its certain counts.
  void drop_branch();
  // After that: the branches that it has finished since, and the one that it is in.
  void list_paths(std::vector<Path>& paths) const;
  // Starts an idle worker on the whole formula, under these literals.
  [[nodiscard]] static Gift whole_under(std::vector<Lit> assumptions);

  // Of the whole formula, if this worker was the last to end. If the search records, its count is only 0 or not.
  [[nodiscard]] const std::optional<Outcome>& total() const { return total_; }
  // If variables are maximised, it must not record, and the root is the product of their best values.
  [[nodiscard]] const Recorder& recorder() const { return recorder_; }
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
  // What is needed to end a frame whose last component other workers finish.
  struct Held {
    Phase phase;
    bool is_choice;
    Lit decision;
    Outcome earlier;
    Number product{};
    std::vector<Circuit::Gate> terms{};
  };
  using Meeting = Fork<Outcome, std::vector<Held>>;
  // The second branch of a frame, for another worker.
  struct Branch {
    std::vector<Lit> assignment;  // It ends with the decision's negation.
    Lit decision;
    std::vector<Word> component;
    std::vector<Var> added_support;
    Activities activities;
    Meeting::Place place;
    Number factor;
    double share;
    std::uint64_t branches;
    std::vector<Lit> path;
  };
  struct Clauses;

  Search(const Formula& formula, Clauses clauses, const Weights& weights, Commons& commons, Budget& budget,
         Settings settings);

  // While a search records, a count other than 0 is the name of a gate.
  static Number as_count(Circuit::Gate gate) { return std::int64_t{gate} + 1; }
  static Circuit::Gate as_gate(const Number& count) { return static_cast<Circuit::Gate>(count.word() - 1); }
  [[nodiscard]] bool only_counts() const { return !settings_.records && !choices_.is_used(); }

  [[nodiscard]] Component view(const Pending& component) const { return Component(&stack_[component.offset]); }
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
  void close_product();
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

  // These are in teamwork.cpp.
  [[nodiscard]] std::size_t certain_entries() const;
  void share_findings(Ticks& ticks);
  [[nodiscard]] bool may_give() const;
  bool start_sharing();
  void follow(const Frame& frame, Number& factor, std::vector<Lit>& path, std::vector<Path>& finished) const;
  bool assume(std::span<const Lit> literals, Ticks& ticks);
  void take(const Branch& branch, Ticks& ticks);
  [[nodiscard]] Outcome outcome_of(const Number& value, bool is_choice) const;
  Number value_of(const Outcome& outcome, bool is_choice);
  Outcome join(const std::vector<Held>& held, const Outcome& kept, const Outcome& given);
  void end_with(Outcome outcome);

  const Formula& formula_;
  const Weights& weights_;
  Settings settings_;
  Budget& budget_;
  const Tuning& tuning_ = budget_.tuning();
  Commons& commons_;
  Number one_;
  std::vector<Number> free_weights_;
  std::vector<std::uint8_t> is_weighted_;  // By literal: its weight is not 1.
  std::vector<Word> shown_;
  std::optional<std::vector<Lit>> units_;  // Of the formula, unless its units alone refute it.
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
  Recorder recorder_;
  std::optional<Prover> prover_;
  std::optional<Grouper> grouper_;
  std::vector<bool> may_turn_;            // By variable: see put_long_product_last().
  std::vector<Circuit::Gate> terms_;      // When recording: the factors of each frame's current branch.
  bool needs_expanding_ = true;           // The last frame has literals that are not propagated.
  bool is_sharing_ = commons_.is_open();  // It has given a branch away, or was made to take one.
  bool has_ended_ = is_sharing_;
  std::optional<Outcome> total_;
  Meeting::Place place_;  // This and the next three describe its branch.
  Number factor_ = 1;
  double share_ = 1;
  std::uint32_t base_level_ = 0;
  Number finished_;             // The part of the count from before that branch.
  std::uint64_t branches_ = 0;  // At least as many as have been given or taken on the way to those two numbers.
  bool keeps_paths_ = false;
  std::vector<Lit> path_;  // To its branch.
  std::vector<Path> finished_paths_;
  Lists<Lit> to_share_;  // Its own new clauses.
  Lists<Lit> put_off_;   // The others' clauses that must wait for its next branch.
  std::uint32_t clauses_seen_ = 0;
  std::size_t wires_at_gift_ = 0;
  std::uint32_t steps_ = 0;
  std::uint32_t conflicts_in_a_row_ = 0;
  double probe_credit_ = 0;  // In conflicts: see should_probe().
  double spent_ = 0;
  Statistics statistics_;

  std::vector<Var> variables_;  // Scratch.
  std::vector<Circuit::Gate> shown_terms_;
};

}  // namespace sumout::search
