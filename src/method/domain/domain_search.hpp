// Counts the solutions of a CSP. It learns nothing, and in return a decision takes a few operations on words.
#pragma once

#include <memory>

#include "formula/weights.hpp"
#include "method/domain/domains.hpp"

namespace sumout::domain {

class DomainSearch {
 public:
  virtual ~DomainSearch() = default;

  // Works on until the ticks run out. The count is under the weights as they are, and still to be unscaled.
  virtual std::optional<Number> resume(Ticks& ticks) = 0;
  // The share of the tree that is done, if all branches of a decision were equally large.
  [[nodiscard]] virtual double progress() const = 0;
};

// The memory that a search may take as it goes on.
struct Room {
  Budget& budget;
  std::uint64_t bytes;
};

// For a formula without hidden variables. It splits into components, and caches their counts.
std::unique_ptr<DomainSearch> component_search(const Csp& csp, const Weights& weights, Room room);

// For one with hidden variables and up to so many shown ones. It remembers each shown assignment that has a solution,
// and throws Stopped when they fill its room.
constexpr std::size_t kMostShown = 127;
std::unique_ptr<DomainSearch> projected_search(const Csp& csp, const Formula& formula, const Weights& weights,
                                               Room room);

// The instance of the template for the fewest words that will do.
template <template <int> class Search, class... Args>
std::unique_ptr<DomainSearch> of_fitting_size(const Csp& csp, Args&... args) {
  const std::size_t words = csp.words.size();
  if (words <= 4) return std::make_unique<Search<4>>(csp, args...);
  if (words <= 6) return std::make_unique<Search<6>>(csp, args...);
  if (words <= 8) return std::make_unique<Search<8>>(csp, args...);
  if (words <= 12) return std::make_unique<Search<12>>(csp, args...);
  return std::make_unique<Search<Csp::kMostWords>>(csp, args...);
}

// A decision's variable, with the values that are still to try.
struct Decision {
  Decision() = default;
  explicit Decision(Field field) : untried(field), values(field.size()), current(0) {}

  // Starts a branch that stands for these values.
  void take(Word taken) {
    untried.values ^= taken;
    current = std::popcount(taken);
  }

  Field untried;
  int values = 1;
  int current = 1;
};

template <class Frames>
double share_done(const Frames& frames) {
  double done = 0;
  double share = 1;
  for (const Decision& decision : frames) {
    done += share * (decision.values - decision.current - decision.untried.size()) / decision.values;
    share *= static_cast<double>(decision.current) / decision.values;
  }
  return done;
}

// Of an operation on a set of values, on average.
constexpr std::size_t ticks_for_words(int words) { return 20 + 2 * words; }

}  // namespace sumout::domain
