// What a public RiskModel holds.
#pragma once

#include <deque>

#include "front/fault_trees/expressions.hpp"
#include "front/logic.hpp"
#include "sumout/risk.hpp"

namespace sumout {
namespace mef {

// A member of a common-cause group is a gate over the basic events that the group stands for.
struct Event {
  enum class Kind : std::uint8_t { gate, basic, house };

  std::string name;  // A private one has the names of its containers before it, like "Cooling.Top".
  std::string label;
  Kind kind;
  Place place;
  Lit occurs{};                         // An input, unless it is a gate.
  Expressions::Id probability = kNone;  // Of a basic event, if it has one.
  bool is_set = false;                  // Of a house event.
};

// The probability of a target is a sum of these: a factor times the probability of a formula.
struct Part {
  Lit formula;
  Expressions::Id factor = kNone;
};

struct Target {
  std::string name;
  std::string label;
  std::vector<Part> parts;
  bool is_sequence = false;
  std::string initiating_event{};
  std::string path{};
  Expressions::Id frequency = kNone;
  Place place{};
};

}  // namespace mef

struct RiskModel::Data {
  std::deque<std::string> files;  // Places point to these names.
  Logic logic;
  mef::Expressions expressions;
  std::vector<mef::Event> events;
  std::unordered_map<Var, std::uint32_t> event_of;  // By input.
  std::vector<mef::Target> targets;                 // The top gates, and then the sequences.
};

struct RiskAccess {
  using Data = RiskModel::Data;
  static RiskModel model(std::shared_ptr<const Data> data) { return RiskModel(std::move(data)); }
  static const Data& data(const RiskModel& model) { return *model.data_; }
};

}  // namespace sumout
