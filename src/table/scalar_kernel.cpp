#include <algorithm>
#include <cassert>

#include "table/kernel.hpp"

namespace sumout::table {
namespace {

// Recursion is an axis deep at each call, so at most kMostAxes in all.
class ScalarKernel {
 public:
  ScalarKernel(const Space& space, std::span<const Number* const> operands, bool maximum, Number* out,
               Reservation& grown, Budget& budget)
      : space_(space),
        at_(operands.begin(), operands.end()),
        maximum_(maximum),
        out_(out),
        grown_(grown),
        ticks_(budget) {
    for (std::size_t axis = 0; axis < space.sizes.size(); ++axis)
      (space.is_summed(axis) ? summed_ : kept_).push_back(axis);
  }

  void run() { fill(kept_.size()); }

 private:
  template <class Visit>
  void for_each_value(std::size_t axis, Visit visit) {
    const std::uint32_t size = space_.sizes[axis];
    for (std::uint32_t value = 0;;) {
      visit();
      if (++value == size) break;
      values_ |= std::uint64_t{1} << axis;
      for (std::size_t i = 0; i < at_.size(); ++i) at_[i] += space_.strides[i][axis];
    }
    values_ &= ~(std::uint64_t{1} << axis);
    for (std::size_t i = 0; i < at_.size(); ++i) at_[i] -= space_.strides[i][axis] * (size - 1);
  }

  void fill(std::size_t axes) {
    if (axes > 0) return for_each_value(kept_[axes - 1], [&] { fill(axes - 1); });
    *out_ = sum(summed_.size());
    if (out_->is_boxed()) {
      const std::size_t bytes = out_->boxed_bytes();
      grown_.resize(grown_.bytes() + bytes);
      ticks_.spend(bytes);
    }
    ++out_;
  }

  Number sum(std::size_t axes) {
    if (axes == 0) return term();
    Number total;
    for_each_value(summed_[axes - 1], [&] {
      Number part = sum(axes - 1);
      if (!maximum_) {
        total += part;
      } else if (total < part) {
        total = std::move(part);
      }
    });
    return total;
  }

  Number term() {
    ticks_.spend(20 + 10 * at_.size() + space_.filters.size());
    if (std::ranges::any_of(space_.filters, [&](const Filter& filter) { return filter.fails(values_); })) return 0;
    Number product = *at_[0];
    for (std::size_t i = 1; i < at_.size(); ++i) product *= *at_[i];
    return product;
  }

  const Space& space_;
  std::vector<const Number*> at_;
  std::vector<std::size_t> kept_;
  std::vector<std::size_t> summed_;
  std::uint64_t values_ = 0;
  bool maximum_;
  Number* out_;
  Reservation& grown_;
  Ticks ticks_;
};

}  // namespace

void run_scalar_kernel(const Space& space, std::span<const Number* const> operands, bool maximum, Number* out,
                       Reservation& grown, Budget& budget) {
  assert(!operands.empty() && operands.size() == space.strides.size());
  ScalarKernel(space, operands, maximum, out, grown, budget).run();
}

}  // namespace sumout::table
