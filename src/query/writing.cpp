// Writes a problem as CNF.
#include "format/cnf/writing.hpp"

#include "format/files.hpp"
#include "number/text.hpp"
#include "plan/sums.hpp"
#include "sumout/error.hpp"

namespace sumout {

void write_problem(const Problem& problem, const std::string& path) {
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  if (problem.is_network() || data.circuit)
    throw UsageError("only a formula can be written as CNF; a circuit is written by compile()");
  const Options unlimited;
  Budget budget(unlimited);
  Formula formula = without_linears(data.formula, budget);
  Task task = data.task;
  task.projected = task.projected || formula.variables() > data.formula.variables();
  std::fill(formula.quantifiers.begin() + data.formula.variables(), formula.quantifiers.end(), Quantifier::existential);
  const std::vector<Number> scale = std::exchange(formula.scale, {});
  std::string text = cnf_text(std::move(formula), task);
  for (const Number& factor : scale) text += fmt::format("c MUST MULTIPLY BY {} 0\n", weight_text(factor));
  for (const Var var : data.maximised) text += fmt::format("c max {} 0\n", var + 1);
  for (std::size_t var = 0; var < data.names.size(); ++var) {
    if (!data.names[var].empty()) text += fmt::format("c varname {} {}\n", var + 1, data.names[var]);
  }
  write_file(path, text);
}

}  // namespace sumout
