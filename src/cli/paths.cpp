#include "cli/paths.hpp"

#include <fmt/format.h>

#include <cctype>
#include <filesystem>

#include "format/files.hpp"
#include "sumout/error.hpp"

namespace sumout::cli {

void check_paths(const Arguments& arguments) {
  std::vector<std::string> taken = arguments.evidence;
  taken.insert(taken.end(), arguments.query.begin(), arguments.query.end());
  taken.push_back(arguments.options.plan);
  taken.push_back(arguments.weights_file);
  for (const std::string& file : arguments.files) taken.push_back(file == "-" ? "/dev/stdin" : file);
  for (const std::string& output : {arguments.options.checkpoint, arguments.options.proof, arguments.output_file,
                                    arguments.gr_file, arguments.td_file, arguments.jt_file, arguments.report_file}) {
    if (output.empty()) continue;
    if (output == "-") throw UsageError("only -o can write to standard output; name a file in place of '-'");
    for (const std::string& other : taken) {
      if (would_replace(output, other))
        throw UsageError(fmt::format("writing '{}' would replace a file that this command uses; name another", output));
    }
    taken.push_back(output);
  }
}

bool is_svg_name(const std::string& path) {
  std::string ending = std::filesystem::path(path).extension();
  for (char& c : ending) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (ending == ".png" || ending == ".pdf" || ending == ".jpg" || ending == ".jpeg")
    throw UsageError(fmt::format("a drawing is DOT or SVG; Graphviz's dot turns DOT into {}", ending));
  return ending == ".svg";
}

}  // namespace sumout::cli
