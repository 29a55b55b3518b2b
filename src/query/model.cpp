#include "sumout/model.hpp"

#include "query/draws.hpp"
#include "query/marginals.hpp"
#include "query/operations.hpp"
#include "query/precision.hpp"
#include "query/prepared.hpp"
#include "sumout/sumout.hpp"

namespace sumout {

Model::Model(const Problem& problem, const Options& options)
    : prepared_(std::make_shared<const Prepared>(problem, options)) {}

Model ModelAccess::compiled(const Problem& problem, const Options& options) {
  return Model(std::make_shared<const Model::Prepared>(problem, options, true));
}

const Problem& Model::problem() const { return prepared_->problem; }

Answer Model::count(const Scenario& scenario, const Options& options) const {
  if (problem().is_network()) return sumout::count(prepared_->network_under(scenario), prepared_->for_network(options));
  Budget budget(options);
  const Prepared::Question question = prepared_->ask(scenario, options, budget, true, Also::modulus);
  const Counter counter = [&](Arithmetic arithmetic, bool under_sizes) {
    const Context context{options, arithmetic, budget};
    if (under_sizes) return scaled_count(*question.evaluator, with_absolute_weights(question.weighed), context);
    return scaled_count(*question.evaluator, question.weighed, context);
  };
  Answer answer = answer_of(count_until_proven(question.weighed, counter, options, budget), question.task, options);
  if (!answer.satisfiable) {
    Formula unweighted(question.weighed.variables());
    for (const Lit lit : question.excluded) unweighted.weights[lit.code] = 0;
    const Counted models = question.evaluator->count(unweighted.weights, {options, {Arithmetic::kDouble}, budget});
    answer.satisfiable = !models.count.value.is_zero();
  }
  return answer;
}

Marginals Model::marginals(const Scenario& scenario, const Options& options) const {
  if (problem().is_network())
    return sumout::marginals(prepared_->network_under(scenario), prepared_->for_network(options));
  Budget budget(options);
  const Prepared::Question question = prepared_->ask(scenario, options, budget, true);
  return marginals_by(*question.evaluator, question.weighed, question.task,
                      derivatives_context(question.weighed, options, budget),
                      numbers_below(question.weighed.variables()));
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

std::size_t Model::for_each_operation(const std::string& assume, const Options& options,
                                      const std::function<void(const Operation&)>& perform) const {
  Budget budget(options);
  return sumout::for_each_operation(*prepared_->circuit(assume, options, budget), budget, perform);
}

LogCounts Model::log_counts(const Batch& batch, const Options& options) const {
  return prepared_->log_counts(batch, options);
}

std::vector<Value> Model::gradient(const Scenario& scenario, const Options& options) const {
  return prepared_->gradient(scenario, false, options);
}

std::vector<Value> Model::log_gradient(const Scenario& scenario, const Options& options) const {
  return prepared_->gradient(scenario, true, options);
}

}  // namespace sumout
