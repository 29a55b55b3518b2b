// One target of a model as a Problem.
#pragma once

#include "format/intake.hpp"
#include "front/fault_trees/model.hpp"

namespace sumout::mef {

// A listed target, or any gate. The name may be empty if only one is listed. Throws UsageError.
Target target_named(const RiskAccess::Data& model, std::string_view name);

// Throws UsageError unless the time is a number of hours.
Moment moment_at(const RiskAccess::Data& model, double hours);

// A float from a failure law becomes a decimal fraction of fewer digits, which hides its last roundings.
Number exactly(const Number& value);

// By input: basic events and house events whose values are known.
using Known = std::unordered_map<Var, bool>;

// The problem's shown variables are the basic events. If the target has factors, one for each part follows, which
// weighs as much as its factor. Exactly one of those is true.
struct Instance {
  enum class Keeps : std::uint8_t {
    uncertain_events,  // One whose probability is always 0 or 1 becomes a constant.
    events,
    gates,  // And events. Each gate under the target has a hidden variable with its name.
  };

  Instance(const RiskAccess::Data& model, const Target& target, const Known& known, Keeps keeps, Intake& intake);

  // Those of the positive literals, by variable less 1. Throws InputError.
  [[nodiscard]] std::vector<Number> weights(Moment& moment) const;
  // Calls `set(literal, text)` for each literal that need not weigh 1.
  void weigh(std::span<const Number> weights, const std::function<void(int, const std::string&)>& set) const;
  [[nodiscard]] Problem weighted(std::span<const Number> weights) const;

  Problem problem;
  std::vector<const Event*> events;
  std::vector<Expressions::Id> values;  // By variable less 1. A part with no factor has kNone.
  Place place;
  bool is_coherent = true;
  bool varies = false;
  bool has_deviate = false;
};

}  // namespace sumout::mef
