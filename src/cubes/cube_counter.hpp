// Counts in cubes, here or on a cluster, and records each finished one in a checkpoint.
#pragma once

#include <string>

#include "cubes/executor.hpp"
#include "schedule/pipeline.hpp"

namespace sumout {

// What a short plain count leaves unfinished is counted in cubes. A cube of a component gets a number of ticks, and is
// split on a variable if they do not suffice.
class CubeCounter {
 public:
  static constexpr double kLeastTicks = 1e9;

  // Reads the file if there is one. Throws InputError if it is damaged or for another formula. With no path, nothing
  // is recorded, and with no executor, the cubes are counted here.
  CubeCounter(std::string path, const Formula& formula, double least_ticks = kLeastTicks,
              CubeExecutor* executor = nullptr);

  // Like count_formula(). `purpose`, one word, and the arithmetic tell this count from the others in the file.
  Counted count(std::string_view purpose, const Formula& formula, const Context& context,
                Reports reports = Reports::nothing);

  [[nodiscard]] bool has_pass_in_floats() const {
    return std::ranges::any_of(state_.passes,
                               [](const Checkpoint::Pass& pass) { return pass.bits != Arithmetic::kExact; });
  }

 private:
  // If the pass is new and for an executor, `first_places` gets the order of each component's plan.
  Checkpoint::Pass& find_pass(std::string_view purpose, const Formula& formula, const Context& context, Reports reports,
                              std::vector<std::vector<std::uint32_t>>& first_places);
  void finish(Checkpoint::Component& component, std::vector<std::uint32_t> place, const Context& context,
              const std::function<void(std::span<const std::uint32_t> places, Prospect)>& report);
  void save() const;

  std::string path_;
  double least_ticks_;
  CubeExecutor* executor_;
  Checkpoint state_;
};

}  // namespace sumout
