// Simplifying and planning in rounds of growing length, for each independent part of a formula.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "execute/table_count.hpp"
#include "plan/planner.hpp"
#include "simplify/simplifier.hpp"

namespace sumout {

// The engines that may run.
struct Engines {
  bool tables;  // For a whole plan.
  bool diagrams;
  bool search;
  bool table_steps;  // For the narrow steps of diagrams, and the hand-overs of search.

  static Engines of(Engine engine) {
    const bool all = engine == Engine::automatic;
    return {all || engine == Engine::table, all || engine == Engine::diagram, all || engine == Engine::search,
            engine != Engine::diagram};
  }
  [[nodiscard]] bool has_only_tables() const { return !diagrams && !search; }
};

// What the plans are for. All but a count need a way back to the original variables.
enum class Purpose {
  count,
  models,       // Samples, or a heaviest one.
  derivatives,  // Once, under the formula's weights.
  reuse,        // Any question, many times, under any weights.
};

// What is known of a formula from the planning of one that it is a piece of.
struct Advice {
  std::span<const std::uint32_t> places;  // Each variable's in a good order. Empty if there is none.
  double table_ticks = 0;                 // Tables that take no longer run at once.
};

// What every stage of a count is given.
struct Context {
  const Options& options;
  Arithmetic arithmetic;
  Budget& budget;
  Engines engines = Engines::of(options.engine);
  Purpose purpose = Purpose::count;
  Advice advice{};
  // Among threads. The order of its additions then depends on their number, which that of a piece must not.
  bool shares_search = true;
};

// A formula that waits to be counted.
struct Part {
  Formula formula;            // With no scale.
  std::vector<Var> original;  // Each variable's number in the whole formula.
  Lists<Lit> implied;
  Simplifier::Done done;
  double spent = 0;          // Ticks, on it or on its share of the formula that it came from.
  std::optional<Plan> plan;  // The user's. The formula then stays as it is.
};

// The count of a formula is the product of the scale and the counts of the parts.
struct Parts {
  // After unit propagation; or whole, if it is tabular or the options name a plan. The weights of hidden variables
  // are 1.
  Parts(Formula formula, const Context& context, Ticks& all_ticks);
  void add(const Reduction& reduction, Simplifier::Done done, double spent);
  Part take();

  std::vector<Part> waiting;
  std::vector<Number> scale;
  Keeps keeps;
  Undo undo;  // Empty if only the count is kept.
  bool is_refuted = false;
  Ticks& ticks;  // Of all work on all parts.
};

class Preparation {
 public:
  // Takes the next part.
  Preparation(Parts& parts, const Context& context) : Preparation(parts.take(), parts, context) {}

  // The plan to run on tables, once their predicted time is small beside what has been spent on avoiding it.
  const Planned* plan_for_tables();
  // The plan that fits the memory, if it is predicted to take no more than so many ticks.
  const Planned* plan_within(double affordable);

  // One round. If the formula shrinks enough to start again, it goes back to the parts, and the answer is false.
  bool advance() { return improve() || (hand_back(), false); }
  // Its two halves.
  bool improve();
  void hand_back() { parts_.add(simplifier_->reduction(), simplifier_->done(), spent_); }
  // About the most that the next round takes.
  [[nodiscard]] double ticks_of_a_round() const;
  // What must be spent before the tables run the best plan.
  [[nodiscard]] double ticks_until_tables() const;
  // Counts ticks that an engine has spent. The rounds grow with the total.
  void charge(double ticks) {
    spent_ += ticks;
    parts_.ticks.spend(static_cast<std::size_t>(ticks));
  }
  [[nodiscard]] double ticks_left() const { return parts_.ticks.left(); }
  [[nodiscard]] double spent() const { return spent_; }

  [[nodiscard]] const Planned& best() const { return given_ ? *given_ : planner_->best(); }
  // best().formula is this, or this with chains.
  [[nodiscard]] const std::shared_ptr<const Formula>& formula() const { return formula_; }
  [[nodiscard]] const std::vector<Var>& original() const { return original_; }
  [[nodiscard]] const Lists<Lit>& implied() const { return implied_; }
  [[nodiscard]] double predicted_ticks(const Planned& planned) const;
  [[nodiscard]] double predicted_bytes(const Planned& planned) const;

 private:
  Preparation(Part part, Parts& parts, const Context& context);
  [[nodiscard]] double patience() const;
  [[nodiscard]] double allowance(double share) const;
  [[nodiscard]] double ticks_to_simplify() const;
  [[nodiscard]] double ticks_to_plan() const;
  bool simplify();
  void show_more();
  void start_planning();

  Parts& parts_;
  const Context& context_;
  Surcharge surcharge_;
  Reservation planning_memory_;
  Reservation simplifying_memory_;
  double memory_;  // For tables, once the other engines have let go of theirs.
  double spent_;
  std::shared_ptr<const Formula> formula_;
  std::vector<Var> original_;
  Lists<Lit> implied_;
  Simplifier::Done done_;
  std::optional<Simplifier> simplifier_;
  bool all_shown_that_can_be_ = false;
  std::optional<Planner> planner_;
  std::optional<Planned> given_;
  std::optional<Planned> sliced_;
  double sliced_at_ = 0;  // The ticks spent when slicing was last tried.
  double eagerness_ = 1;  // To plan.
};

// Prepares each part until the tables would take it, or so many ticks are spent on it, and shows it to `visit`.
// Returns the scale.
std::vector<Number> prepare_all(Formula formula, const Context& context, double most_ticks,
                                const std::function<void(Preparation&)>& visit);

}  // namespace sumout
