#include "front/fault_trees/event_trees.hpp"

#include "format/text.hpp"
#include "formula/size_limits.hpp"

namespace sumout::mef {
namespace {

struct EventTree {
  explicit EventTree(const Definition& definition) : name(definition.name) {
    for (const Element& child : definition.element.children()) {
      if (child.kind() == "initial-state" && !start) {
        start = child;
        continue;
      }
      if (child.kind() != "define-functional-event" && child.kind() != "define-sequence" &&
          child.kind() != "define-branch")
        child.refuse("in an event tree");
      if (!parts.emplace(std::pair(child.kind(), printable(child.attribute("name"))), child).second)
        child.place().fail("{} is already defined in this event tree", excerpt(child.attribute("name")));
    }
    if (!start) definition.element.place().fail("an event tree needs an <initial-state>");
  }

  [[nodiscard]] const Element* part(const std::string& kind, const std::string& own) const {
    const auto found = parts.find({"define-" + kind, own});
    return found != parts.end() ? &found->second : nullptr;
  }

  std::string name;
  std::optional<Element> start;
  std::map<std::pair<std::string, std::string>, Element> parts;  // By the kind of definition, and the name.
  bool is_used = false;
};

// What one path has collected so far.
struct Path {
  EventTree* tree;
  History history;
  std::vector<Lit> formulas{};
  Expressions::Id factor = kNone;      // Paths that have passed the same <collect-expression> elements share it.
  std::map<Var, bool> house_events{};  // By input.
  std::string text{};
  std::uint64_t depth = 0;
};

class Walker {
 public:
  explicit Walker(Terms& terms) : terms_(terms) {
    for (const Definition& tree : catalogue_.all(Space::event_tree)) trees_.emplace_back(tree);
    for (const Space space : {Space::event_tree, Space::rule}) {
      for (const Definition& each : catalogue_.all(space)) note_links(each.element);
    }
  }

  void run() {
    for (const Definition& initiator : catalogue_.all(Space::initiating_event)) {
      if (!initiator.element.has("event-tree")) continue;
      EventTree& tree = trees_[catalogue_.find(Space::event_tree, initiator.element, "event-tree")];
      tree.is_used = true;
      walk_from(tree, initiator.name, frequency_of(initiator.element));
    }
    for (EventTree& tree : trees_) {
      if (!tree.is_used) walk_from(tree, "", kNone);
    }
    std::map<std::string, int> uses;
    for (const Target& target : model_.targets) ++uses[target.name];
    for (auto& [target, origin] : origins_) {
      if (uses[model_.targets[target].name] > 1) model_.targets[target].name.insert(0, origin + '.');
    }
  }

 private:
  // The paths to one sequence: their formulas, by factor.
  struct Arrivals {
    std::size_t target;
    const EventTree* tree;
    std::map<Expressions::Id, std::map<Lit, std::size_t>> formulas{};  // With the number of paths that have each.
  };

  void note_links(const Element& element) {
    if (element.kind() == "test-initiating-event") std::ignore = catalogue_.find(Space::initiating_event, element);
    const auto has_it = [&](const EventTree& tree) {
      return tree.part("functional-event", element.attribute("name")) != nullptr;
    };
    if (element.kind() == "test-functional-event" && std::ranges::none_of(trees_, has_it))
      element.place().fail("there is no functional event {}", excerpt(element.attribute("name")));
    if (element.kind() == "event-tree") trees_[catalogue_.find(Space::event_tree, element)].is_used = true;
    for (const Element& child : element.children()) note_links(child);
  }

  // The format names a parameter or a basic event. OpenPRA writes an expression in <frequency>.
  Expressions::Id frequency_of(const Element& initiator) {
    const std::vector<Element> children = initiator.children(0, 1);
    if (children.empty() || children[0].kind().starts_with("consequence")) return kNone;
    const Element& given = children[0];
    if (given.kind() != "basic-event")
      return terms_.expression(given.kind() == "frequency" ? given.children(1, 1)[0] : given);
    const Event& event = model_.events[catalogue_.find(Space::event, given)];
    if (event.probability == kNone) given.place().fail("{} has no value of its own", excerpt(event.name));
    return event.probability;
  }

  void walk_from(EventTree& tree, const std::string& initiator, Expressions::Id frequency) {
    walk(*tree.start, {&tree, {initiator}});
    std::map<std::string, int> uses;
    for (const auto& [sequence, arrivals] : arrivals_) ++uses[model_.targets[arrivals.target].name];
    for (const auto& [sequence, arrivals] : std::exchange(arrivals_, {})) {
      Target& target = model_.targets[arrivals.target];
      if (uses[target.name] > 1) target.name.insert(0, arrivals.tree->name + '.');
      target.parts = parts_of(arrivals, target.place);
      target.frequency = frequency;
      origins_.emplace_back(arrivals.target, initiator.empty() ? tree.name : initiator);
    }
  }

