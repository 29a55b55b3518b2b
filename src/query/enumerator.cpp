#include "query/circuits.hpp"
#include "query/setup.hpp"

namespace sumout {

// A model takes one input of each sum that it reaches, and all inputs of each product. The next model takes the second
// input of the last sum that took its first, and starts anew from there.
class Enumerator::Walk {
 public:
  Walk(Circuit circuit, const std::vector<int>& shown, Kind kind)
      : circuit_(std::move(circuit)), kind_(kind), place_(circuit_.variables()), states_(shown.size()) {
    for (std::uint32_t place = 0; place < shown.size(); ++place) place_[shown[place] - 1] = place;
    if (circuit_.root() != kNone) choices_.push_back({circuit_.root(), kNone, 0});
  }

  std::optional<Assignment> next() {
    if (choices_.empty()) return std::nullopt;
    const Choice choice = choices_.back();
    choices_.pop_back();
    tasks_.resize(choice.tasks);
    for (std::uint32_t todo = add_task(choice.gate, choice.rest); todo != kNone;) todo = visit(tasks_[todo]);
    return states_;
  }

 private:
  using Gate = Circuit::Gate;

  // The gates that are still to visit are a linked list, whose tail a choice keeps.
  struct Task {
    Gate gate;
    std::uint32_t rest;
  };
  struct Choice {
    Gate gate;
    std::uint32_t rest;
    std::size_t tasks;
  };

  std::uint32_t add_task(Gate gate, std::uint32_t rest) {
    tasks_.push_back({gate, rest});
    return static_cast<std::uint32_t>(tasks_.size() - 1);
  }

  // Visits one gate, and returns the list of gates that are then left.
  std::uint32_t visit(Task task) {
    auto [gate, rest] = task;
    if (gate < (kind_ == Kind::cubes ? circuit_.leaves() : circuit_.literals())) {
      states_[place_[circuit_.variable_of(gate)]] = gate >= circuit_.literals() ? kFree : Lit{gate}.positive() ? 1 : 0;
    } else if (const std::span<const Gate> inputs = circuit_.inputs(gate); circuit_.is_sum(gate)) {
      choices_.push_back({inputs[1], rest, tasks_.size()});
      rest = add_task(inputs[0], rest);
    } else {
      for (const Gate input : inputs) rest = add_task(input, rest);
    }
    return rest;
  }

  Circuit circuit_;
  Kind kind_;
  std::vector<std::uint32_t> place_;  // Among the shown variables.
  Assignment states_;
  std::vector<Task> tasks_;
  std::vector<Choice> choices_;
};

Enumerator::Enumerator(const Problem& problem, Kind kind, const Options& options) {
  check_query_options(options);
  Budget budget(options);
  walk_ = std::make_unique<Walk>(circuit_of(problem, options, budget), problem.shown(), kind);
}

Enumerator::Enumerator(Enumerator&& other) noexcept = default;
Enumerator& Enumerator::operator=(Enumerator&& other) noexcept = default;
Enumerator::~Enumerator() = default;

std::optional<Assignment> Enumerator::next() { return walk_->next(); }

}  // namespace sumout
