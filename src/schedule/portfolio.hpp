// The contenders: the ways to count whose cost is not known in advance.
#pragma once

#include "method/run.hpp"
#include "schedule/preparation.hpp"

namespace sumout {

struct Contender {
  std::string_view name;
  // Its claim to turns, as a share of the ticks spent so far. 0 if it does not suit the component, or not yet.
  double (*share)(const Preparation& preparation, const Context& context);
  // `implied` are clauses that follow from the formula.
  std::unique_ptr<Run> (*start)(const Preparation& preparation, const Lists<Lit>& implied, const Context& context,
                                Ticks& ticks);
  bool follows_plan;  // It starts again for a clearly better one.
  // If all goes well it needs so many times the plan's ticks. It then gets them as soon as the tables would.
  double hoped_cost = HUGE_VAL;
};

// Search is the first. It alone can run on spare threads beside the others.
std::span<const Contender> contenders();

int threads_for_search(const Context& context);

}  // namespace sumout
