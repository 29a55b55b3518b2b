// The runs whose cost is not known in advance, and when each starts again.
#pragma once

#include "run/run.hpp"
#include "schedule/preparation.hpp"

namespace sumout {

class Portfolio {
 public:
  Portfolio(const Preparation& preparation, const Context& context) : preparation_(preparation), context_(context) {}

  // Starts a search if there is none, or the plan is now clearly better. Returns whether it did.
  bool renew_search();
  // The same for diagrams, but returns whether there are any: they are not tried again on a plan like one that failed.
  bool renew_diagrams(Ticks& ticks);
  // For want of memory.
  void drop_diagrams();

  std::unique_ptr<Run> search;  // For a network, all the engines on its encoding as clauses.
  std::unique_ptr<Run> diagrams;
  int search_threads = 1;

 private:
  const Preparation& preparation_;
  const Context& context_;
  // The tables' ticks for the plans that the runs began with.
  double search_plan_ = HUGE_VAL;
  double diagram_plan_ = HUGE_VAL;
  std::ptrdiff_t hidden_in_search_ = 0;
};

}  // namespace sumout
