#include "front/fault_trees/instance.hpp"

#include <cmath>

#include "format/text.hpp"
#include "formula/names.hpp"
#include "front/encoder.hpp"
#include "front/fault_trees/mef.hpp"
#include "number/parse.hpp"
#include "number/text.hpp"

namespace sumout {
namespace mef {

Target target_named(const RiskAccess::Data& model, std::string_view name) {
  if (name.empty() && model.targets.size() == 1) return model.targets[0];
  if (name.empty()) {
    throw UsageError(fmt::format("the model has {} top gates and sequences, so name one as the target, like '{}'",
                                 model.targets.size(), model.targets[0].name));
  }
  if (const auto found = std::ranges::find(model.targets, name, &Target::name); found != model.targets.end())
    return *found;
  std::vector<std::string> known(model.targets.size());
  std::ranges::transform(model.targets, known.begin(), &Target::name);
  for (const Event& event : model.events) {
    if (event.kind != Event::Kind::gate) continue;
    if (event.name == name) return {event.name, event.label, {{event.occurs}}};
    known.push_back(event.name);
  }
  throw UsageError(unknown_name("target", name, known));
}

// The shortest decimal for the double is what its user wrote, and a periodic test can tell the two apart.
Moment moment_at(const RiskAccess::Data& model, double hours) {
  if (!std::isfinite(hours) || hours < 0) throw UsageError("a mission time is a number of hours, and not negative");
  return {model.expressions, parse_number(fmt::to_string(hours))};
}

Number exactly(const Number& value) {
  constexpr int kDigitsOfALaw = 50;
  return value.is_exact() ? value : parse_number(scientific_text(value, kDigitsOfALaw));
}

Instance::Instance(const RiskAccess::Data& model, const Target& target, const Known& known, Keeps keeps, Intake& intake)
    : place(target.place) {
  Logic logic;
  Moment any_time(model.expressions, 0);
  std::vector<Lit> inputs;
  std::vector<std::string> names;
  std::vector<Lit> formulas(target.parts.size());
  std::ranges::transform(target.parts, formulas.begin(), &Part::formula);
  const Logic::Images images = logic.copy(model.logic, formulas, [&](Var input) {
    const Event& event = model.events[model.event_of.at(input)];
    if (const auto given = known.find(input); given != known.end()) return Logic::kTrue ^ !given->second;
    if (event.kind == Event::Kind::house) return Logic::kTrue ^ !event.is_set;
    if (event.probability == kNone) event.place.fail("the basic event {} has no probability", excerpt(event.name));
    has_deviate = has_deviate || model.expressions.has_deviate(event.probability);
    if (keeps == Keeps::uncertain_events && !model.expressions.varies(event.probability)) {
      const Number chance = any_time.value(event.probability);
      if (chance == 0 || chance == 1) return Logic::kTrue ^ chance.is_zero();
    }
    events.push_back(&event);
    values.push_back(event.probability);
    names.push_back(event.name);
    return inputs.emplace_back(logic.add_input());
  });
  std::vector<Word> selectors;
  const bool has_factors = target.parts.size() > 1 || target.parts[0].factor != kNone;
  for (std::size_t part = 0; part < formulas.size(); ++part) {
    formulas[part] = images(formulas[part]);
    if (!has_factors) continue;
    formulas[part] = logic.all_of({formulas[part], inputs.emplace_back(logic.add_input())});
    selectors.emplace_back(inputs.size());
    values.push_back(target.parts[part].factor);
    names.push_back(fmt::format("[path {}]", part + 1));
  }
  const Lit occurs = logic.any_of(formulas);
  is_coherent = logic.is_monotone(occurs);
  for (const Expressions::Id value : values) {
    varies = varies || (value != kNone && model.expressions.varies(value));
    has_deviate = has_deviate || (value != kNone && model.expressions.has_deviate(value));
  }

  Encoder encoder(logic, inputs, intake);
  std::vector<std::pair<Lit, const Event*>> gates;
  for (std::size_t index = 0; keeps == Keeps::gates && index < model.events.size(); ++index) {
    const Event& event = model.events[index];
    if (event.kind == Event::Kind::gate && images.contains(event.occurs.var()))
      gates.emplace_back(images(event.occurs), &event);
  }
  std::ranges::sort(gates);
  for (const auto& [gate, event] : gates) encoder.name_gate(gate, event->name);
  encoder.problem.add_clause({encoder.literal(occurs)});
  if (has_factors) encoder.problem.add_cardinality(selectors, Comparison::equal, 1);
  problem = std::move(encoder).finish(Format::mef, std::move(names));
}

std::vector<Number> Instance::weights(Moment& moment) const {
  constexpr int kDigitsShown = 6;
  std::vector<Number> found;
  found.reserve(values.size());
  for (const Expressions::Id value : values) {
    const Event* const event = found.size() < events.size() ? events[found.size()] : nullptr;
    const Number& weight = found.emplace_back(value == kNone ? 1 : exactly(moment.value(value)));
    if (event == nullptr && !weight.is_nonnegative())
      place.fail("a path to this sequence collects a negative expression");
    if (event != nullptr && (!weight.is_nonnegative() || 1 < weight))
      event->place.fail("the probability of {} must be from 0 to 1, and is {}", excerpt(event->name),
                        scientific_text(weight, kDigitsShown));
  }
  return found;
}

void Instance::weigh(std::span<const Number> weights, const std::function<void(int, const std::string&)>& set) const {
  for (int variable = 1; const Number& weight : weights) {
    set(variable, exact_text(weight));
    if (variable <= std::ssize(events)) set(-variable, exact_text(1 - weight));
    ++variable;
  }
}

Problem Instance::weighted(std::span<const Number> weights) const {
  Problem result = problem;
  weigh(weights, [&](int literal, const std::string& text) { result.set_weight(literal, text); });
  return result;
}

}  // namespace mef

Problem problem_of_target(const RiskModel& model, const ReadOptions& options, Intake& intake) {
  const RiskAccess::Data& data = RiskAccess::data(model);
  mef::Moment moment = mef::moment_at(data, options.mission_time.value_or(kMissionTime));
  const mef::Instance instance(data, mef::target_named(data, options.target), {}, mef::Instance::Keeps::gates, intake);
  if (instance.has_deviate && options.on_warning)
    options.on_warning(data.files[0] + ": random deviates count with their means");
  return instance.weighted(instance.weights(moment));
}

std::vector<std::string> RiskModel::targets() const {
  std::vector<std::string> names(data_->targets.size());
  std::ranges::transform(data_->targets, names.begin(), &mef::Target::name);
  return names;
}

Problem RiskModel::problem(std::string_view target, double mission_time) const {
  ReadOptions options;
  options.target = target;
  options.mission_time = mission_time;
  Intake intake(options);
  return problem_of_target(*this, options, intake);
}

}  // namespace sumout
