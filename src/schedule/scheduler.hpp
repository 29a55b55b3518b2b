// Carries out the policy for one component, until an engine wins.
#pragma once

#include "method/run.hpp"
#include "schedule/bound_keeper.hpp"
#include "schedule/policy.hpp"
#include "schedule/preparation.hpp"

namespace sumout {

// Work on the whole question that goes on beside the pipeline. It is told the ticks that the pipeline has spent, and
// those that tables are about to take. It returns true if it has made the pipeline needless.
using Rival = std::function<bool(double spent, double ahead)>;

// Of the count that the user asked for, as opposed to those that contenders make for themselves.
struct Reporting {
  BoundKeeper* keeper = nullptr;  // Null if weights are negative or complex.
  bool forecasts = false;
  std::size_t components_after = 0;
  Rival rival{};
  const Standing::Claim* rival_claim = nullptr;  // For the forecast.
};

// Null if the component has shrunk enough to start again, or else if the ticks have run out.
std::unique_ptr<Run> find_winner(Preparation& preparation, const Context& context, const Reporting& reporting = {});

}  // namespace sumout
