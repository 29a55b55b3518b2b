// The operations on diagrams, for one kind of weight.
#pragma once

#include "control/ticks.hpp"
#include "diagram/workshop.hpp"

namespace sumout::diagram {

// How one variable leaves a product. Without weights, it leaves by "or".
struct Removal {
  Level level;
  Number if_false;
  Number if_true;
  // Their sum, rounded once. Probabilities then add up to exactly 1, and what no evidence depends on leaves no trace.
  Number both;
  bool is_maximised = false;
};

// It keeps its working memory from one operation to the next.
class Operations {
 public:
  enum class Kind : std::uint8_t { no_weights, wide_weights, any_weights };
  static std::unique_ptr<Operations> make(Kind kind, Workshop& workshop);
  virtual ~Operations() = default;

  // Multiplies, and removes variables on the way. The removals are in order of level, and must last until the end.
  virtual void start_product(Diagram f, Diagram g, std::span<const Removal> removals) = 0;
  // Empty if the ticks run out. The next call goes on from there.
  virtual std::optional<Diagram> resume(Ticks& ticks) = 0;
  // The levels are sorted, and the top one has the highest bit of a row's index.
  virtual Diagram from_rows(std::span<const Level> levels, const std::function<Number(std::size_t)>& row) = 0;
  [[nodiscard]] virtual std::uint64_t bytes() const = 0;
};

}  // namespace sumout::diagram
