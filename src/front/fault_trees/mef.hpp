// Reads fault trees and event trees in the Open-PSA Model Exchange Format. See docs/fault-trees.md.
#pragma once

#include <span>

#include "format/xml.hpp"
#include "sumout/risk.hpp"

namespace sumout {

struct MefFile {
  std::string name;
  XmlElement root;
};

inline bool is_mef(const XmlElement& root) { return root.name == "opsa-mef"; }

// Throws InputError or Stopped.
RiskModel parse_mef(std::span<const MefFile> files, Intake& intake);

// RiskModel::problem() within the limits of reading. A random deviate gives a warning.
Problem problem_of_target(const RiskModel& model, const ReadOptions& options, Intake& intake);

}  // namespace sumout
