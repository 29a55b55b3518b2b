// The contenders' runs on one component. They start, start again for a better plan, and give way when memory is short.
#pragma once

#include "schedule/policy.hpp"
#include "schedule/portfolio.hpp"

namespace sumout {

// An index is one of contenders().
class Field {
 public:
  static constexpr std::size_t kSearch = 0;

  Field(const Preparation& preparation, const Context& context) : preparation_(preparation), context_(context) {}

  // Null if the contender has none.
  std::unique_ptr<Run>& run(std::size_t index) { return entries_[index].run; }
  // What the run has done on a spare thread, and its turns have not paid for yet.
  double& ahead(std::size_t index) { return entries_[index].ahead; }
  [[nodiscard]] Standing::Claim claim(std::size_t index) const;

  // Whether the plan is clearly cheaper than when the contender began, or clearly more is known of the variables.
  [[nodiscard]] bool has_better_start(std::size_t index) const;
  // A new run takes along what its predecessor has learnt.
  void start(std::size_t index, int threads, Ticks& ticks);
  // For a contender that has run out of memory. Returns whether there is any way on.
  bool make_room(std::size_t index);
  void clear() { entries_.clear(); }

 private:
  struct Entry {
    std::unique_ptr<Run> run;
    // What it last began with: the tables' ticks for the plan, the independent support's size, and the hidden
    // variables.
    double plan = HUGE_VAL;
    std::size_t support = 0;
    std::ptrdiff_t hidden = 0;
    bool lacks_memory = false;
    double ahead = 0;
  };

  [[nodiscard]] std::ptrdiff_t hidden() const;
  [[nodiscard]] std::size_t support() const;

  const Preparation& preparation_;
  const Context& context_;
  std::vector<Entry> entries_{contenders().size()};
};

}  // namespace sumout
