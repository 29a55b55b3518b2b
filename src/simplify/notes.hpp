// What the techniques remember from one turn to the next. It guides their work, and no count depends on it.
#pragma once

#include <array>
#include <vector>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

constexpr std::size_t kMostTechniques = 16;

// How far a technique has got in its pass over the variables or clauses.
class Cursor {
 public:
  // Goes on with the pass over so many items, and says whether it has ended. The next call then starts a new one. If
  // their number has changed, the pass goes once round from about where it was.
  template <class Visit>
  bool resume(std::uint32_t items, Ticks& ticks, Visit visit) {
    if (items != items_) next_ = items_ == 0 ? 0 : static_cast<std::uint32_t>(std::uint64_t{next_} * items / items_);
    if (std::exchange(items_, items) != items || left_ == 0) left_ = items;
    for (; left_ != 0 && !ticks.exhausted(); --left_, next_ = (next_ + 1) % items) visit(next_);
    if (left_ != 0) return false;
    next_ = 0;
    return has_been_round_ = true;
  }

  [[nodiscard]] bool has_been_round() const { return has_been_round_; }

  // The conflicts that a question to the oracle may take in this pass.
  [[nodiscard]] double conflicts(const Ticks& ticks) const;
  // Records that a question needed more conflicts than it was allowed.
  void put_off() { has_put_off_ = true; }
  void note_put_off_by(const Cursor& copy) { has_put_off_ = has_put_off_ || copy.has_put_off_; }
  // Call at the end of a pass. If a question was put off, the technique is not done, and the next pass tries harder.
  // Returns whether that is so.
  bool review(Ticks& ticks);

 private:
  std::uint32_t items_ = 0;
  std::uint32_t next_ = 0;
  std::uint32_t left_ = 0;
  double effort_ = 1;
  bool has_put_off_ = false;
  bool has_been_round_ = false;
};

struct VariableNotes {
  // A hash of the steps from one model to the next at which the variable has changed. It is 0 for the backbone, and the
  // same for equivalent variables.
  std::uint64_t history = 0;
  std::uint32_t place = kNone;  // In the order of a plan for this formula, or for one that it came from.
  bool value = false;           // In the last model found. Simplifying turns a model into one of the simpler formula.
  bool is_undefined = false;    // Some model allows both of its values.
  bool is_auxiliary = false;    // It is summed and weighs 1, but the user has hidden it, so no answer is about it.
};

struct Notes {
  // The notes for the part of the formula that has these variables.
  [[nodiscard]] Notes of_part(std::span<const Var> part) const;

  std::vector<VariableNotes> variables;
  struct Cursors {
    Cursor probing, vivifying, sparsifying, sweeping, defining, complete_vivifying, complete_sparsifying;
  } cursors;
  // By technique: how many times its share of the ticks is halved. The number grows while its turns find nothing.
  std::array<std::uint8_t, kMostTechniques> thrift{};
  std::size_t leeways_tried = 0;
  double ticks_without_model = 0;  // The ticks of the last search for a first model, if it failed.
  std::uint64_t models = 0;        // How many models have gone into the histories.
};

}  // namespace sumout
