// Counts in pieces, and records each finished one in a checkpoint.
#pragma once

#include <string>

#include "execute/outcome.hpp"
#include "execute/preparation.hpp"
#include "format/checkpoint.hpp"

namespace sumout {

// The formula is simplified once. A piece is one of its components under a cube. It gets a number of ticks, and is
// split on a variable if they do not suffice. All that decides the next step is in the file, so a resumed count takes
// the same steps as an uninterrupted one.
class Pieces {
 public:
  static constexpr double kLeastTicks = 1e9;

  // Reads the file if there is one. Throws InputError if it is damaged or for another formula.
  Pieces(std::string path, const Formula& formula, double least_ticks = kLeastTicks);

  // Like solve(). `purpose`, one word, and the arithmetic tell this count from the others in the file.
  Outcome count(std::string_view purpose, const Formula& formula, const Context& context);

 private:
  Checkpoint::Pass& find_pass(std::string_view purpose, const Formula& formula, const Context& context);
  Outcome count_component(Checkpoint::Component& component, const Context& context);
  void work_on(Checkpoint::Component& component, std::size_t index, std::span<const Lit> cube, const Context& context);
  void save() const;

  std::string path_;
  double least_ticks_;
  Checkpoint state_;
};

}  // namespace sumout
