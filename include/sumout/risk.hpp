// Fault trees and event trees in the Open-PSA Model Exchange Format. See docs/fault-trees.md.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sumout/answer.hpp"
#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout {

/// The mission time in hours, unless another is given: one year.
inline constexpr double kMissionTime = 8760;

/// A *target* is a gate, or a sequence of an event tree. Threads may share a model.
class RiskModel {
 public:
  /// Reads one model from plain or compressed files. Throws InputError, or Stopped at a limit.
  explicit RiskModel(const std::vector<std::string>& paths, const ReadOptions& options = {});

  /// The top gates, which no other gate uses, and then the sequences.
  [[nodiscard]] std::vector<std::string> targets() const;
  /// The problem whose count is the target's probability. It shows the basic events that the target depends on. The
  /// name may be empty if there is only one target. Throws UsageError, or InputError for a faulty probability.
  [[nodiscard]] Problem problem(std::string_view target = {}, double mission_time = kMissionTime) const;

 private:
  friend struct RiskAccess;
  struct Data;
  explicit RiskModel(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

/// What one basic event means for a target of probability P. With the event P becomes P1, and without it P0.
struct Importance {
  std::string event;
  std::string label;
  Value probability;  ///< The event's own, p.
  Value birnbaum;     ///< P1 - P0.
  /// These four are empty if P is 0.
  std::optional<Value> criticality;  ///< p (P1 - P0) / P.
  std::optional<Value> diagnosis;    ///< p P1 / P.
  std::optional<Value> achievement;  ///< The risk achievement worth, P1 / P.
  std::optional<Value> reduction;    ///< The risk reduction worth, P / P0. It is "inf" if P0 is 0.
};

struct CutSet {
  std::vector<std::string> events;
  /// The product of their probabilities.
  Value probability;
};

/// The answers for one target. All but the curve are for the last mission time.
struct Risk {
  std::string name;
  std::string label;
  bool is_sequence = false;
  /// Of a sequence. `path` has the states of the functional events, if only one path leads there.
  std::string initiating_event;
  std::string path;

  /// That of a sequence is given its initiating event.
  Value probability;
  /// The probability times the initiating event's frequency, if that has one.
  std::optional<Value> frequency;
  /// The probability at each mission time.
  std::vector<Value> curve;
  /// By the size of their criticality, the largest first.
  std::vector<Importance> importance;
  /// The most probable comes first. None has an event of probability 0.
  std::vector<CutSet> cut_sets;

  /// Whether no event stands under a negation. If one does, a cut set causes the target only while no other event
  /// occurs.
  bool is_coherent = true;
  bool depends_on_time = false;
  /// Whether a random deviate has counted with its mean.
  bool uses_means = false;
};

struct RiskQuestion {
  /// Any gates or sequences. Empty stands for RiskModel::targets().
  std::vector<std::string> targets{};
  /// In hours.
  std::vector<double> mission_times{kMissionTime};
  /// Events that are known, like "PumpA -ValveB". All answers are given these.
  std::string assume{};
  bool importance = false;
  /// How many of the most probable minimal cut sets to list.
  std::size_t cut_sets = 0;
  /// Receives each target's answers as soon as they are known, so that a stop does not lose them.
  std::function<void(const Risk&)> on_answer{};
};

/// The limits of the options cover all the targets together. Throws like count() and RiskModel::problem().
std::vector<Risk> risk(const RiskModel& model, const RiskQuestion& question = {}, const Options& options = {});

}  // namespace sumout