  // Paths of one factor are united. But if they have the same formula too, only their factors can tell them apart, as
  // where both paths of a fork collect a half. They then add up.
  std::vector<Part> parts_of(const Arrivals& arrivals, Place place) {
    std::map<Lit, std::vector<Expressions::Id>> factors;  // By formula.
    for (const auto& [factor, formulas] : arrivals.formulas) {
      std::vector<std::vector<Lit>> unions(1);
      for (const auto& [formula, paths] : formulas) {
        const std::size_t copies = factor == kNone ? 1 : paths;
        unions.resize(std::max(unions.size(), copies));
        for (std::size_t copy = 0; copy < copies; ++copy) unions[copy].push_back(formula);
      }
      for (std::vector<Lit>& each : unions) factors[model_.logic.any_of(std::move(each))].push_back(factor);
    }
    std::vector<Part> parts;
    for (auto& [formula, own] : factors) {
      if (own.size() > 1 && own.back() == kNone) own.back() = model_.expressions.constant(1);
      parts.push_back({formula, own.size() == 1 ? own[0] : terms_.apply("add", own, place)});
    }
    return parts;
  }

  static bool has_test(const Element& element) {
    return element.kind().starts_with("test-") || std::ranges::any_of(element.children(), has_test);
  }

  Expressions::Id times(const Element& expression, const Path& path) {
    constexpr std::size_t kBytesForAProduct = 300;
    const std::pair key(expression.xml, path.factor);
    if (const auto known = products_.find(key); known != products_.end()) return known->second;
    terms_.intake.keep(kBytesForAProduct);
    std::vector factors{terms_.expression(expression, &path.history)};
    if (path.factor != kNone) factors.push_back(path.factor);
    const Expressions::Id product = terms_.apply("mul", factors, expression.place());
    if (!has_test(expression)) products_.emplace(key, product);
    return product;
  }

  void step_into(const Element& element, std::uint64_t& depth) {
    if (++depth > kMaxNesting)
      element.place().fail("a path goes round in a circle here, or is longer than the limit of {} steps", kMaxNesting);
    if (++steps_ > kMaxEventTreeSteps)
      element.place().fail("all paths together have more steps than the limit of {}", kMaxEventTreeSteps);
    terms_.intake.budget().check();
  }

  // A branch has instructions, and then a fork or an end.
  void walk(const Element& branch, Path path) {
    step_into(branch, path.depth);
    const std::vector<Element> children = branch.children(1, SIZE_MAX);
    for (const Element& instruction : std::span(children).first(children.size() - 1)) {
      if (follow(instruction, path, path.depth) != nullptr)
        instruction.place().fail("only a sequence can lead to another event tree");
    }
    const Element& end = children.back();
    if (end.kind() == "fork") return fork(end, path);
    if (end.kind() != "branch" && end.kind() != "sequence")
      end.refuse("where a <fork>, a <sequence> or a <branch> must stand");
    std::ignore = end.children(0, 0);
    const Element& named = find(*path.tree, end);
    if (end.kind() == "branch") return walk(named, std::move(path));
    EventTree* const next = follow_all(named.children(), path, path.depth);
    if (next == nullptr) return arrive(named, path);
    path.tree = next;
    path.history.states.clear();
    walk(*next->start, std::move(path));
  }

  // A tree may end in another tree's sequence.
  [[nodiscard]] const Element& find(const EventTree& tree, const Element& end) const {
    const std::string name = end.attribute("name");
    if (const Element* own = tree.part(end.kind(), name)) return *own;
    for (const EventTree& other : trees_) {
      if (const Element* found = end.kind() == "sequence" ? other.part("sequence", name) : nullptr) return *found;
    }
    end.place().fail("there is no {} {}", end.kind(), excerpt(name));
  }

  void fork(const Element& element, const Path& before) {
    const std::string name = element.attribute("functional-event");
    const Element* const definition = before.tree->part("functional-event", name);
    if (definition == nullptr) element.place().fail("there is no functional event {}", excerpt(name));
    std::ignore = definition->children(0, 0);
    std::map<std::string, bool> is_taken;
    for (const Element& choice : element.children(1, SIZE_MAX)) {
      if (choice.kind() != "path") choice.refuse("in a <fork>");
      choice.allow_only({"state"});
      const std::string state = choice.attribute("state");
      if (std::exchange(is_taken[state], true)) choice.place().fail("the fork has two paths for {}", excerpt(state));
      Path path = before;
      path.history.states[name] = state;
      path.text += fmt::format("{}{}={}", path.text.empty() ? "" : ", ", name, printable(state));
      walk(choice, std::move(path));
    }
  }

