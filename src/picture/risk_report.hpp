// One self-contained HTML page on the risks of a model.
#pragma once

#include <span>

#include "sumout/error.hpp"
#include "sumout/risk.hpp"

namespace sumout {

// The question with all that the page shows: importances, some cut sets and a curve.
RiskQuestion for_risk_page(RiskQuestion asked);

// `stopped` is null unless some targets are missing.
std::string risk_page(const std::string& files, std::span<const Risk> answers, const RiskQuestion& question,
                      const Stopped* stopped);

}  // namespace sumout
