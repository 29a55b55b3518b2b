#include "format/network/networks.hpp"

#include "format/network/bif.hpp"
#include "format/network/uai.hpp"

namespace sumout {
namespace {

// Automatic if the text is no network.
Format network_format(Scanner ahead) {
  ahead.next_word();
  if (ahead.accept("markov") || ahead.accept("bayes")) return Format::uai;
  const std::string_view word = ahead.peek_word();
  const std::string_view first = word.substr(0, word.find_first_of("{(\""));
  const bool is_bif = first == "network" || first == "variable" || first == "probability" || word.starts_with("//") ||
                      word.starts_with("/*");
  return is_bif ? Format::bif : Format::automatic;
}

}  // namespace

bool is_network_text(std::string_view start, Format format) {
  if (start.starts_with("<?xml")) return true;
  return (format == Format::automatic ? network_format(Scanner(start, "")) : format) >= Format::uai;
}

ProblemAccess::Data parse_network(std::string_view text, std::string_view name, Format format,
                                  Diagnostics& diagnostics) {
  const Scanner scanner(text, name);
  if (text.starts_with("<?xml")) scanner.fail("XML is not read; save a network as BIF or UAI");
  if (format == Format::automatic) format = network_format(scanner);
  return format == Format::uai ? parse_uai(scanner, diagnostics) : parse_bif(scanner, diagnostics);
}

}  // namespace sumout
