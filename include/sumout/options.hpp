// How to count. The defaults suit every formula.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace sumout {

enum class Engine { automatic, diagram, table, search };

/// The clusterings and variable orders of ADDMC (Dudek, Phan and Vardi, AAAI 2020).
enum class Clustering { mono, be_list, be_tree, bm_list, bm_tree, linear };
enum class Order {
  random,
  mcs,
  lexp,
  lexm,
  inv_mcs,
  inv_lexp,
  inv_lexm,
  appearance,
  declaration,
  inv_appearance,
  inv_declaration
};

/// News from a running count. The text lives as long as the callback runs.
struct Event {
  enum class Kind {
    fact,      ///< Worth a line of output, like the plan's width.
    detail,    ///< Worth a line of verbose output.
    progress,  ///< What is running now. It replaces the last one, and comes at most ten times a second.
  };
  Kind kind;
  std::string_view text;
};

struct Options {
  /// Answer a weighted count as a fraction. Unweighted counts are always exact.
  bool exact = false;
  /// The significant digits of a rounded count, from 1 to 1,000,000. All of them are proven.
  int digits = 12;
  /// Count again, exactly, with another engine and plan and no simplifier. Throws Disagreement if that differs.
  bool verify = false;
  /// A file that records the finished pieces of the count. If it exists, the count goes on from there.
  std::string checkpoint;
  Engine engine = Engine::automatic;
  /// Do nothing but propagate units before planning.
  bool no_simplify = false;
  /// A .td or .jt file with a plan for the problem as it is. Nothing is then simplified or planned.
  std::string plan;
  /// 0 uses every core. At most 256 start, unless there are more cores, and each needs 16 MB of `memory`. With 1, a
  /// run repeats exactly. With more, a rounded answer can vary within its bound; exact answers and the samples of a
  /// seed stay the same.
  int threads = 0;
  /// In seconds; 0 is no limit.
  double timeout = 0;
  /// In bytes; 0 is most of what the machine or its cgroup allows.
  std::uint64_t memory = 0;
  std::uint64_t seed = 1;

  /// Setting any of these three runs ADDMC's method on diagrams, with no other preparation.
  /// Those left unset are then bm_tree, lexp and mcs.
  std::optional<Clustering> clustering;
  std::optional<Order> cluster_order;
  std::optional<Order> diagram_order;

  /// Called from any of the count's threads, one call at a time.
  std::function<void(const Event&)> on_event;
  /// Setting the flag, from any thread or a signal handler, ends the count with Stopped.
  const std::atomic<bool>* cancel = nullptr;

  /// For developers: "NAME=VALUE,NAME=VALUE" sets internal thresholds. The names may change in any release.
  std::string tune{};

  /// If not 0, a prime below 2^63, and the count is given modulo that. A fraction stands for its residue.
  std::uint64_t modulus = 0;
  /// A file to which count() or compile() writes a proof in the CPOG format. See check().
  std::string proof{};
};

}  // namespace sumout