  void arrive(const Element& sequence, const Path& path) {
    const std::string name = printable(sequence.attribute("name"));
    terms_.intake.keep_growing(sizeof(Lit) * (path.formulas.size() + 10));
    const auto [entry, is_new] =
        arrivals_.try_emplace(std::pair(name, sequence.xml), Arrivals{model_.targets.size(), path.tree});
    if (is_new) {
      terms_.intake.keep_growing(sizeof(Target) + path.text.size());
      model_.targets.push_back({.name = name,
                                .label = sequence.label(),
                                .parts = {},
                                .is_sequence = true,
                                .initiating_event = path.history.initiating_event,
                                .place = sequence.place()});
    }
    model_.targets[entry->second.target].path = is_new ? path.text : "";
    ++entry->second.formulas[path.factor][model_.logic.all_of(path.formulas)];
  }

  // Both return the tree that the instructions lead to, or null.
  EventTree* follow_all(std::span<const Element> instructions, Path& path, std::uint64_t depth) {
    EventTree* next = nullptr;
    for (const Element& instruction : instructions) {
      if (next != nullptr) instruction.refuse("after a link to another event tree");
      next = follow(instruction, path, depth);
    }
    return next;
  }

  EventTree* follow(const Element& instruction, Path& path, std::uint64_t depth) {
    step_into(instruction, depth);
    const std::string& kind = instruction.kind();
    if (kind == "event-tree") return &trees_[catalogue_.find(Space::event_tree, instruction)];
    if (kind == "block") return follow_all(instruction.children(), path, depth);
    if (kind == "rule")
      return follow_all(catalogue_.all(Space::rule)[catalogue_.find(Space::rule, instruction)].element.children(), path,
                        depth);
    if (kind == "if") {
      const std::vector<Element> parts = instruction.children(2, 3);
      const std::size_t taken = holds(parts[0], path) ? 1 : 2;
      return taken < parts.size() ? follow(parts[taken], path, depth) : nullptr;
    }
    if (kind == "collect-formula") {
      path.formulas.push_back(under_house_events(terms_.formula(instruction.children(1, 1)[0]), path));
    } else if (kind == "collect-expression") {
      path.factor = times(instruction.children(1, 1)[0], path);
    } else if (kind == "set-house-event") {
      if (instruction.has("direction") && instruction.attribute("direction") != "forward")
        instruction.refuse("with a direction other than 'forward'");
      const Event& house = model_.events[catalogue_.find(Space::event, instruction)];
      path.house_events[house.occurs.var()] = instruction.children(1, 1)[0].truth();
    } else {
      instruction.refuse("as an instruction");
    }
    return nullptr;
  }

  bool holds(const Element& condition, const Path& path) {
    const Expressions::Id id = terms_.expression(condition, &path.history);
    if (model_.expressions.varies(id))
      condition.place().fail("the condition of an <if> cannot depend on the mission time");
    return !Moment(model_.expressions, 0).value(id).is_zero();
  }

  Lit under_house_events(Lit formula, const Path& path) {
    constexpr std::size_t kBytesForANode = 50;
    if (path.house_events.empty()) return formula;
    const auto [entry, is_new] = flavours_.try_emplace({formula, path.house_events});
    if (!is_new) return entry->second;
    const Var before = model_.logic.nodes();
    entry->second = model_.logic.copy(model_.logic, {&formula, 1}, [&](Var input) {
      const auto set = path.house_events.find(input);
      return set == path.house_events.end() ? Lit::of(input) : Logic::kTrue ^ !set->second;
    })(formula);
    terms_.intake.keep_growing(kBytesForANode * (model_.logic.nodes() - before + path.house_events.size()));
    return entry->second;
  }

  Terms& terms_;
  const Catalogue& catalogue_ = terms_.catalogue;
  RiskAccess::Data& model_ = terms_.model;
  std::vector<EventTree> trees_;
  // By sequence, from the present initiating event.
  std::map<std::pair<std::string, const XmlElement*>, Arrivals> arrivals_;
  std::map<std::pair<const XmlElement*, Expressions::Id>, Expressions::Id> products_;
  std::vector<std::pair<std::size_t, std::string>> origins_;  // Of each target: what tells it from others of its name.
  std::map<std::pair<Lit, std::map<Var, bool>>, Lit> flavours_;
  std::uint64_t steps_ = 0;
};

}  // namespace

void add_sequences(Terms& terms) { Walker(terms).run(); }

}  // namespace sumout::mef
