// The one way in: every question about a formula is answered by solve().
//
// It is declared here, and defined in schedule/, because a method that rewrites a formula calls it in turn. In all
// formulas here, the weights of hidden variables are 1.
#pragma once

#include <functional>

#include "method/run.hpp"

namespace sumout {

// What a count tells the budget's outlook. Bounds come with the forecast, and need weights that are not negative. With
// Request::on_best, they are bounds on the optimum.
enum class Reports : std::uint8_t { nothing, forecast, bounds };

// What a cube knows from the planning of the formula that it was split from.
struct OrderHint {
  std::span<const std::uint32_t> places;  // Each variable's in a good order. Empty if there is none.
  double table_ticks = 0;                 // Tables that take no longer run at once.
};

// What holds for one call of solve() only, unlike its context.
struct Request {
  Reports reports = Reports::nothing;
  OrderHint hint{};
  // For marginals: the variables whose derivatives must be right. Empty for all.
  std::vector<bool> is_asked{};
  // For a heaviest model or a decision: called with an evaluator that draws the best one so far. The logarithm of the
  // true optimum exceeds that of its weight by at most `gap`.
  std::function<void(const Evaluator& best, double gap)> on_best{};
  // Whether the hard components take turns, so that a stop finds all of them advanced.
  bool interleaves = false;
};

// A run that answers the context's purpose. Its count includes the formula's scale, and its evaluator is never null.
std::unique_ptr<Run> solve(Formula formula, Request request, const Context& context);

// The same, run to its end.
std::unique_ptr<Run> solved(Formula formula, Request request, const Context& context);

inline Counted count_formula(Formula formula, const Context& context, Reports reports = Reports::nothing) {
  return solved(std::move(formula), {reports}, context)->count();
}

// Nothing if it would take more than the ticks.
inline std::optional<Counted> count_within(Formula formula, const Context& context, Ticks& ticks,
                                           Request request = {}) {
  const std::unique_ptr<Run> run = solve(std::move(formula), std::move(request), context);
  return run->take_turn(ticks) ? std::optional(run->count()) : std::nullopt;
}

}  // namespace sumout
