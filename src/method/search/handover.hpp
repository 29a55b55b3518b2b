// When search leaves a component to another method.
#pragma once

#include <array>
#include <bit>
#include <optional>
#include <span>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout::search {

// A counter of small components whose cost can be predicted.
class Subsolver {
 public:
  static constexpr std::size_t kMostVariables = 256;

  virtual ~Subsolver() = default;
  // The ticks that count() would take for this component, if they are at most `most_ticks`. The variables rise.
  virtual std::optional<double> predict(std::span<const Var> variables, const Lists<Lit>& clauses, double most_ticks,
                                        Ticks& ticks) = 0;
  // Of the last component predicted.
  virtual Number count() = 0;
};

// Search's cost cannot be predicted, but it can be measured. For components of each predicted cost, this keeps the mean
// of what searching them took, and of what it would have taken with no hand-over at all. A hand-over must beat the
// first, and the second by a margin that grows with the use of the cache, since it leaves no smaller components in the
// cache for later ones to use. A few are searched anyway, to keep the means current. Predicting costs ticks too, so
// sizes at which it does not lead to hand-overs are tried ever more rarely.
class HandoverPolicy {
 public:
  // Where the search of a component began.
  struct Start {
    double predicted = 0;  // 0 if the subsolver was not asked, or declined.
    double spent = 0;
    double saved = 0;
  };

  [[nodiscard]] bool is_worth_predicting(std::uint32_t variables, double spent) {
    if (predicting_ > (spent + saved_) / 32 + saved_ / 8) return false;
    if (variables < 8 || variables > Subsolver::kMostVariables) return false;
    Size& size = sizes_[variables / 8];
    return size.to_skip == 0 || --size.to_skip == 0;
  }

  [[nodiscard]] bool hands_over(std::uint32_t variables, std::optional<double> predicted, double ticks_to_predict,
                                double hits_per_decision) {
    predicting_ += ticks_to_predict;
    Size& size = sizes_[variables / 8];
    Class* const peers = predicted ? &classes_[class_of(*predicted)] : nullptr;
    if (peers == nullptr || peers->samples < 8 || peers->real < 1 ||
        peers->alone < 2 * (1 + hits_per_decision * hits_per_decision)) {
      size.misses = std::min(size.misses + 1, 1024U);
      size.to_skip = size.misses / 8;
      return false;
    }
    size.misses /= 2;
    if (++peers->offers % 16 == 0) return false;
    saved_ += (peers->alone - 1) * *predicted;
    return true;
  }

  [[nodiscard]] Start start(double predicted, double spent) const { return {predicted, spent, saved_}; }

  void note_search(const Start& start, double spent) {
    if (start.predicted == 0) return;
    Class& peers = classes_[class_of(start.predicted)];
    const double weight = 1.0 / std::min(++peers.samples, 32U);
    peers.real += ((spent - start.spent) / start.predicted - peers.real) * weight;
    peers.alone += ((spent - start.spent + saved_ - start.saved) / start.predicted - peers.alone) * weight;
  }

 private:
  struct Size {
    std::uint32_t misses = 0;
    std::uint32_t to_skip = 0;
  };
  // The means are ratios of search's ticks to the predicted ones.
  struct Class {
    double real = 0;
    double alone = 0;
    std::uint32_t samples = 0;
    std::uint32_t offers = 0;
  };

  // Two classes for each doubling.
  static std::size_t class_of(double ticks) {
    return std::bit_width(static_cast<std::uint64_t>(std::min(ticks * ticks, 1e19)));
  }

  std::array<Size, Subsolver::kMostVariables / 8 + 1> sizes_{};
  std::array<Class, 65> classes_{};
  double predicting_ = 0;  // The ticks spent on it.
  double saved_ = 0;       // An estimate of the ticks that hand-overs have saved.
};

}  // namespace sumout::search
