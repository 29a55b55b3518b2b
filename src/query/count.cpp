#include "query/count.hpp"

#include "execute/pieces.hpp"
#include "execute/published.hpp"
#include "execute/solve.hpp"
#include "network/conditioning.hpp"
#include "network/encoding.hpp"
#include "number/text.hpp"
#include "query/option_checks.hpp"
#include "query/precision.hpp"
#include "query/setup.hpp"
#include "sat/sat.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

// The counts that one answer needs.
class Counts {
 public:
  Counts(const Problem& problem, const Options& options, Crew* crew, Budget& budget)
      : problem_(problem), formula_(formula_of(problem, options, budget)), options_(options), budget_(budget) {
    const bool in_pieces = crew != nullptr || !options.checkpoint.empty();
    if (in_pieces && (asks_for_published_method(options) || !options.plan.empty())) {
      throw UsageError(
          "a checkpoint or a cluster plans its own pieces, so it cannot go with a given plan or ADDMC's method");
    }
    if (in_pieces || asks_for_published_method(options)) formula_ = as_clauses(std::move(formula_));
    if (in_pieces) pieces_.emplace(options.checkpoint, formula_, Pieces::kLeastTicks, crew);
  }

  Proven prove() {
    const Counter counter = [&](Arithmetic arithmetic, bool under_sizes) {
      const Context context{options_, arithmetic, budget_};
      return under_sizes ? run("size", with_absolute_weights(formula_), context) : run("count", formula_, context);
    };
    return count_until_proven(formula_, counter, options_, budget_);
  }

  // Shares with the first count neither its main engine, nor the simplifier, a network's restriction, the plan or the
  // arithmetic's roundings.
  void verify(const Proven& first) {
    Options other;
    other.threads = options_.threads;
    other.seed = options_.seed + 1;
    other.no_simplify = true;
    Engines engines{.tables = true, .diagrams = true, .search = true, .table_steps = true};
    if ((first.outcome.engines & kSearchBit) != 0) {
      engines.search = false;
    } else if ((first.outcome.engines & kDiagramBit) != 0) {
      engines.diagrams = false;
    } else if (first.outcome.engines != 0) {
      engines.tables = engines.table_steps = false;
    }
    Formula formula = problem_.is_network() ? plainly_conditioned(ProblemAccess::data(problem_)) : formula_;
    if (pieces_) formula = as_clauses(std::move(formula));
    const Outcome second = run("verify", formula, {other, {}, budget_, engines});
    if (!encloses(first.bounded, second.tally.value)) {
      const auto text = [](const Number& value) {
        return value.is_exact() ? exact_text(value) : scientific_text(value.real(), 20);
      };
      throw Disagreement(
          fmt::format("THE TWO COUNTS DISAGREE: engine {} gave {}, and engine {} gave {}. Please report this fault",
                      engine_names(first.outcome.engines), text(first.bounded.value), engine_names(second.engines),
                      text(second.tally.value)));
    }
    budget_.fact("verified: an exact count without the simplifier agrees (engine {})", engine_names(second.engines));
  }

  // For a count of 0. With positive weights only a formula without models has that.
  [[nodiscard]] bool has_model() const {
    return !all_weights(formula_, [](const Number& weight) { return weight.is_nonnegative() && !weight.is_zero(); }) &&
           is_satisfiable(formula_, budget_);
  }

 private:
  Outcome run(std::string_view purpose, const Formula& formula, const Context& context) {
    if (pieces_) return pieces_->count(purpose, formula, context);
    if (!asks_for_published_method(context.options)) return solve(formula, context);
    Outcome outcome = count_as_published(formula, context.options, context.arithmetic, budget_);
    outcome.multiply(scale_outcome(formula.scale, context.arithmetic));
    return outcome;
  }

  const Problem& problem_;
  Formula formula_;
  const Options& options_;
  Budget& budget_;
  std::optional<Pieces> pieces_;
};

}  // namespace

Answer count(const Problem& problem, const Options& options) { return count(problem, options, nullptr); }

Answer count(const Problem& problem, const Options& options, Crew* crew) {
  check_options(options);
  Budget budget(options);
  Counts counts(problem, options, crew, budget);
  const Proven proven = counts.prove();
  if (options.verify) counts.verify(proven);
  Answer answer = answer_of(proven, ProblemAccess::data(problem).task, options);
  if (!answer.satisfiable && !problem.is_network()) answer.satisfiable = counts.has_model();
  return answer;
}

}  // namespace sumout
