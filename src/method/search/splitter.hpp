// Finds the components that remain of one after some of its variables are assigned.
#pragma once

#include <array>
#include <vector>

#include "control/tuning.hpp"
#include "formula/formula.hpp"
#include "method/search/component.hpp"
#include "method/search/loose_ends.hpp"
#include "method/search/slacks.hpp"

namespace sumout::search {

// All sets are bit sets, so a word of neighbours or of clauses is handled at once.
class Splitter {
 public:
  // The clauses have distinct variables. The long ones end with the scopes of the linear constraints.
  Splitter(Var variables, const Lists<Lit>& binaries, Lists<Lit> long_clauses, Slacks slacks,
           const LooseEnds& loose_ends, const Tuning& tuning);
  Splitter(const Splitter&) = delete;
  Splitter& operator=(const Splitter&) = delete;

  // Makes a component the current one. What follows works on it, and split() or unload() ends that.
  void load(Component component);
  void load_everything();
  void unload();

  // Takes out the literal's variable and the clauses that it satisfies. False if the variable is not in the component.
  bool assign(Lit lit) {
    Word& word = variables_[lit.var() / 64];
    const Word bit = Word{1} << lit.var() % 64;
    if ((word & bit) == 0) return false;
    word ^= bit;
    for (const Mask& mask : satisfied_by_[lit.code]) clauses_[mask.index] &= ~mask.bits;
    ticks_ += 8 + 2 * satisfied_by_[lit.code].size();
    return true;
  }

  // After all assignments: takes out the linear constraints that they satisfy.
  void review_linears() {
    if (!slacks_.empty()) slacks_.review(clauses_, clause_indices_);
  }

  // Takes out the loose variables and their clauses, for as long as that loosens more, and appends them to `loose`.
  void drop_loose_ends(std::vector<Var>& loose);

  // Appends what is left to `stack` and `parts`, except variables in no clause, which go to `free`. `whole` is what was
  // loaded, if that was a component. It may lie in `stack`.
  void split(std::optional<Component> whole, std::vector<Word>& stack, std::vector<Pending>& parts,
             std::vector<Var>& free);

  // In how many of the component's clauses the variable occurs, and in how many of the formula's.
  std::uint32_t frequency(Var var);
  [[nodiscard]] std::uint32_t most_frequency(Var var) const { return most_frequency_[var]; }

  // Whether the variable is in the component, or one of its clauses has lost it. The component need not be loaded.
  [[nodiscard]] bool touches(Component component, Var var) const;

  std::size_t take_ticks() { return std::exchange(ticks_, 0); }

 private:
  struct Mask {
    Word bits;
    std::uint32_t index;
  };
  // The part of a dense set that the current search has taken out of it.
  struct Taken {
    std::vector<Word> words;
    std::vector<std::uint32_t> indices;
  };

  // What last showed that a condition for a loose end does not hold. It usually still does.
  struct Witness {
    const Word* word;
    Word bits;
    [[nodiscard]] bool holds() const { return (*word & bits) != 0; }
  };
  // A union of masks that is being collected, and where its words that are not 0 can be.
  class Union;
  // What explore() has taken out of the current sets.
  struct Region {
    std::span<const Mask> variables;
    std::span<const Mask> clauses;
    std::uint32_t size;  // In variables.
    bool is_closed;      // It is a whole component.
    bool meets_bulk;
  };

  static Lists<Mask> masks_of(const Lists<std::uint32_t>& sets);
  [[nodiscard]] bool has(Var var) const { return (variables_[var / 64] >> var % 64 & 1) != 0; }
  bool is_loose(Var var);
  [[nodiscard]] std::vector<Word> rows_of(const Lists<Mask>& sets) const;
  bool choose_starts(std::optional<Component> whole, std::uint32_t left);
  template <std::size_t RowWords>
  Region explore(Var start, std::uint32_t left, std::uint32_t most, bool has_bulk);
  void dissolve_bulk(Var member);
  void add_to_bulk(const Region& region);
  void take(const Region& region);
  void take_the_rest();
  Pending pack(std::vector<Word>& stack, std::uint32_t variables);

  Lists<Lit> long_clauses_;
  Slacks slacks_;
  Lists<Lit> partners_;       // By literal: the other literal of each binary clause, if its variable is higher.
  Lists<Mask> neighbours_;    // By variable, through binary clauses.
  Lists<Mask> occurs_in_;     // By variable.
  Lists<Mask> satisfied_by_;  // By literal.
  Lists<Mask> members_;       // By clause.
  // In a small formula, each set of variables is also kept whole, as a row of so many words. Otherwise this is 0.
  std::size_t row_words_ = 0;
  std::vector<Word> neighbour_rows_;
  std::vector<Word> member_rows_;
  std::vector<std::uint32_t> most_frequency_;
  std::vector<std::uint8_t> conditions_;  // As in LooseEnds.
  std::vector<Word> may_loosen_;
  Lists<Mask> held_by_partners_;
  Lists<Mask> held_by_clauses_;
  std::vector<std::array<Witness, 2>> witnesses_;  // By variable and condition.

  std::vector<Word> variables_;  // The current component; all 0 while there is none.
  std::vector<Word> clauses_;
  std::vector<std::uint32_t> variable_indices_;  // The words in use.
  std::vector<std::uint32_t> clause_indices_;
  Taken taken_variables_;
  Taken taken_clauses_;
  double left_for_each_removed_;
  std::vector<Word> starts_;  // Each part that has not been reached has one of these variables.
  std::uint32_t starts_left_ = 0;
  std::vector<Word> bulk_;  // Variables that are known to be connected, and that will be the last component.
  std::vector<Word> reached_variables_;  // All 0 outside explore(), as is the next.
  std::vector<Word> reached_clauses_;
  std::vector<Mask> found_variables_;
  std::vector<Mask> found_clauses_;
  std::vector<Var> queue_;
  std::vector<Var> to_review_;
  std::size_t ticks_ = 0;
};

}  // namespace sumout::search
