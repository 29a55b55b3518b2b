#include "query/prepared.hpp"

#include "control/tuning.hpp"
#include "formula/names.hpp"
#include "number/big.hpp"
#include "query/circuits.hpp"
#include "query/marginals.hpp"
#include "schedule/pipeline.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

Context reuse_context(const Options& options, Budget& budget) {
  return {options, {Arithmetic::kDouble}, budget, EngineSet::of(options.engine), Purpose::reuse};
}

void apply_weights(Formula& formula, const Scenario& scenario, bool may_round) {
  if (!scenario.weights.empty() && scenario.weights.size() != formula.weights.size()) {
    throw UsageError(fmt::format("{} variables need {} weights, not {}", formula.variables(), formula.weights.size(),
                                 scenario.weights.size()));
  }
  const auto set = [&](Lit lit, Number weight) {
    if (!formula.is_hidden(lit.var())) formula.weights[lit.code] = std::move(weight);
  };
  for (Lit lit; lit.code < scenario.weights.size(); ++lit.code) set(lit, weight_of(lit, scenario.weights[lit.code]));
  for (const auto& [literal, weight] : scenario.changes) {
    const Lit lit = declared_literal(formula, literal);
    set(lit, std::visit([&](const auto& given) { return weight_of(lit, given); }, weight));
  }
  // Floats can stay if no weight is negative: only terms that cancel may call for a second count in exact arithmetic.
  if (may_round && is_nonnegative(formula)) return;
  for (Number& weight : formula.weights) weight = exact_value(weight);
}

}  // namespace

Model::Prepared::Prepared(Problem given, const Options& options, bool compiles)
    : problem(std::move(given)), planning_(options) {
  check_query_options(options);
  planning_.on_event = nullptr;
  planning_.cancel = nullptr;
  Budget budget(options);
  if (problem.is_network()) {
    plan_network(budget);
    return;
  }
  const Formula formula = weighed_variables_of(problem, options, budget);
  evaluator_ = compiles ? evaluator_of(*circuit("", options, budget))
                        : evaluator_of(problem, formula, reuse_context(options, budget));
  own_.quantifiers = formula.quantifiers;
  own_.weights = formula.weights;
  own_.scale = formula.scale;
}

// Plans the whole network once. Evidence only removes variables and states, so the order suits every question.
void Model::Prepared::plan_network(Budget& budget) {
  if (prescribes_plan(planning_) || !EngineSet::of(planning_.engine).has(EngineSet::tables)) return;
  const Restriction whole =
      restricted(ProblemAccess::data(problem), std::vector(problem.variables(), true), planning_, budget);
  const Context context = reuse_context(planning_, budget);
  Pipeline(whole.formula, {}, context).prepare_all(budget.tuning().reuse_ticks, [&](const Preparation& preparation) {
    const std::vector<std::uint32_t> place = places(preparation.best().plan.removal_order());
    for (const Var own : whole.number) network_order_.places.push_back(own == kNone ? 0 : place[own]);
    network_order_.ticks = preparation.spent();
  });
}

Model::Prepared::Question Model::Prepared::ask(const Scenario& scenario, const Options& options, Budget& budget,
                                               bool may_round, Also also) const {
  assert(!problem.is_network());
  check_query_options(options, also);
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  Question question{evaluator_, own_, {}, data.task};
  if (!scenario.weights.empty() || !scenario.changes.empty()) {
    apply_weights(question.weighed, scenario, may_round && !options.exact && options.modulus == 0);
    question.task = {
        .weighted = true, .projected = data.task.projected, .complex = has_complex_weight(question.weighed)};
  }
  Lists<Lit> about_hidden;
  for (const Observation& seen : parse_assumptions(data, scenario.assume)) {
    const Lit lit = Lit::of(seen.var, seen.state != 0);
    if (own_.is_hidden(seen.var)) {
      about_hidden.add({lit});
    } else {
      question.weighed.weights[question.excluded.emplace_back(~lit).code] = 0;
    }
  }
  if (!about_hidden.empty()) {
    Formula formula = formula_of(problem, planning_, budget);
    for (const std::span<const Lit> unit : about_hidden) formula.clauses.add(unit);
    question.evaluator = solved(std::move(formula), {}, reuse_context(planning_, budget))->evaluator();
  }
  return question;
}

Problem Model::Prepared::network_under(const Scenario& scenario) const {
  assert(problem.is_network());
  if (!scenario.weights.empty() || !scenario.changes.empty())
    throw UsageError("a network has tables, and takes no weights");
  Problem observed = problem;
  observed.assume(scenario.assume);
  ProblemAccess::data(observed).formula.known_order = network_order_;
  return observed;
}

Options Model::Prepared::for_network(Options options) const {
  options.engine = planning_.engine;
  return options;
}

std::vector<Value> Model::Prepared::gradient(const Scenario& scenario, bool relative, const Options& options) const {
  if (problem.is_network()) throw Undefined("a network has no weights on literals, and so no gradient");
  Budget budget(options);
  const Question question = ask(scenario, options, budget, true);
  std::vector<Value> result = gradient_by(*question.evaluator, question.weighed, relative,
                                          derivatives_context(question.weighed, options, budget));
  for (const Lit lit : question.excluded) result[lit.code] = {0, options.exact ? "0/1" : "0"};
  return result;
}

std::shared_ptr<const Circuit> Model::Prepared::circuit(const std::string& assume, const Options& options,
                                                        Budget& budget) const {
  check_query_options(options);
  std::vector<Lit> assumed;
  for (const Observation& seen : parse_assumptions(ProblemAccess::data(problem), assume))
    assumed.push_back(Lit::of(seen.var, seen.state != 0));
  if (problem.is_network() || std::ranges::any_of(assumed, [&](Lit lit) { return own_.is_hidden(lit.var()); })) {
    Problem narrowed = problem;
    narrowed.assume(assume);
    return std::make_shared<const Circuit>(circuit_of(narrowed, options, budget));
  }
  const std::shared_ptr<const Circuit> whole = circuit_.get([&] { return circuit_of(problem, options, budget); });
  return assumed.empty() ? whole : std::make_shared<const Circuit>(conditioned(*whole, assumed, budget));
}

}  // namespace sumout
