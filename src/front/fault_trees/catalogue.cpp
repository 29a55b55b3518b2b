#include "front/fault_trees/catalogue.hpp"

#include <charconv>

#include "format/text.hpp"
#include "formula/names.hpp"
#include "formula/size_limits.hpp"

namespace sumout::mef {
namespace {

std::optional<Space> space_of(std::string_view kind) {
  if (kind == "define-gate" || kind == "define-basic-event" || kind == "define-house-event") return Space::event;
  if (kind == "define-parameter") return Space::parameter;
  if (kind == "define-ccf-group") return Space::group;
  if (kind == "define-initiating-event") return Space::initiating_event;
  if (kind == "define-event-tree") return Space::event_tree;
  return kind == "define-rule" ? std::optional(Space::rule) : std::nullopt;
}

bool is_private(const Element& element) {
  if (!element.has("role")) return element.container->is_private;
  const std::string role = element.attribute("role");
  if (role != "private" && role != "public")
    element.place().fail("a role is 'private' or 'public', not {}", excerpt(role));
  return role == "private";
}

// "gate", "basic-event" or "house-event". Anything else stands for any kind.
std::string kind_meant(const Element& reference) {
  if (reference.kind() == "set-house-event") return "house-event";
  return reference.kind() == "event" && reference.has("type") ? reference.attribute("type") : reference.kind();
}

}  // namespace

std::vector<Element> Element::children() const {
  std::vector<Element> found;
  found.reserve(xml->children.size());
  for (const XmlElement& child : xml->children) {
    if (child.name != "label" && child.name != "attributes") found.push_back({&child, container});
  }
  return found;
}

std::vector<Element> Element::children(std::size_t least, std::size_t most) const {
  std::vector<Element> found = children();
  if (found.size() < least || found.size() > most) {
    place().fail("<{}> takes {}{} inside it, but has {}", kind(),
                 least == most          ? ""
                 : found.size() < least ? "at least "
                                        : "at most ",
                 found.size() < least ? least : most, found.size());
  }
  return found;
}

std::string Element::label() const {
  std::string text;
  for (const XmlElement* label : xml->all("label")) {
    for (const std::string_view word : label->words()) text.append(text.empty() ? "" : " ").append(word);
  }
  return printable(text);
}

std::string Element::attribute(const std::string& key) const {
  std::string value = xml->attribute(key);
  value.erase(value.find_last_not_of(' ') + 1);
  value.erase(0, value.find_first_not_of(' '));
  if (value.empty()) place().fail("<{}> needs the attribute '{}'", kind(), key);
  return value;
}

std::int64_t Element::count(const std::string& key) const {
  const std::string text = attribute(key);
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    place().fail("'{}' of <{}> must be a whole number, and is {}", key, kind(), excerpt(text));
  return value;
}

bool Element::truth() const {
  if (kind() != "constant" && kind() != "bool") refuse("where true or false must stand");
  allow_only({"value"});
  const std::string value = attribute("value");
  if (value != "true" && value != "false" && value != "1" && value != "0")
    place().fail("the value of <{}> is 'true' or 'false', not {}", kind(), excerpt(value));
  return value == "true" || value == "1";
}

void Element::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const auto& [key, value] : xml->attributes) {
    if (std::ranges::find(keys, key) == keys.end())
      place().fail("the attribute {} of <{}> is not read", excerpt(key), kind());
  }
  if (!xml->text.empty()) place().fail("<{}> cannot hold the text {}", kind(), excerpt(xml->text));
}

void Element::refuse(std::string_view where) const {
  const bool includes = kind() == "include" || kind().ends_with(":include");
  place().fail("<{}> is not read {}{}", kind(), where, includes ? "; name all the model's files together instead" : "");
}

void Catalogue::add_file(const XmlElement& root, const std::string& file, Intake& intake) {
  add_contents({&root, &containers_.emplace_back(Container{&file, nullptr, "", false})}, intake);
}

