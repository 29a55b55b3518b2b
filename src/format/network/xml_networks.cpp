#include "format/network/xml_networks.hpp"

#include <algorithm>

#include "format/network/named.hpp"
#include "format/text.hpp"
#include "formula/names.hpp"

namespace sumout {
namespace {

std::vector<Number> entries_in(const XmlElement& list, NamedNetwork& network) {
  network.go_to(list.line);
  std::vector<Number> entries;
  for (const std::string_view word : list.words()) entries.push_back(network.entry(word));
  return entries;
}

// A deterministic node lists the state that it takes in each row.
std::vector<Number> certain_entries_in(const XmlElement& list, Var child, std::size_t size, NamedNetwork& network) {
  network.go_to(list.line);
  const std::vector<std::string>& states = network.states(child);
  const std::vector<std::string_view> results = list.words();
  if (results.size() != size / states.size())
    network.place().fail("the node needs {} resulting states, but has {}", size / states.size(), results.size());
  std::vector<Number> entries(size);
  for (std::size_t row = 0; row < results.size(); ++row) {
    const auto state = std::ranges::find(states, results[row]);
    if (state == states.end()) network.place().fail("{}", unknown_name("state", printable(results[row]), states));
    entries[row * states.size() + (state - states.begin())] = Number(1);
  }
  return entries;
}

bool is_written_by_agrum(const XmlElement& root) {
  return std::ranges::any_of(root.all("extensions"), [](const XmlElement* extensions) {
    return std::ranges::any_of(extensions->all("genie"),
                               [](const XmlElement* genie) { return genie->attribute("app").starts_with("aGrUM"); });
  });
}

void read_xdsl(const XmlElement& root, NamedNetwork& network, Diagnostics& diagnostics) {
  const bool is_from_agrum = is_written_by_agrum(root);
  for (const XmlElement* dynamic : root.all("dynamic"))
    diagnostics.fail(dynamic->line, "dynamic networks are not read");
  const std::vector<XmlElement>& nodes = root.one("nodes", diagnostics).children;
  for (const XmlElement& node : nodes) {
    network.go_to(node.line);
    if (node.name != "cpt" && node.name != "deterministic") {
      diagnostics.fail(node.line, "node {} is of the kind <{}>; only <cpt> and <deterministic> are read",
                       excerpt(node.attribute("id")), node.name);
    }
    if (!node.attribute("dynamic").empty())
      diagnostics.fail(node.line, "node {} is dynamic, and dynamic networks are not read",
                       excerpt(node.attribute("id")));
    std::vector<std::string> states;
    for (const XmlElement* state : node.all("state")) states.push_back(state->attribute("id"));
    network.add_variable(node.attribute("id"), states);
  }
  for (const XmlElement& node : nodes) {
    network.go_to(node.line);
    const Var child = network.variable(node.attribute("id"));
    std::vector<Var> parents;
    for (const XmlElement* list : node.all("parents")) {
      std::ranges::copy(network.variables(list->words()), std::back_inserter(parents));
    }
    if (is_from_agrum && parents.size() > 1) {
      diagnostics.warn(node.line,
                       "pyAgrum wrote this file, so the table is read in its order, with the first parent "
                       "varying fastest; in GeNIe's order the last one does");
      std::ranges::reverse(parents);
    }
    const std::size_t size = network.start_table(child, parents);
    // A few words can stand for a large table.
    if (node.name != "cpt") diagnostics.intake().keep(size * sizeof(Number));
    network.finish_table(node.name == "cpt"
                             ? entries_in(node.one("probabilities", diagnostics), network)
                             : certain_entries_in(node.one("resultingstates", diagnostics), child, size, network));
  }
}

void read_xmlbif(const XmlElement& root, NamedNetwork& network, const Diagnostics& diagnostics) {
  const XmlElement& body = root.one("network", diagnostics);
  for (const XmlElement* table : body.all("probability")) {
    diagnostics.fail(table->line,
                     "<PROBABILITY> belongs to JavaBayes' XMLBIF 0.2, which is not read; save the network as XMLBIF "
                     "0.3 or as BIF");
  }
  for (const XmlElement* variable : body.all("variable")) {
    network.go_to(variable->line);
    const std::string& name = variable->one("name", diagnostics).text;
    if (const std::string type = variable->attribute("type"); !type.empty() && type != "nature" && type != "chance")
      diagnostics.fail(variable->line, "{} is of the type {}; only 'nature' is read", excerpt(name), excerpt(type));
    std::vector<std::string> states;
    for (const XmlElement& part : variable->children) {
      if (part.name == "outcome" || part.name == "value") states.push_back(part.text);
    }
    network.add_variable(name, states);
  }
  for (const XmlElement& table : body.children) {
    if (table.name != "definition") continue;
    network.go_to(table.line);
    std::vector<Var> parents;
    for (const XmlElement* parent : table.all("given")) parents.push_back(network.variable(parent->text));
    network.start_table(network.variable(table.one("for", diagnostics).text), parents);
    network.finish_table(entries_in(table.one("table", diagnostics), network));
  }
}

}  // namespace

ProblemAccess::Data parse_xml_network(const XmlElement& root, Format format, Diagnostics& diagnostics) {
  if (format == Format::automatic) format = root.name == "smile" ? Format::xdsl : Format::xmlbif;
  if (root.name != (format == Format::xdsl ? "smile" : "bif"))
    diagnostics.fail(root.line,
                     "the root element is {}; XDSL has <smile>, XMLBIF has <BIF>, and a fault tree has <opsa-mef>",
                     excerpt(root.name));
  NamedNetwork network(format, Scanner("", diagnostics.name()), diagnostics);
  if (format == Format::xdsl) {
    read_xdsl(root, network, diagnostics);
  } else {
    read_xmlbif(root, network, diagnostics);
  }
  return network.finish();
}

}  // namespace sumout
