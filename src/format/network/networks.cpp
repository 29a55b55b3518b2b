#include "format/network/networks.hpp"

#include "format/network/bif.hpp"
#include "format/network/net.hpp"
#include "format/network/uai.hpp"

namespace sumout {
namespace {

// Moves to the first word that is in no comment of UAI ('#') or of NET ('%').
Scanner past_comments(Scanner ahead) {
  while (ahead.next_word() && (ahead.peek() == '#' || ahead.peek() == '%')) ahead.rest_of_line();
  return ahead;
}

std::string_view first_keyword(const Scanner& scanner) {
  const std::string_view word = past_comments(scanner).peek_word();
  return word.substr(0, word.find_first_of("{(\"#%"));
}

// Automatic if the text is no network.
Format network_format(const Scanner& scanner) {
  const std::string_view first = first_keyword(scanner);
  if (Scanner word(first, ""); word.next_word() && (word.accept("markov") || word.accept("bayes"))) return Format::uai;
  if (first == "net" || first == "node" || first == "discrete" || first == "class") return Format::net;
  const bool is_bif = first == "network" || first == "variable" || first == "probability" || first.starts_with("//") ||
                      first.starts_with("/*") || first == "belief";  // The reader of BIF names DSC.
  return is_bif ? Format::bif : Format::automatic;
}

// GeNIe's old format starts as NET does, but gives blocks as values, like "HEADER = {".
void refuse_genie_dsl(Scanner ahead) {
  char previous = ' ';
  bool is_quoted = false;
  while (ahead.next_line()) {
    for (const char c : ahead.rest_of_line()) {
      if (c == '"' && previous != '\\') is_quoted = !is_quoted;
      if (!is_quoted && c == '%') break;
      if (!is_quoted && c == '{' && previous == '=') ahead.fail("{}", kGenieDsl);
      if (!Scanner::is_blank(c)) previous = c;
    }
  }
}

// Nothing in such a file says that it holds logarithms. toulbar2 goes by the name too.
bool is_named_as_logarithmic(std::string_view name) {
  for (const std::string_view packed : {".gz", ".xz", ".bz2", ".zst"}) {
    if (name.ends_with(packed)) name.remove_suffix(packed.size());
  }
  return name.ends_with(".LG") || name.ends_with(".lg");
}

}  // namespace

bool is_network_text(std::string_view start, Format format) {
  const Scanner scanner(start, "");
  if (format == Format::automatic) return network_format(scanner) != Format::automatic;
  return format >= Format::uai && format <= Format::net;
}

ProblemAccess::Data parse_network(std::string_view text, std::string_view name, Format format,
                                  Diagnostics& diagnostics) {
  const Scanner scanner(text, name);
  const Format named = format;
  if (format == Format::automatic) format = network_format(scanner);
  if (format == Format::uai || format == Format::uai_agrum) {
    if (is_named_as_logarithmic(name))
      diagnostics.fail(0, "a .LG file is UAI with logarithms in its tables, which is not read");
    return parse_uai(scanner, named, diagnostics);
  }
  if (format == Format::bif) return parse_bif(scanner, diagnostics);
  refuse_genie_dsl(scanner);
  return parse_net(text, name, diagnostics);
}

}  // namespace sumout
