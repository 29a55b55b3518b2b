// ADDMC's method as published: a clustering and two orders, on diagrams, with no other preparation.
#pragma once

#include "method/run.hpp"
#include "plan/plan.hpp"

namespace sumout {

struct AddmcMethod {
  Plan plan;
  Ordering diagram_order;
};
// Whether a tie in the cluster order goes to the variable with the lowest number or with the highest.
enum class Ties : std::uint8_t { to_lowest, to_highest };
AddmcMethod addmc_method(const Formula& formula, const Options& options, Ticks& ticks, Ties ties = Ties::to_lowest);

std::unique_ptr<Run> addmc_run(Formula formula, const Context& context);

}  // namespace sumout
