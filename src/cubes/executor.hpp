// Those who count the cubes of a long count: this process, or a cluster. A cube is a list of literals that are assumed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "evaluate/counted.hpp"
#include "format/checkpoint.hpp"

namespace sumout {

using Cube = std::vector<Lit>;

// What all cubes of one component share.
struct Work {
  Formula formula;
  std::vector<std::uint32_t> places;  // Each variable's in the plan.
  Arithmetic arithmetic;
  EngineSet engines;
  // These are not always the worker's options: a count that verifies another has its own.
  bool no_simplify = false;
  std::uint64_t seed = 1;
  MethodNames barred{};
};

struct CubeResult {
  // What replaces the cube's leaf. If the ticks were not enough, it is still open, or is a tree with open leaves.
  std::vector<Checkpoint::Node> nodes{1};
  double spent = 0;
  bool splits_itself = false;  // The worker loses little on a cube that is too large.
};

Formula under_cube(Formula formula, const Cube& cube);

class CubeExecutor {
 public:
  virtual ~CubeExecutor() = default;

  // How many cubes it can count at once. That may change.
  virtual std::size_t size() = 0;
  // How many threads each cube gets.
  virtual int threads() { return 1; }
  // The most ticks that the caller should spend on a plain count before it makes cubes.
  virtual double ticks_before_cubes() { return HUGE_VAL; }
  // Later cubes are of this work, which lives until they have all come back.
  virtual void begin(const Work& work) = 0;
  virtual void submit(const Cube& cube, double ticks) = 0;
  // Any cube that has ended, or nothing after a short wait. `done` is the share of the work that is finished.
  virtual std::optional<std::pair<Cube, CubeResult>> wait(double done) = 0;
};

// For another process of the same version. Work is a line of JSON and the checkpoint of a count that has not begun. A
// result is the checkpoint of one cube, whose least depth is 1 if it splits itself. The readers throw.
std::string work_text(const Work& work);
Work parse_work(const std::string& text);
std::string result_text(const CubeResult& result, Arithmetic arithmetic);
CubeResult parse_result(const std::string& text);

}  // namespace sumout
