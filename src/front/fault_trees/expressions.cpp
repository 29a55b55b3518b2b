#include "front/fault_trees/expressions.hpp"

namespace sumout::mef {

template <class OutcomeOf>
Expressions::Outcome Expressions::evaluate(const Node& node, OutcomeOf outcome_of) {
  // About 1e30000. A smaller number than its reciprocal is 0.
  constexpr std::int64_t kMostMagnitude = 100'000;
  if (const bool chooses = node.operation->name == "ite"; chooses && !outcome_of(node.arguments[0]).fault)
    return outcome_of(node.arguments[outcome_of(node.arguments[0]).value.is_zero() ? 2 : 1]);
  std::vector<Number> values;
  for (const Id argument : node.arguments) {
    if (outcome_of(argument).fault) return outcome_of(argument);
    values.push_back(outcome_of(argument).value);
  }
  try {
    const Number value = node.operation->apply(values);
    if (value.is_zero() || value.magnitude() < -kMostMagnitude) return {};
    if (value.magnitude() > kMostMagnitude) throw NoValue("has a value that is far too large");
    return {value};
  } catch (const NoValue& cause) {
    const std::string message = fmt::format("<{}> {}", node.operation->name, cause.what());
    return {0, std::make_shared<const InputError>(*node.place.file, node.place.line, message)};
  }
}

Expressions::Id Expressions::constant(Number value) {
  nodes_.push_back({.outcome = {std::move(value)}});
  return static_cast<Id>(nodes_.size() - 1);
}

Expressions::Id Expressions::apply(const Operator& operation, std::vector<Id> arguments, Place place) {
  assert(arguments.size() >= operation.least && arguments.size() <= operation.most);
  Node node{.operation = &operation, .arguments = std::move(arguments), .place = place};
  node.has_deviate = operation.kind == Operator::Kind::deviate;
  for (const Id argument : node.arguments) {
    node.varies = node.varies || varies(argument);
    node.has_deviate = node.has_deviate || has_deviate(argument);
  }
  if (!node.varies) node.outcome = evaluate(node, [&](Id id) -> const Outcome& { return nodes_[id].outcome; });
  nodes_.push_back(std::move(node));
  return static_cast<Id>(nodes_.size() - 1);
}

// A chain of parameters can be long, so this does not recurse.
Number Moment::value(Expressions::Id id) {
  const auto is_known = [&](Expressions::Id each) { return !expressions_.varies(each) || outcomes_.contains(each); };
  const auto outcome_of = [&](Expressions::Id each) -> const Expressions::Outcome& {
    return expressions_.varies(each) ? outcomes_.at(each) : expressions_.nodes_[each].outcome;
  };
  for (std::vector open{id}; !open.empty();) {
    const Expressions::Id next = open.back();
    const Expressions::Node& node = expressions_.nodes_[next];
    if (is_known(next)) {
      open.pop_back();
    } else if (std::ranges::all_of(node.arguments, is_known)) {
      outcomes_.emplace(next, Expressions::evaluate(node, outcome_of));
    } else {
      open.insert(open.end(), node.arguments.begin(), node.arguments.end());
    }
  }
  if (outcome_of(id).fault) throw InputError(*outcome_of(id).fault);
  return outcome_of(id).value;
}

}  // namespace sumout::mef
