// Finds an independent support: shown variables whose values, in any model, fix those of the other shown ones.
#pragma once

#include <memory>

#include "simplify/notes.hpp"

namespace sumout {

// The variables are put in an order in which each is a member of the support, or is defined by those before it. Gates
// give the order and a first support. Padoa's method then tests the hidden variables that remain, and the members.
//
// A hidden variable that is defined becomes shown. Its weights are 1, so the count stays, and the methods may then
// remove it in any order. Only they should see that, since hidden variables allow more simplifying.
class SupportFinder {
 public:
  // The formula is settled. The notes are its own, or empty.
  SupportFinder(std::shared_ptr<const Formula> formula, Notes notes);
  SupportFinder(const SupportFinder&) = delete;
  SupportFinder& operator=(const SupportFinder&) = delete;
  ~SupportFinder();

  // Goes on from where the last call stopped, and returns whether it found another variable to be defined.
  bool run(Ticks& ticks);
  // In place of run(), for a bound: only gates, with all weighted variables taken for inputs. It takes linear time.
  void follow_gates_from_weights(Ticks& ticks) { order_by_gates(ticks, true); }
  [[nodiscard]] bool is_finished() const { return stage_ == Stage::finished; }
  // Whether some hidden variable may still turn out to be defined.
  [[nodiscard]] bool may_show_more() const { return stage_ <= Stage::hidden && has_hidden(*formula_); }
  // The formula with its defined variables shown, and marked in `is_defined`.
  [[nodiscard]] Formula result() const;

 private:
  enum class Stage { gates, hidden, members, finished };
  class Twins;

  void order_by_gates(Ticks& ticks, bool weighted_first = false);
  bool make_twins(Ticks& ticks);
  void test_hidden(Ticks& ticks);
  void test_members(Ticks& ticks);
  void end_pass(Stage next, Ticks& ticks);

  std::shared_ptr<const Formula> formula_;
  Notes notes_;
  Stage stage_ = Stage::gates;
  std::vector<Var> order_;  // The shown variables, and the hidden ones that gates define.
  std::vector<bool> is_defined_;
  std::vector<bool> is_undefined_;  // Proved for a member, or for a hidden variable.
  std::unique_ptr<Twins> twins_;
  Cursor cursor_;
};

}  // namespace sumout
