// An XML document as a tree, parsed by Expat.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "format/diagnostics.hpp"

namespace sumout {

// The names of elements and attributes are in lower case, since writers of XMLBIF differ in that.
struct XmlElement {
  std::string name;
  std::uint64_t line = 0;
  std::map<std::string, std::string> attributes{};
  std::string text{};  // Without the children's text, and without blanks at its ends.
  std::vector<XmlElement> children{};

  // Empty if there is none.
  [[nodiscard]] std::string attribute(const std::string& key) const;
  // The children of this name.
  [[nodiscard]] std::vector<const XmlElement*> all(std::string_view child) const;
  // The child of this name. None or several are an error.
  [[nodiscard]] const XmlElement& one(std::string_view child, const Diagnostics& diagnostics) const;
  [[nodiscard]] std::vector<std::string_view> words() const;
};

// `start` is the beginning of a text from decode_lines().
bool is_xml_text(std::string_view start);

// Returns the root. Only character references and the five predefined entities are expanded, and no other file is read.
XmlElement parse_xml(std::string_view text, Diagnostics& diagnostics);

}  // namespace sumout
