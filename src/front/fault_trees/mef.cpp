#include "front/fault_trees/mef.hpp"

#include "front/fault_trees/common_causes.hpp"
#include "front/fault_trees/event_trees.hpp"

namespace sumout {
namespace mef {
namespace {

// A gate gets its literal later.
void add_event(const Definition& definition, Terms& terms) {
  RiskAccess::Data& model = terms.model;
  const Element& element = definition.element;
  Event& event = model.events.emplace_back(Event{definition.name, element.label(), Event::Kind::gate, element.place()});
  if (element.kind() == "define-gate") return;
  event.kind = element.kind() == "define-house-event" ? Event::Kind::house : Event::Kind::basic;
  event.occurs = model.logic.add_input();
  model.event_of[event.occurs.var()] = static_cast<std::uint32_t>(model.events.size() - 1);
  element.allow_only({"name", "role"});
  for (const Element& value : element.children(0, 1)) {
    if (event.kind == Event::Kind::house) {
      event.is_set = value.truth();
    } else {
      event.probability = terms.expression(value);
    }
  }
}

}  // namespace
}  // namespace mef

RiskModel parse_mef(std::span<const MefFile> files, Intake& intake) {
  using namespace mef;
  const auto model = std::make_shared<RiskAccess::Data>();
  Catalogue catalogue;
  for (const MefFile& file : files) catalogue.add_file(file.root, model->files.emplace_back(file.name), intake);
  catalogue.add_members_of_groups(intake);
  Terms terms(catalogue, *model, intake);
  terms.read_parameters();
  for (const Definition& definition : catalogue.all(Space::event)) add_event(definition, terms);
  for (const Definition& group : catalogue.all(Space::group)) add_common_causes(group.element, terms);
  const std::vector<bool> is_used = terms.read_gates();
  for (std::size_t place = 0; place < is_used.size(); ++place) {
    const mef::Event& gate = model->events[place];
    if (!is_used[place] && catalogue.all(Space::event)[place].element.kind() == "define-gate")
      model->targets.push_back({gate.name, gate.label, {{gate.occurs}}});
  }
  add_sequences(terms);
  if (model->targets.empty()) throw InputError(files[0].name, 0, "the model has no gate and no sequence");
  return RiskAccess::model(model);
}

}  // namespace sumout
