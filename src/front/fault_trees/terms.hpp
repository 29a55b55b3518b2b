// Reads the formulas and the expressions of a model, and the gates and parameters that they name.
#pragma once

#include <map>

#include "front/fault_trees/catalogue.hpp"
#include "front/fault_trees/model.hpp"

namespace sumout::mef {

// What an expression on a path of an event tree can test.
struct History {
  std::string initiating_event;
  std::map<std::string, std::string> states{};  // By functional event.
};

// All its methods throw InputError. The model's events are those of the catalogue, in its order.
class Terms {
 public:
  Terms(const Catalogue& given, RiskAccess::Data& built, Intake& limits)
      : catalogue(given), model(built), intake(limits) {}

  // Before any expression is read.
  void read_parameters();
  // Before any formula is read, but after all other events have their literals. Says by event whether a gate uses it.
  std::vector<bool> read_gates();

  Lit formula(const Element& element);
  // The history is null outside of event trees.
  Expressions::Id expression(const Element& element, const History* history = nullptr) {
    return quantity(element, history).id;
  }
  Expressions::Id apply(std::string_view name, std::vector<Expressions::Id> arguments, Place place);

  const Catalogue& catalogue;
  RiskAccess::Data& model;
  Intake& intake;

 private:
  struct Quantity {
    Expressions::Id id = kNone;
    std::string unit{};  // Its own, or that of something which it is worked out from.
    bool declares_unit = false;
  };

  Quantity quantity(const Element& element, const History* history);
  Quantity reference(const Element& element);
  Quantity operation(const Element& element, const History* history);
  Expressions::Id choice(const Element& element, const History* history);

  std::vector<Quantity> parameters_;
};

}  // namespace sumout::mef
