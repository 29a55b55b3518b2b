// Counts the solutions of a CSP. It learns nothing, and in return a decision takes a few operations on words.
#pragma once

#include "method/domain/domains.hpp"
#include "method/team.hpp"

namespace sumout::domain {

// A search takes at most the memory that is left divided by this, because the other methods go on beside it.
constexpr std::uint64_t kPartOfMemory = 8;

// What the two searches have in common. The formula gives the weights, and must outlive the search.
class DomainSearch : public Worker {
 public:
  DomainSearch(std::shared_ptr<const Csp> csp, const Formula& formula, const Context& context)
      : csp_(std::move(csp)), formula_(formula), context_(context), weights_(formula, context.arithmetic) {}

  // An idle worker for the same team. Any thread may ask for one.
  [[nodiscard]] virtual std::unique_ptr<DomainSearch> colleague() const = 0;
  // After the end, if the count is not 0. This worker is the first of them.
  virtual std::shared_ptr<const Evaluator> evaluator(std::span<DomainSearch* const> workers) = 0;
  // After the end, the workers' parts add up to the count.
  [[nodiscard]] RoundedCount finished_part() const final { return weights_.unscaled(part_); }

 protected:
  [[nodiscard]] Roundings roundings() const {
    return Roundings::of_domain_search(formula_.variables(), csp_->literals.size());
  }

  std::shared_ptr<const Csp> csp_;
  const Formula& formula_;
  Context context_;
  Weights weights_;
  Purpose purpose_ = context_.purpose;
  Budget& budget_ = context_.budget;
  std::uint64_t room_ = budget_.memory_left() / kPartOfMemory;  // In bytes.
  RoundedCount part_{0};                                        // Under `weights_`.
  double share_ = 1;                                            // Of its first frame.
};

// For a formula without hidden variables. It splits into components, and caches their counts.
std::unique_ptr<DomainSearch> component_search(std::shared_ptr<const Csp> csp, const Formula& formula,
                                               const Context& context);

// For a formula with hidden variables. It remembers each shown assignment that has a solution, and throws Stopped when
// they fill its room.
std::unique_ptr<DomainSearch> projected_search(std::shared_ptr<const Csp> csp, const Formula& formula,
                                               const Context& context);

// The instance of the template for the fewest words that will do.
template <template <int> class Search>
std::unique_ptr<DomainSearch> of_fitting_size(std::shared_ptr<const Csp> csp, const Formula& formula,
                                              const Context& context) {
  const std::size_t words = csp->words.size();
  if (words <= 4) return std::make_unique<Search<4>>(std::move(csp), formula, context);
  if (words <= 6) return std::make_unique<Search<6>>(std::move(csp), formula, context);
  if (words <= 8) return std::make_unique<Search<8>>(std::move(csp), formula, context);
  if (words <= 12) return std::make_unique<Search<12>>(std::move(csp), formula, context);
  return std::make_unique<Search<Csp::kMostWords>>(std::move(csp), formula, context);
}

// A decision's variable, with the values that are still to try.
struct Decision {
  Decision() = default;
  explicit Decision(Field field) : untried(field), taken(0), values(field.size()) {}

  // Starts a branch that stands for these values.
  void take(Word some) {
    assert(some != 0 && (some & ~untried.values) == 0);
    untried.values ^= some;
    taken = some;
  }

  [[nodiscard]] bool has_untried() const { return untried.values != 0; }
  // Of the current branch, among all.
  [[nodiscard]] double part() const { return static_cast<double>(std::popcount(taken)) / values; }

  Field untried;
  Word taken = 1;
  int values = 1;
};

// The part of the tree that is done, if all branches of a decision were equally large.
template <class Frames>
double part_done(const Frames& frames) {
  double done = 0;
  double part = 1;
  for (const Decision& decision : frames) {
    const double current = std::popcount(decision.taken);
    done += part * (decision.values - current - decision.untried.size()) / decision.values;
    part *= decision.part();
  }
  return done;
}

// What an operation on a set of values takes, on average.
constexpr std::size_t ticks_for_words(int words) { return 20 + 2 * words; }

}  // namespace sumout::domain
