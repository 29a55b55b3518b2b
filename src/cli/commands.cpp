#include "cli/commands.hpp"

#include "cli/graphviz.hpp"
#include "format/files.hpp"
#include "formula/problem_data.hpp"
#include "output/answer_text.hpp"
#include "output/query_text.hpp"
#include "picture/drawings.hpp"
#include "plan/plan_files.hpp"
#include "query/draws.hpp"
#include "query/inspect.hpp"
#include "sumout/sumout.hpp"

namespace sumout::cli {
namespace {

void write_plan_files(const Arguments& arguments, const Problem& problem, const Options& options) {
  const Formula& formula = ProblemAccess::data(problem).formula;
  if (!arguments.gr_file.empty()) {
    Budget budget(options);
    Ticks ticks(budget);
    write_file(arguments.gr_file, gr_text(primal_graph(formula, ticks)));
  }
  if (arguments.td_file.empty() && arguments.jt_file.empty()) return;
  const Plan plan = plan_as_given(problem, options);
  if (!arguments.td_file.empty()) write_file(arguments.td_file, td_text(plan, formula));
  if (!arguments.jt_file.empty()) write_file(arguments.jt_file, jt_text(plan, formula));
}

std::string to_file_or_output(const Arguments& arguments, std::string text) {
  if (arguments.output_file.empty()) return text;
  write_file(arguments.output_file, text);
  return "";
}

std::string drawing(const Arguments& arguments, const Problem& problem, const Options& options) {
  const auto draw = arguments.drawing == "plan"    ? plan_drawing
                    : arguments.drawing == "graph" ? graph_drawing
                                                   : diagram_drawing;
  const std::string dot = draw(problem, options);
  return arguments.as_svg ? svg_by_graphviz(dot) : dot;
}

// Prints whole samples as they come, and returns the rest of the text.
std::string write_samples(const Arguments& arguments, const Problem& problem, const Options& options,
                          const EarlyPrinter& print) {
  constexpr std::size_t kBytesPerWrite = 1 << 16;
  const SampleWriter writer = sample_writer(problem, arguments.output);
  std::string text = writer.opening;
  std::string_view separator;
  stream_samples(problem, arguments.samples, options, [&](const Assignment& model) {
    text += std::exchange(separator, writer.separator);
    text += writer.sample(model);
    if (text.size() >= kBytesPerWrite) print(std::exchange(text, {}));
  });
  return text += writer.closing;
}

}  // namespace

std::string run_command(const Arguments& arguments, const Problem& problem, const Options& options,
                        const EarlyPrinter& print, Findings& findings) {
  switch (arguments.command) {
    case Command::count: break;
    case Command::marginals:
      findings.answer = findings.marginals.emplace(marginals(problem, options)).total;
      return marginals_text(problem, *findings.marginals, arguments.output);
    case Command::mpe: {
      const HeaviestModel model = mpe(problem, options);
      findings.answer = model.weight;
      findings.question = "The weight of a heaviest model";
      return mpe_text(problem, model, arguments.output);
    }
    case Command::sample:
      findings.question = fmt::format("{} samples", arguments.samples);
      return write_samples(arguments, problem, options, print);
    case Command::simplify: return to_file_or_output(arguments, simplified_text(problem, options));
    case Command::draw: return to_file_or_output(arguments, drawing(arguments, problem, options));
    case Command::plan: {
      write_plan_files(arguments, problem, options);
      const Forecast result = forecast(problem, options);
      return arguments.json() ? json_line(result) : forecast_lines(result);
    }
  }
  const Answer& answer = findings.answer.emplace(count(problem, options));
  if (arguments.output == Output::uai) return uai_probability(answer);
  if (arguments.json()) return json_line(answer);
  return arguments.as_addmc ? addmc_lines(answer, !arguments.ignored.weights) : competition_lines(answer);
}

}  // namespace sumout::cli
