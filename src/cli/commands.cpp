#include "cli/commands.hpp"

#include "format/files.hpp"
#include "output/answer_text.hpp"
#include "output/query_text.hpp"
#include "plan/plan_files.hpp"
#include "problem/problem_data.hpp"
#include "query/inspect.hpp"
#include "sumout/sumout.hpp"

namespace sumout::cli {
namespace {

void write_plan_files(const Arguments& arguments, const Problem& problem, const Options& options) {
  const Formula& formula = ProblemAccess::data(problem).formula;
  if (!arguments.gr_file.empty()) {
    Budget budget(options);
    Ticks ticks(budget, Ticks::kUnlimited);
    write_file(arguments.gr_file, gr_text(primal_graph(formula, ticks)));
  }
  if (arguments.td_file.empty() && arguments.jt_file.empty()) return;
  const Plan plan = plan_as_given(problem, options);
  if (!arguments.td_file.empty()) write_file(arguments.td_file, td_text(plan, formula));
  if (!arguments.jt_file.empty()) write_file(arguments.jt_file, jt_text(plan, formula));
}

std::string run_simplify(const Arguments& arguments, const Problem& problem, const Options& options) {
  std::string text = simplified_text(problem, options);
  if (arguments.output_file.empty()) return text;
  write_file(arguments.output_file, text);
  return "";
}

}  // namespace

std::string run_command(const Arguments& arguments, const Problem& problem, const Options& options) {
  switch (arguments.command) {
    case Command::count: break;
    case Command::marginals: return marginals_text(problem, marginals(problem, options), arguments.output);
    case Command::mpe: return mpe_text(problem, mpe(problem, options), arguments.output);
    case Command::sample: return samples_text(problem, sample(problem, arguments.samples, options), arguments.output);
    case Command::simplify: return run_simplify(arguments, problem, options);
    case Command::plan: {
      write_plan_files(arguments, problem, options);
      const Forecast result = forecast(problem, options);
      return arguments.json() ? json_line(result) : forecast_lines(result);
    }
  }
  const Answer answer = count(problem, options);
  if (arguments.output == Output::uai) return uai_probability(answer);
  return arguments.json() ? json_line(answer) : competition_lines(answer);
}

}  // namespace sumout::cli
