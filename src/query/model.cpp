#include "sumout/model.hpp"

#include "formula/names.hpp"
#include "number/big.hpp"
#include "query/draws.hpp"
#include "query/marginals.hpp"
#include "query/precision.hpp"
#include "query/setup.hpp"
#include "schedule/pipeline.hpp"
#include "sumout/sumout.hpp"

namespace sumout {

class Model::Prepared {
 public:
  Prepared(Problem given, const Options& options) : problem(std::move(given)), planning_(options) {
    check_query_options(options);
    planning_.on_event = nullptr;
    planning_.cancel = nullptr;
    if (problem.is_network()) return;
    Budget budget(options);
    const Formula formula = formula_of(problem, options, budget);
    evaluator_ =
        compile(formula, {options, {Arithmetic::kDouble}, budget, EngineSet::of(options.engine), Purpose::reuse});
    own_.quantifiers = formula.quantifiers;
    own_.weights = formula.weights;
    own_.scale = formula.scale;
  }

  // One question: the evaluator and the weights that answer it.
  struct Question {
    std::shared_ptr<const Evaluator> evaluator;
    Formula weighed;            // With no factor.
    std::vector<Lit> excluded;  // By assumptions, which give them the weight 0.
    Task task;
  };

  // A double is a wide float, exactly, and far cheaper as one than as a rational. So `may_round` leaves it so.
  [[nodiscard]] Question ask(const Scenario& scenario, const Options& options, Budget& budget, bool may_round) const {
    check_query_options(options);
    const ProblemAccess::Data& data = ProblemAccess::data(problem);
    Question question{evaluator_, own_, {}, data.task};
    if (!scenario.weights.empty() || !scenario.changes.empty()) {
      weigh(question.weighed, scenario, may_round && !options.exact);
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
      question.evaluator =
          compile(formula, {planning_, {Arithmetic::kDouble}, budget, EngineSet::of(planning_.engine), Purpose::reuse});
    }
    return question;
  }

  [[nodiscard]] Problem network_under(const Scenario& scenario) const {
    if (!scenario.weights.empty() || !scenario.changes.empty())
      throw UsageError("a network has tables, and takes no weights");
    Problem observed = problem;
    observed.assume(scenario.assume);
    return observed;
  }

  [[nodiscard]] Options for_network(Options options) const {
    options.engine = planning_.engine;
    return options;
  }

  [[nodiscard]] std::vector<Value> gradient(const Scenario& scenario, bool relative, const Options& options) const {
    if (problem.is_network()) throw Undefined("a network has no weights on literals, and so no gradient");
    Budget budget(options);
    const Question question = ask(scenario, options, budget, true);
    std::vector<Value> result = gradient_by(*question.evaluator, question.weighed, relative,
                                            derivatives_context(question.weighed, options, budget));
    for (const Lit lit : question.excluded) result[lit.code] = {0, options.exact ? "0/1" : "0"};
    return result;
  }

  Problem problem;

 private:
  static void weigh(Formula& formula, const Scenario& scenario, bool may_round) {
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
    // Only cancellation leads from floats to exact arithmetic.
    if (may_round && all_weights(formula, [](const Number& weight) { return weight.is_nonnegative(); })) return;
    for (Number& weight : formula.weights) weight = exact_value(weight);
  }

  Options planning_;
  std::shared_ptr<const Evaluator> evaluator_;
  Formula own_;  // The problem's quantifiers, weights and scale.
};

Model::Model(const Problem& problem, const Options& options)
    : prepared_(std::make_shared<const Prepared>(problem, options)) {}

const Problem& Model::problem() const { return prepared_->problem; }

Answer Model::count(const Scenario& scenario, const Options& options) const {
  if (problem().is_network()) return sumout::count(prepared_->network_under(scenario), prepared_->for_network(options));
  Budget budget(options);
  const Prepared::Question question = prepared_->ask(scenario, options, budget, true);
  const auto count_under = [&](const Formula& weighed, Arithmetic arithmetic) {
    Counted counted = question.evaluator->count(weighed.weights, {options, arithmetic, budget});
    counted.count *= RoundedCount::of_product(weighed.scale, arithmetic);
    return counted;
  };
  const Counter counter = [&](Arithmetic arithmetic, bool under_sizes) {
    return under_sizes ? count_under(with_absolute_weights(question.weighed), arithmetic)
                       : count_under(question.weighed, arithmetic);
  };
  Answer answer = answer_of(count_until_proven(question.weighed, counter, options, budget), question.task, options);
  if (!answer.satisfiable) {
    Formula unweighted(question.weighed.variables());
    for (const Lit lit : question.excluded) unweighted.weights[lit.code] = 0;
    answer.satisfiable = !count_under(unweighted, {Arithmetic::kDouble}).count.value.is_zero();
  }
  return answer;
}

Marginals Model::marginals(const Scenario& scenario, const Options& options) const {
  if (problem().is_network())
    return sumout::marginals(prepared_->network_under(scenario), prepared_->for_network(options));
  Budget budget(options);
  const Prepared::Question question = prepared_->ask(scenario, options, budget, true);
  return marginals_by(*question.evaluator, question.weighed, question.task,
                      derivatives_context(question.weighed, options, budget));
}

HeaviestModel Model::mpe(const Scenario& scenario, const Options& options) const {
  if (problem().is_network()) return sumout::mpe(prepared_->network_under(scenario), prepared_->for_network(options));
  Budget budget(options);
  const Prepared::Question question = prepared_->ask(scenario, options, budget, false);
  return heaviest_by(*question.evaluator, question.weighed, question.task,
                     draws_context(question.weighed, true, options, budget));
}

std::vector<Assignment> Model::sample(std::size_t count, const Scenario& scenario, const Options& options) const {
  if (problem().is_network())
    return sumout::sample(prepared_->network_under(scenario), count, prepared_->for_network(options));
  Budget budget(options);
  const Prepared::Question question = prepared_->ask(scenario, options, budget, true);
  return samples_by(*question.evaluator, question.weighed, count,
                    draws_context(question.weighed, false, options, budget));
}

std::vector<Value> Model::gradient(const Scenario& scenario, const Options& options) const {
  return prepared_->gradient(scenario, false, options);
}

std::vector<Value> Model::log_gradient(const Scenario& scenario, const Options& options) const {
  return prepared_->gradient(scenario, true, options);
}

}  // namespace sumout
