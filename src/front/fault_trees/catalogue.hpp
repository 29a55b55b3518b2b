// The definitions in a model's files, by name.
#pragma once

#include <array>
#include <deque>

#include "format/xml.hpp"
#include "front/fault_trees/expressions.hpp"

namespace sumout::mef {

// A file, a fault tree or a component.
struct Container {
  const std::string* file;
  const Container* outer;
  std::string prefix;  // Like "Cooling.TrainA.", or empty for a file.
  bool is_private;
};

// An element, with what is needed to resolve its names and to blame it.
struct Element {
  const XmlElement* xml;
  const Container* container;

  [[nodiscard]] const std::string& kind() const { return xml->name; }
  [[nodiscard]] Place place() const { return {container->file, xml->line}; }
  // Without labels and <attributes>, which change no number.
  [[nodiscard]] std::vector<Element> children() const;
  // The same, where there must be from `least` to `most`.
  [[nodiscard]] std::vector<Element> children(std::size_t least, std::size_t most) const;
  [[nodiscard]] std::string label() const;
  // Without blanks at its ends. It must be there.
  [[nodiscard]] std::string attribute(const std::string& key) const;
  [[nodiscard]] bool has(const std::string& key) const { return xml->attributes.contains(key); }
  [[nodiscard]] std::int64_t count(const std::string& key) const;
  [[nodiscard]] bool truth() const;
  // Any other attribute, or any text, might have been meant to change a number.
  void allow_only(std::initializer_list<std::string_view> keys) const;
  [[noreturn]] void refuse(std::string_view where) const;
};

// Each kind of thing has names of its own.
enum class Space : std::uint8_t { event, parameter, group, initiating_event, event_tree, rule };

struct Definition {
  Element element;  // That of a member of a common-cause group is its <basic-event>.
  std::string name;
};

// All its methods throw InputError.
class Catalogue {
 public:
  // The root and the file's name must outlive the catalogue.
  void add_file(const XmlElement& root, const std::string& file, Intake& intake);
  // After the last file.
  void add_members_of_groups(Intake& intake);

  [[nodiscard]] const std::vector<Definition>& all(Space space) const { return of(space).definitions; }
  // The place among all() of what the attribute names. An event must be of the kind that the reference says.
  [[nodiscard]] std::uint32_t find(Space space, const Element& reference, const std::string& key = "name") const;
  [[nodiscard]] std::optional<std::uint32_t> try_find(Space space, const Element& reference,
                                                      const std::string& key = "name") const;

 private:
  struct Names {
    std::vector<Definition> definitions;
    std::unordered_map<std::string, std::uint32_t> places;  // By full path, and by plain name if that is public.
  };

  void add_contents(const Element& container, Intake& intake);
  void define(Space space, const Element& element, Intake& intake);
  [[nodiscard]] const Names& of(Space space) const { return spaces_[static_cast<std::size_t>(space)]; }

  std::deque<Container> containers_;
  std::array<Names, 6> spaces_;
};

}  // namespace sumout::mef
