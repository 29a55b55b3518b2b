// A second search, for components so small that a set of their variables is one machine word.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "control/ticks.hpp"
#include "formula/weights.hpp"
#include "method/search/component.hpp"

namespace sumout::search {

// It has no trail and learns nothing, and its cache lasts for one count. In return a decision is several times cheaper.
// It recurses, at most once for each variable.
class WordSearch {
 public:
  static constexpr std::uint32_t kMostVariables = 64;
  static constexpr std::uint32_t kMostLongClauses = 128;

  WordSearch(const Formula& formula, const Weights& weights, std::uint64_t cache_bytes, Budget& budget);

  // Nothing if there are too many long clauses, or the ticks run out. Every clause has at least two variables.
  std::optional<Number> count(std::span<const Var> variables, const Lists<Lit>& clauses, Ticks& ticks);

 private:
  using Clauses = __uint128_t;  // A set of long clauses.
  // Indexed by value: the variables that are false, and those that are true.
  using Values = std::array<Word, 2>;

  struct Part {
    Clauses clauses = 0;
    Word variables = 0;
  };
  // The arrays are indexed by its value.
  struct Variable {
    Clauses occurs_in = 0;
    Word neighbours = 0;  // Through binary clauses.
    std::array<Clauses, 2> satisfies{};
    std::array<Values, 2> forces{};
    std::array<Number, 2> weights;
    Number both;
  };
  struct Clause {
    Word members = 0;
    Word positive = 0;
  };
  struct Entry {
    Clauses clauses = 0;
    Word variables = 0;
    std::uint64_t epoch = 0;
    Number count;
  };

  bool load(std::span<const Var> variables, const Lists<Lit>& clauses);
  void fit_cache();
  bool propagate(Part& part, Clauses& pairs, Values& values) const;
  void drop_pure(Part& part) const;
  [[nodiscard]] Word find_free(Part part) const;
  // Removes from the part the component of the lowest variable in `starts`, and returns it.
  Part take_component(Part& part, Word starts) const;
  [[nodiscard]] Word choose(Part part, Clauses pairs) const;
  [[nodiscard]] bool suits_truth_table(Part part) const;
  template <int kVariables>
  Number count_by_truth_table(Part part);
  Number count_by_truth_table(Part part);
  Number count_branch(Part part, Clauses pairs, Values values);
  Number count_component(Part part, Clauses pairs);

  const Formula& formula_;
  const Weights& weights_;
  Number one_;
  int truth_table_variables_;
  std::vector<std::uint8_t> position_;  // By variable.
  std::array<Variable, kMostVariables> variables_;
  std::array<Clause, kMostLongClauses> clauses_;
  Word hidden_ = 0;
  Word weighted_ = 0;
  Word in_binaries_ = 0;

  std::vector<Entry> cache_;  // Direct-mapped and lossy.
  std::size_t most_entries_;
  std::size_t decisions_ = 0;  // Of this count.
  std::uint64_t epoch_ = 0;
  Reservation memory_;
  Ticks* ticks_ = nullptr;
};

}  // namespace sumout::search
