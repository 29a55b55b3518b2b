// One face for the two engines that run the steps of a plan.
#pragma once

#include <memory>
#include <variant>

#include "engine/diagram/join.hpp"
#include "execute/table_steps.hpp"

namespace sumout {

// A function of some variables. It must not outlive its joiner.
using Message = std::variant<table::Table, diagram::Diagram>;

class Joiner {
 public:
  struct Step {
    std::span<const std::uint32_t> factors;
    std::span<Message* const> operands;
    std::span<const Var> removed;
    bool weighs;
    std::size_t width;
  };

  virtual ~Joiner() = default;

  virtual Message join(const Step& step) = 0;
  virtual Message weights_of(Var var) = 0;
  // `states` is by variable.
  virtual Tally value(const Message& message, std::span<const State> states) = 0;
  [[nodiscard]] virtual std::string_view engine() const = 0;
  [[nodiscard]] virtual std::size_t bytes(const Message& message) const = 0;
  // Of all steps so far, apart from those to double.
  [[nodiscard]] std::uint64_t other_roundings() const { return other_roundings_; }

 protected:
  std::uint64_t other_roundings_ = 0;
};

std::unique_ptr<Joiner> table_joiner(const Formula& formula, const Weights& weights, TableSteps& steps);
std::unique_ptr<Joiner> diagram_joiner(const Formula& formula, const Weights& weights, std::span<const Var> order,
                                       Budget& budget);

}  // namespace sumout
