// The two formats of networks in XML: GeNIe's XDSL, and XMLBIF.
#pragma once

#include "format/network/builder.hpp"
#include "format/xml.hpp"

namespace sumout {

// With Format::automatic, the root element decides.
ProblemAccess::Data parse_xml_network(const XmlElement& root, Format format, Diagnostics& diagnostics);

}  // namespace sumout
