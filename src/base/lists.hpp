// Many short lists in one block of memory.
#pragma once

#include <cassert>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <span>
#include <vector>

namespace sumout {

template <class T>
class Lists {
 public:
  class Iterator {
   public:
    Iterator(const Lists* lists, std::size_t index) : lists_(lists), index_(index) {}
    std::span<const T> operator*() const { return (*lists_)[index_]; }
    Iterator& operator++() {
      ++index_;
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    const Lists* lists_;
    std::size_t index_;
  };

  // `count` lists from `produce(put)`, which calls `put(list, item)` in any order of lists. It runs twice.
  template <class Produce>
  static Lists grouped(std::size_t count, Produce produce) {
    Lists result;
    result.starts_.assign(count + 2, 0);
    produce([&](std::size_t list, const T&) { ++result.starts_[list + 2]; });
    std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
    result.items_.resize(result.starts_.back());
    produce([&](std::size_t list, const T& item) { result.items_[result.starts_[list + 1]++] = item; });
    result.starts_.pop_back();
    return result;
  }

  void add(std::span<const T> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    close();
  }
  void add(std::initializer_list<T> list) { add(std::span<const T>(list.begin(), list.size())); }
  void append(const Lists& more) {
    for (const std::span<const T> list : more) add(list);
  }
  // Or build the next list an item at a time, and then close it.
  void push(const T& item) { items_.push_back(item); }
  void close() { starts_.push_back(static_cast<std::uint32_t>(items_.size())); }
  void clear() {
    items_.clear();
    starts_.assign(1, 0);
  }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  std::span<const T> operator[](std::size_t i) const {
    assert(i < size());
    return {items_.data() + starts_[i], items_.data() + starts_[i + 1]};
  }
  std::span<T> operator[](std::size_t i) { return {items_.data() + starts_[i], items_.data() + starts_[i + 1]}; }
  // The items of all lists.
  [[nodiscard]] std::span<const T> items() const { return items_; }
  std::span<T> items() { return items_; }
  [[nodiscard]] Iterator begin() const { return {this, 0}; }
  [[nodiscard]] Iterator end() const { return {this, size()}; }
  bool operator==(const Lists&) const = default;

 private:
  std::vector<T> items_;  // Fewer than 2^32.
  std::vector<std::uint32_t> starts_{0};
};

// 0 to count - 1.
inline std::vector<std::uint32_t> numbers_below(std::size_t count) {
  std::vector<std::uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace sumout
