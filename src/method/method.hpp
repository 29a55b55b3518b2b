// All that the scheduler knows of a way to count. Each folder here defines one, and schedule/portfolio.cpp lists them.
#pragma once

#include "control/tuning.hpp"
#include "method/solve.hpp"
#include "plan/order_search.hpp"

namespace sumout {

constexpr std::uint32_t any_of(std::initializer_list<Purpose> purposes) {
  std::uint32_t bits = 0;
  for (const Purpose purpose : purposes) bits |= 1U << static_cast<int>(purpose);
  return bits;
}

struct Abilities {
  // All that an evaluator answers by sums or maxima over the shown variables.
  static constexpr std::uint32_t kOfAnEvaluator =
      any_of({Purpose::count, Purpose::samples, Purpose::heaviest, Purpose::marginals, Purpose::reuse});

  std::uint32_t purposes = 0;
  // What it takes beside clauses.
  bool xors = true;
  bool tables = false;  // And variables of many states.
  bool linears = false;
  // Its two ways to use threads: its run takes several turns at once, as Run::lanes() says, or one turn's loops use
  // them.
  bool lanes = false;
  bool loops = false;
};

// What a method is told of its component. Only the context, and all that a method that lasts is told, outlive its
// start.
struct Features {
  const std::shared_ptr<const Formula>& formula;  // With no scale. It stays alive for those who keep the pointer.
  const Lists<Lit>& implied;
  const Planned* planned;  // The best plan so far, perhaps with chains and running sums. Null for a method that lasts.
  double table_ticks;      // What the tables would take for that plan.
  double spent;            // On the component so far.
  double predicted;        // What the method's own run still needs. Infinite if it has none.
  const Context& context;
  // The rest is for methods that last. By variable, or empty for all: whether an answer is about it.
  std::span<const std::uint8_t> is_asked{};
  // If not empty, it takes an upper bound on the logarithm of the optimum, and the best assignment if one is known. See
  // Request::on_best for the gap.
  std::function<void(double bound, std::span<const State> states, double gap)> offer{};

  [[nodiscard]] bool asks_about(Var var) const { return is_asked.empty() || is_asked[var] != 0; }
  [[nodiscard]] const Tuning& tuning() const { return context.budget.tuning(); }
  // A method's set-up grows with the formula, and so does its wait for the first turn.
  [[nodiscard]] bool has_waited(double least_ticks) const {
    constexpr double kLiteralsThatDoubleTheWait = 20'000;
    return spent > least_ticks * (1 + static_cast<double>(formula->literals()) / kLiteralsThatDoubleTheWait);
  }
  // A share for a method that lasts. Nobody knows when the others will end, so they may spend this part of what its run
  // still needs. It then gets as many ticks as they do, and after that they get very little.
  [[nodiscard]] double share_by_nearness(double part_for_others, double least) const {
    const double nearness = predicted == HUGE_VAL ? 0 : spent / (part_for_others * predicted);
    return std::min(std::max(nearness * nearness, least), tuning().most_lasting_share);
  }
  // Whether the user has left us free to solve another formula in place of this one.
  [[nodiscard]] bool may_rewrite() const { return !context.options.no_simplify && context.options.plan.empty(); }
};

struct Method {
  // Besides a formula that has shrunk, what makes a run start again.
  enum class Restart : std::uint8_t {
    for_plan,     // A clearly cheaper plan.
    for_support,  // A far smaller independent support.
    for_either,
    never,  // The run *lasts*: it has the component as it was given, and goes on whatever the simplifier makes of it.
  };

  std::string_view name;  // Shown in answers, and barred by --verify.
  Abilities can;
  EngineSet needs{};  // All of these must be allowed.
  bool Tuning::*is_on = nullptr;
  Restart restart;
  // The ticks that it should get, as a share of those spent so far. It is 0 while the method waits for its first turn.
  double (*suits)(const Features& features);
  // Null if a closer look shows that the method cannot take the formula.
  std::unique_ptr<Run> (*start)(const Features& features, Ticks& ticks);
  // If all goes well, it needs so many times the plan's ticks. It then gets them as soon as the tables would.
  double hoped_cost = HUGE_VAL;

  [[nodiscard]] bool lasts() const { return restart == Restart::never; }
  [[nodiscard]] bool may_take(const Formula& formula, const Context& context) const {
    const bool takes_factors = (can.xors || formula.xors.empty()) && (can.tables || formula.is_boolean()) &&
                               (can.linears || formula.linears.empty());
    return takes_factors && (can.purposes & any_of({context.purpose})) != 0 &&
           (needs.bits & ~context.engines.bits) == 0 && (is_on == nullptr || context.budget.tuning().*is_on) &&
           !context.barred.has(name);
  }
};

}  // namespace sumout
