// What all sweeps of one engine share: the limits, the threads, and the account of roundings.
#pragma once

#include "diagram/weighing.hpp"

namespace sumout::diagram {

// A wide layer is divided into one part for each thread, but into no more parts than this.
constexpr std::uint32_t kMostParts = 8;

class Workshop {
 public:
  Workshop(Arithmetic arithmetic_of_count, Budget& budget_of_count);

  // Into how many parts to divide the layers of an operation on so many nodes and levels.
  [[nodiscard]] std::uint32_t parts_for(std::size_t nodes, std::size_t levels) const;
  template <class Work>
  void for_each_part(std::uint32_t parts, std::size_t pairs, const Work& work) const {
    if (parts > 1 && pairs >= pairs_worth_threads_) return budget.arena().for_each(parts, work);
    for (std::uint32_t part = 0; part < parts; ++part) work(part);
  }

  [[nodiscard]] Leeway leeway() const;
  // Records that a layer has rounded each weight `roundings` times, and moved ratios by up to `distance` last places.
  void note_layer(std::uint64_t roundings, std::uint64_t distance);
  // The most roundings that any term has met since the last call.
  std::uint64_t take_roundings() { return std::exchange(roundings_, 0); }

  Arithmetic arithmetic;  // Of the running operation.
  Budget& budget;

 private:
  std::size_t pairs_worth_threads_;
  std::uint64_t roundings_ = 0;
  std::uint64_t credit_;  // The roundings that leeway may still cost.
  std::uint64_t credit_to_come_;
};

}  // namespace sumout::diagram
