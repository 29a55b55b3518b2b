// Counts in pieces, here or on a cluster, and records each finished one in a checkpoint.
#pragma once

#include <string>

#include "execute/crew.hpp"

namespace sumout {

// The formula is simplified and planned once. A piece is one of its components under a cube. It gets a number of ticks,
// and is split on a variable if they do not suffice. All that decides the next step is in the file, so without a crew a
// resumed count takes the same steps as an uninterrupted one.
class Pieces {
 public:
  static constexpr double kLeastTicks = 1e9;

  // Reads the file if there is one. Throws InputError if it is damaged or for another formula. With no path, nothing
  // is recorded, and with no crew, the pieces are counted here.
  Pieces(std::string path, const Formula& formula, double least_ticks = kLeastTicks, Crew* crew = nullptr);

  // Like solve(). `purpose`, one word, and the arithmetic tell this count from the others in the file.
  Outcome count(std::string_view purpose, const Formula& formula, const Context& context);

 private:
  Checkpoint::Pass& find_pass(std::string_view purpose, const Formula& formula, const Context& context);
  void finish(Checkpoint::Component& component, const Context& context);
  void save() const;

  std::string path_;
  double least_ticks_;
  Crew* crew_;
  Checkpoint state_;
};

}  // namespace sumout
