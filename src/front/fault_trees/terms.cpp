#include "front/fault_trees/terms.hpp"

#include <fmt/ranges.h>

#include "format/text.hpp"
#include "number/parse.hpp"

namespace sumout::mef {
namespace {

bool names_event(const Element& element) {
  const std::string& kind = element.kind();
  return kind == "gate" || kind == "basic-event" || kind == "event" || kind == "house-event";
}

void add_references(const Catalogue& catalogue, Space space, const Element& element,
                    std::vector<std::uint32_t>& found) {
  if (space == Space::event ? names_event(element) : element.kind() == "parameter")
    return found.push_back(catalogue.find(space, element));
  for (const Element& child : element.children()) add_references(catalogue, space, child, found);
}

// Calls `read(place)` for each definition of this kind, after those that it names. Says by place what has been named.
std::vector<bool> in_order_of_use(const Catalogue& catalogue, Space space, std::string_view kind,
                                  const std::function<void(std::uint32_t)>& read) {
  enum class Stage : std::uint8_t { waiting, open, done };
  struct Visit {
    std::uint32_t place;
    std::vector<std::uint32_t> needed{};
  };
  const std::vector<Definition>& definitions = catalogue.all(space);
  std::vector<Stage> stages(definitions.size());
  std::vector<bool> is_named(definitions.size());
  std::vector<Visit> path;
  const auto enter = [&](std::uint32_t place) {
    const Definition& own = definitions[place];
    if (stages[place] == Stage::open) {
      own.element.place().fail("{} depends on itself, through {}", excerpt(own.name),
                               excerpt(definitions[path.back().place].name));
    }
    if (stages[place] == Stage::done || own.element.kind() != kind) return;
    stages[place] = Stage::open;
    std::vector<std::uint32_t>& needed = path.emplace_back(Visit{place}).needed;
    add_references(catalogue, space, own.element, needed);
    std::ranges::reverse(needed);
  };
  for (std::uint32_t first = 0; first < definitions.size(); ++first) {
    for (enter(first); !path.empty();) {
      if (Visit& visit = path.back(); visit.needed.empty()) {
        read(visit.place);
        stages[visit.place] = Stage::done;
        path.pop_back();
      } else {
        const std::uint32_t next = visit.needed.back();
        visit.needed.pop_back();
        is_named[next] = true;
        enter(next);
      }
    }
  }
  return is_named;
}

Number number_in(const Element& element) {
  element.allow_only({"value"});
  const std::string text = with_plain_dashes(element.attribute("value"));
  try {
    Number value = parse_number(text);
    if (value.is_complex()) throw BadNumber("is not a real number");
    return value;
  } catch (const BadNumber& error) {
    element.place().fail("the value {} {}", excerpt(text), error.what());
  }
}

bool is_test(const Element& element) {
  return element.kind() == "test-initiating-event" || element.kind() == "test-functional-event";
}

bool passes(const Element& test, const History* history) {
  if (history == nullptr) test.refuse("outside of an event tree");
  if (test.kind() == "test-initiating-event") return test.attribute("name") == history->initiating_event;
  const auto found = history->states.find(test.attribute("name"));
  return found != history->states.end() && found->second == test.attribute("state");
}

std::string unit_of(const Element& element) {
  static constexpr std::array<std::string_view, 9> kUnits{"bool",  "int",     "float", "hours",  "hours-1",
                                                          "years", "years-1", "fit",   "demands"};
  std::string unit = element.attribute("unit");
  if (std::ranges::find(kUnits, unit) == kUnits.end())
    element.place().fail("{} is no unit; they are {}", excerpt(unit), fmt::join(kUnits, ", "));
  return unit;
}

// Tools differ in whether they convert units. So one that is not in hours stays with all that is worked out from it,
// and must not meet hours in a law or a product.
std::string unit_of_result(const Element& operation, bool is_law, std::span<const std::string> units) {
  const auto other =
      std::ranges::find_if(units, [](const std::string& unit) { return unit.starts_with("years") || unit == "fit"; });
  const bool has_hours = std::ranges::any_of(units, [](const std::string& unit) { return unit.starts_with("hours"); });
  if (other == units.end()) return has_hours && !is_law ? "hours" : "";
  if ((is_law && *other == "fit") || (has_hours && (is_law || operation.kind() == "mul"))) {
    operation.place().fail(
        "<{}> has an argument in {}, and converts no units; define a parameter in 'hours' or 'hours-1' that does",
        operation.kind(), excerpt(*other));
  }
  return is_law ? "" : *other;
}

}  // namespace

void Terms::read_parameters() {
  parameters_.resize(catalogue.all(Space::parameter).size());
  in_order_of_use(catalogue, Space::parameter, "define-parameter", [&](std::uint32_t place) {
    const Element& definition = catalogue.all(Space::parameter)[place].element;
    definition.allow_only({"name", "role", "unit"});
    parameters_[place] = quantity(definition.children(1, 1)[0], nullptr);
    parameters_[place].declares_unit = definition.has("unit");
    if (definition.has("unit")) parameters_[place].unit = unit_of(definition);
  });
}

std::vector<bool> Terms::read_gates() {
  return in_order_of_use(catalogue, Space::event, "define-gate", [&](std::uint32_t place) {
    model.events[place].occurs = formula(catalogue.all(Space::event)[place].element.children(1, 1)[0]);
  });
}

Lit Terms::formula(const Element& element) {
  constexpr std::size_t kBytesForAnOperand = 30;
  intake.keep_growing(kBytesForAnOperand);
  Logic& logic = model.logic;
  const std::string& kind = element.kind();
  if (names_event(element) || kind == "constant") std::ignore = element.children(0, 0);
  if (names_event(element)) {
    element.allow_only({"name", "type"});
    return model.events[catalogue.find(Space::event, element)].occurs;
  }
  if (kind == "constant") return element.truth() ? Logic::kTrue : Logic::kFalse;
  const auto operands = [&](std::size_t least, std::size_t most, std::initializer_list<std::string_view> keys = {}) {
    element.allow_only(keys);
    std::vector<Lit> found;
    for (const Element& child : element.children(least, most)) found.push_back(formula(child));
    return found;
  };
  if (kind == "and" || kind == "nand") return logic.all_of(operands(1, SIZE_MAX)) ^ (kind == "nand");
  if (kind == "or" || kind == "nor") return logic.any_of(operands(1, SIZE_MAX)) ^ (kind == "nor");
  if (kind == "not") return ~operands(1, 1)[0];
  if (kind == "imply") {
    const std::vector<Lit> pair = operands(2, 2);
    return logic.any_of({~pair[0], pair[1]});
  }
  if (kind == "xor" || kind == "iff") {
    Lit so_far = kind == "iff" ? Logic::kTrue : Logic::kFalse;
    for (const Lit operand : operands(1, SIZE_MAX)) so_far = logic.differ(so_far, operand) ^ (kind == "iff");
    return so_far;
  }
  if (kind != "atleast" && kind != "cardinality") element.refuse("in a formula");
  const std::int64_t least = element.count("min");
  if (kind == "atleast") return logic.at_least(least, operands(least, SIZE_MAX, {"min"}));
  const std::vector<Lit> counted = operands(least, SIZE_MAX, {"min", "max"});
  if (element.count("max") < least) element.place().fail("<cardinality> has a 'max' below its 'min'");
  return logic.all_of({logic.at_least(least, counted), ~logic.at_least(element.count("max") + 1, counted)});
}

Expressions::Id Terms::apply(std::string_view name, std::vector<Expressions::Id> arguments, Place place) {
  return model.expressions.apply(*operator_named(name), std::move(arguments), place);
}

Terms::Quantity Terms::quantity(const Element& element, const History* history) {
  constexpr std::size_t kBytesForAnExpression = 200;
  intake.keep_growing(kBytesForAnExpression);
  const std::string& kind = element.kind();
  if (kind == "switch") return {choice(element, history)};
  if (operator_named(kind) != nullptr) return operation(element, history);
  const bool is_reference = kind == "parameter" || kind == "system-mission-time";
  const bool is_number = kind == "float" || kind == "int";
  if (!is_reference && !is_number && kind != "bool" && !is_test(element)) element.refuse("in an expression");
  std::ignore = element.children(0, 0);
  if (is_reference) return reference(element);
  if (is_number) return {model.expressions.constant(number_in(element))};
  return {model.expressions.constant((kind == "bool" ? element.truth() : passes(element, history)) ? 1 : 0)};
}

Terms::Quantity Terms::reference(const Element& element) {
  element.allow_only({"name", "unit"});
  Quantity named = element.kind() == "parameter" ? parameters_[catalogue.find(Space::parameter, element)]
                                                 : Quantity{Expressions::kTime, "hours", true};
  if (!element.has("unit")) return named;
  if (named.declares_unit && named.unit != unit_of(element))
    element.place().fail("this <{}> is in {}, and is not converted to {}", element.kind(), excerpt(named.unit),
                         excerpt(element.attribute("unit")));
  return {named.id, unit_of(element)};
}

Terms::Quantity Terms::operation(const Element& element, const History* history) {
  element.allow_only({});
  const Operator& named = *operator_named(element.kind());
  const bool has_bins = named.name == "histogram";
  std::vector<Expressions::Id> arguments;
  std::vector<std::string> units;
  for (const Element& child : element.children(has_bins ? 2 : named.least, named.most)) {
    const bool is_bin = has_bins && !arguments.empty();
    if (is_bin && child.kind() != "bin") child.refuse("where a <bin> must stand");
    for (const Element& each : is_bin ? child.children(2, 2) : std::vector{child}) {
      Quantity argument = quantity(each, history);
      arguments.push_back(argument.id);
      units.push_back(std::move(argument.unit));
    }
  }
  return {model.expressions.apply(named, std::move(arguments), element.place()),
          unit_of_result(element, named.kind == Operator::Kind::law, units)};
}

// The cases, and then the value if none holds.
Expressions::Id Terms::choice(const Element& element, const History* history) {
  std::vector<Element> cases = element.children(1, SIZE_MAX);
  Expressions::Id value = expression(cases.back(), history);
  for (cases.pop_back(); !cases.empty(); cases.pop_back()) {
    if (cases.back().kind() != "case") cases.back().refuse("where a <case> must stand");
    const std::vector<Element> pair = cases.back().children(2, 2);
    value = apply("ite", {expression(pair[0], history), expression(pair[1], history), value}, element.place());
  }
  return value;
}

}  // namespace sumout::mef
