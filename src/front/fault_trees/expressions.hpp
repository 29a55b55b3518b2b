// The numbers of a model, as functions of the mission time.
#pragma once

#include <fmt/format.h>

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "formula/literal.hpp"
#include "front/fault_trees/operators.hpp"
#include "sumout/error.hpp"

namespace sumout::mef {

struct Place {
  const std::string* file = nullptr;
  std::uint64_t line = 0;

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    throw InputError(*file, line, fmt::format(cause, std::forward<Args>(args)...));
  }
};

// Each expression comes after its arguments. One that has no value is an error only where that value is needed.
class Expressions {
 public:
  using Id = std::uint32_t;
  static constexpr Id kTime = 0;

  Expressions() { nodes_.push_back({.varies = true}); }

  Id constant(Number value);
  Id apply(const Operator& operation, std::vector<Id> arguments, Place place);

  // Whether it depends on the mission time.
  [[nodiscard]] bool varies(Id id) const { return nodes_[id].varies; }
  [[nodiscard]] bool has_deviate(Id id) const { return nodes_[id].has_deviate; }

 private:
  friend class Moment;
  struct Outcome {
    Number value{};
    std::shared_ptr<const InputError> fault{};
  };
  struct Node {
    const Operator* operation = nullptr;
    std::vector<Id> arguments{};
    Place place{};
    Outcome outcome{};  // Unless it varies.
    bool varies = false;
    bool has_deviate = false;
  };

  template <class OutcomeOf>
  static Outcome evaluate(const Node& node, OutcomeOf outcome_of);

  std::vector<Node> nodes_;
};

// The values of expressions at one time.
class Moment {
 public:
  Moment(const Expressions& expressions, Number time) : expressions_(expressions) {
    outcomes_[Expressions::kTime].value = std::move(time);
  }

  // Throws InputError.
  Number value(Expressions::Id id);

 private:
  const Expressions& expressions_;
  std::unordered_map<Expressions::Id, Expressions::Outcome> outcomes_;  // Of those that vary, once they are needed.
};

}  // namespace sumout::mef
