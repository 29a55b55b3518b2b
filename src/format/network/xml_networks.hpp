// The two formats of networks in XML: GeNIe's XDSL, and XMLBIF.
#pragma once

#include "format/network/builder.hpp"

namespace sumout {

// With Format::automatic, the root element decides.
ProblemAccess::Data parse_xml_network(std::string_view text, std::string_view name, Format format,
                                      Diagnostics& diagnostics);

}  // namespace sumout
