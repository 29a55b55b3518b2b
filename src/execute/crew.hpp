// Those who count the pieces of a long count: this process, or a cluster.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "execute/outcome.hpp"
#include "execute/preparation.hpp"
#include "format/checkpoint.hpp"

namespace sumout {

using Cube = std::vector<Lit>;

// What all pieces of one component share.
struct Work {
  Formula formula;
  std::vector<std::uint32_t> places;  // Each variable's in the plan.
  Arithmetic arithmetic;
  Engines engines;
  // These two are not always the caller's options: a count that verifies another has its own.
  bool no_simplify = false;
  std::uint64_t seed = 1;
};

struct PieceResult {
  std::optional<Outcome> outcome;  // Empty if the ticks were not enough.
  double spent = 0;
};

Formula under_cube(Formula formula, const Cube& cube);

// The same result in any process, on any number of threads.
PieceResult count_piece(const Work& work, const Cube& cube, double ticks, const Options& options, Budget& budget);

class Crew {
 public:
  virtual ~Crew() = default;

  // How many pieces it can count at once. That may change.
  virtual std::size_t size() = 0;
  // Later pieces are of this work, which lives until they have all come back.
  virtual void begin(const Work& work) = 0;
  virtual void submit(const Cube& cube, double ticks) = 0;
  // Any piece that has ended, or nothing after a short wait. `done` is the share of the work that is finished.
  virtual std::optional<std::pair<Cube, PieceResult>> wait(double done) = 0;
};

Checkpoint::Piece piece_of(const Outcome& outcome);
Outcome outcome_of(const Checkpoint::Piece& piece);

// For sending to another process, as checkpoints. The readers throw InputError.
std::string work_text(const Work& work);
Work parse_work(const std::string& text);
std::string result_text(const PieceResult& result, Arithmetic arithmetic);
PieceResult parse_result(const std::string& text);

}  // namespace sumout
