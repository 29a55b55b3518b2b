#include "fronts.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "formula/names.hpp"
#include "output/risk_text.hpp"
#include "query/conflict.hpp"
#include "sumout/sumout.hpp"

namespace sumout::python {
namespace {

// Appends the answers to `found` in JSON. After a stop they are those that were finished.
void find_risks(const RiskModel& model, RiskQuestion question, nb::list found, Call& call) {
  std::vector<Risk> answers;
  question.on_answer = [&](const Risk& each) { answers.push_back(each); };
  const auto keep = [&] { found.append(risk_text(answers, question, nullptr, Output::json, 0)); };
  try {
    call.run([&](const Options& options) { return risk(model, question, options); });
  } catch (const Stopped&) {
    keep();
    throw;
  }
  keep();
}

// Each assumption as a literal, and as text.
using Conflict = std::optional<std::vector<std::pair<int, std::string>>>;

Conflict conflict_in(const Problem& problem, bool is_asked_for, Call& call) {
  const auto found = call.run([&](const Options& options) {
    return is_asked_for ? conflict_of(problem, options) : conflict_if_quick(problem, options);
  });
  if (!found) return std::nullopt;
  Conflict result(std::in_place);
  for (const Observation& seen : *found)
    result->emplace_back(Lit::of(seen.var, seen.state != 0).dimacs(),
                         assumption_text(ProblemAccess::data(problem), seen));
  return result;
}

}  // namespace

void bind_fronts(nb::module_& module) {
  nb::class_<RiskModel>(module, "RiskModel")
      .def("risk", [](const RiskModel& model, std::vector<std::string> targets, std::vector<double> times,
                      std::string assume, bool importance, std::size_t cut_sets, const nb::list& found, Call& call) {
        find_risks(model, {std::move(targets), std::move(times), std::move(assume), importance, cut_sets}, found, call);
      });
  module.def("features", [](const Problem& problem, Call& call) {
    if (ProblemAccess::data(problem).format != Format::uvl) throw UsageError("features() needs a feature model in UVL");
    return call.run(
        [&](const Options& options) { return marginals_text(problem, marginals(problem, options), Output::json); });
  });
  module.def("conflict", conflict_in);
}

}  // namespace sumout::python
