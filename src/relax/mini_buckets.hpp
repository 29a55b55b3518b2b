// The shape of a plan that is relaxed to a given width (Dechter and Rish 2003).
//
// A variable's *bucket* has the factors and the results in which it is the first to be removed. Where their product
// would be too large, the bucket is *split*: each of its mini-buckets, or *parts*, removes its own copy of the
// variable. A clause that is too long for any part is left out, and its variables count as split.
#pragma once

#include "relax/log_model.hpp"

namespace sumout {

// Parts are numbered along the order of their variables, and so each comes before its parent.
struct MiniBuckets {
  static constexpr std::size_t kLongestClause = 6;  // Such a clause is kept even if it is wider than the width.

  // A part has at most 2^width rows, unless a single factor or result has more. A width of 0 leaves every clause out.
  MiniBuckets(const LogModel& model, Ordering given_order, std::uint32_t width, Ticks& ticks);
  // The widest, up to that width, whose products have at most so many rows in all, or else the narrowest.
  static MiniBuckets within(const LogModel& model, const Ordering& order, double rows, double widest, Ticks& ticks);

  [[nodiscard]] std::uint32_t size() const { return scopes.size(); }
  [[nodiscard]] Var variable_of(std::uint32_t part) const { return scopes[part][0]; }
  [[nodiscard]] std::span<const Var> result_scope(std::uint32_t part) const { return scopes[part].subspan(1); }
  [[nodiscard]] std::size_t result_rows(std::uint32_t part) const { return offsets[part + 1] - offsets[part]; }
  [[nodiscard]] std::uint32_t copies(Var var) const { return end[var] - first[var]; }
  [[nodiscard]] bool is_root(std::uint32_t part) const { return scopes[part].size() == 1; }
  [[nodiscard]] bool has_copies() const { return size() > order.size(); }
  [[nodiscard]] bool has_splits() const { return std::ranges::count(is_split, true) != 0; }

  Ordering order;
  double product_rows = 0;  // Of all parts.

  // By variable.
  std::vector<std::uint32_t> first;  // Its parts are those from `first` to before `end`.
  std::vector<std::uint32_t> end;
  std::vector<bool> is_split;

  // By part.
  Lists<Var> scopes;  // In the order of removal, so the part's own variable is the first.
  Lists<std::uint32_t> factors;
  Lists<std::uint32_t> children;
  std::vector<bool> is_exact;  // Nothing in its subtree is split.
  std::vector<std::size_t> offsets{
      0};  // Where its result starts among the rows of all results. One more marks the end.
};

}  // namespace sumout