// Consequences only put sequences into groups, and change none of their numbers.
void Catalogue::add_contents(const Element& container, Intake& intake) {
  for (const Element& child : container.children()) {
    if (const std::optional<Space> space = space_of(child.kind())) {
      define(*space, child, intake);
    } else if (child.kind() == "model-data") {
      add_contents(child, intake);
    } else if (child.kind() == "define-fault-tree" || child.kind() == "define-component") {
      const Container& inner = containers_.emplace_back(
          Container{child.container->file, child.container, child.container->prefix + child.attribute("name") + '.',
                    is_private(child)});
      intake.keep(sizeof(Container) + inner.prefix.size());
      add_contents({child.xml, &inner}, intake);
    } else if (child.kind() != "define-consequence" && child.kind() != "define-consequence-group") {
      child.refuse(fmt::format("in <{}>", container.kind()));
    }
  }
}

void Catalogue::define(Space space, const Element& element, Intake& intake) {
  constexpr std::size_t kBytesForADefinition = 600;
  const std::string name = element.attribute("name");
  if (name.find(kStrayBytes) != std::string::npos)
    element.place().fail("a name has bytes that are not UTF-8; save the file as UTF-8");
  if (printable(name) != name) element.place().fail("a name cannot hold a control character");
  const std::string path = element.container->prefix + name;
  intake.keep(kBytesForADefinition + 4 * path.size());
  Names& names = spaces_[static_cast<std::size_t>(space)];
  const auto own = static_cast<std::uint32_t>(names.definitions.size());
  if (own == kMaxModelElements)
    element.place().fail("there are more definitions than the limit of {}", kMaxModelElements);
  names.definitions.push_back({element, is_private(element) ? path : name});
  for (const std::string& key : {path, names.definitions.back().name}) {
    const std::uint32_t holder = names.places.emplace(key, own).first->second;
    if (holder == own) continue;
    const Place earlier = names.definitions[holder].element.place();
    element.place().fail("{} is already defined, at {}:{}", excerpt(key), *earlier.file, earlier.line);
  }
}

// A group may define its members, or name events that are declared with no probability.
void Catalogue::add_members_of_groups(Intake& intake) {
  for (const Definition& group : all(Space::group)) {
    for (const XmlElement* members : group.element.xml->all("members")) {
      Container& own = containers_.emplace_back(*group.element.container);
      own.is_private = is_private(group.element);
      for (const Element& member : Element{members, &own}.children()) {
        if (member.kind() != "basic-event") member.refuse("in <members>");
        const std::optional<std::uint32_t> known = try_find(Space::event, member);
        if (!known || (own.is_private && all(Space::event)[*known].element.container->prefix != own.prefix))
          define(Space::event, member, intake);
      }
    }
  }
}

// The nearest container comes first, then the public names and full paths, and then the containers further out.
std::optional<std::uint32_t> Catalogue::try_find(Space space, const Element& reference, const std::string& key) const {
  const Names& names = of(space);
  const std::string name = reference.attribute(key);
  const std::string meant = space == Space::event ? kind_meant(reference) : "event";
  const auto under = [&](const std::string& prefix) -> std::optional<std::uint32_t> {
    const auto found = names.places.find(prefix + name);
    if (found == names.places.end()) return std::nullopt;
    const bool is_of_kind = meant == "event" || names.definitions[found->second].element.kind().ends_with(meant);
    return is_of_kind ? std::optional(found->second) : std::nullopt;
  };
  std::optional<std::uint32_t> found = under(reference.container->prefix);
  if (!found) found = under("");
  for (const Container* outer = reference.container->outer; !found && outer != nullptr; outer = outer->outer)
    found = under(outer->prefix);
  return found;
}

std::uint32_t Catalogue::find(Space space, const Element& reference, const std::string& key) const {
  static constexpr std::array<std::string_view, 6> kNouns{"event",      "parameter", "group", "initiating event",
                                                          "event tree", "rule"};
  if (const std::optional<std::uint32_t> found = try_find(space, reference, key)) return *found;
  const std::string name = printable(reference.attribute(key));
  std::vector<std::string> known;
  for (const Definition& each : all(space)) {
    if (known.emplace_back(each.name) == name)
      reference.place().fail("{} must be a <{}> here, but it comes from a <{}>", excerpt(name), kind_meant(reference),
                             each.element.kind());
    if (each.name.ends_with('.' + name) && !name.starts_with('.'))
      reference.place().fail("{} is not known here; a private one is {}", excerpt(name), excerpt(each.name));
  }
  reference.place().fail("{}", unknown_name(kNouns[static_cast<std::size_t>(space)], name, known));
}

}  // namespace sumout::mef
