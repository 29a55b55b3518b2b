// ADDMC's method as published: a clustering and two orders, on diagrams, with no other preparation.
#pragma once

#include "execute/diagram_run.hpp"
#include "execute/outcome.hpp"

namespace sumout {

bool asks_for_published_method(const Options& options);

struct PublishedMethod {
  Plan plan;
  Ordering diagram_order;
};
PublishedMethod published_method(const Formula& formula, const Options& options, Ticks& ticks);

// The formula's count without its scale.
Outcome count_as_published(const Formula& formula, const Options& options, Arithmetic arithmetic, Budget& budget,
                           DiagramSettings settings = {});

}  // namespace sumout
