// The two containers of the diagram engine. Both hold their memory against the budget.
#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#include "control/budget.hpp"

namespace sumout::diagram {

// Unlike a vector, it grows only in make_room(), moves plain data by realloc, and leaves it uninitialised.
template <class T>
class Array {
 public:
  explicit Array(Budget& budget) : memory_(budget) {}
  Array(Array&& other) noexcept
      : memory_(std::move(other.memory_)),
        items_(std::exchange(other.items_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  Array& operator=(Array&& other) noexcept {
    std::swap(memory_, other.memory_);
    std::swap(items_, other.items_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    return *this;
  }
  ~Array() {
    std::destroy_n(items_, size_);
    std::free(items_);
  }

  void make_room(std::size_t more) {
    if (size_ + more > capacity_) set_capacity(std::max({size_ + more, capacity_ + capacity_ / 2, kLeastCapacity}));
  }
  void push(T item) {
    assert(size_ < capacity_);
    new (items_ + size_++) T(std::move(item));
  }
  T pop() {
    assert(size_ > 0);
    T item = std::move(items_[--size_]);
    std::destroy_at(items_ + size_);
    return item;
  }
  void resize(std::size_t size) {
    if (size > size_) {
      make_room(size - size_);
      std::uninitialized_default_construct(items_ + size_, items_ + size);
    } else {
      std::destroy(items_ + size, items_ + size_);
    }
    size_ = size;
  }
  void shrink_to_fit() {
    if (capacity_ > size_ + kLeastCapacity) set_capacity(std::max<std::size_t>(size_, 1));
  }

  T& operator[](std::size_t index) { return items_[index]; }
  const T& operator[](std::size_t index) const { return items_[index]; }
  [[nodiscard]] T* data() { return items_; }
  [[nodiscard]] const T* data() const { return items_; }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(size_); }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::uint64_t bytes() const { return memory_.bytes(); }

 private:
  static constexpr std::size_t kLeastCapacity = 16;
  static constexpr std::size_t kMostCapacity = std::size_t{1} << 31;  // The engine's indices have a bit to spare.

  void set_capacity(std::size_t capacity) {
    memory_.resize(capacity < kMostCapacity ? capacity * sizeof(T) : UINT64_MAX / 2);
    constexpr bool kIsPlain = std::is_trivially_copyable_v<T>;
    auto* items = static_cast<T*>(std::realloc(kIsPlain ? static_cast<void*>(items_) : nullptr, capacity * sizeof(T)));
    if (items == nullptr) throw std::bad_alloc();
    if constexpr (!kIsPlain) {
      std::uninitialized_move_n(items_, size_, items);
      std::destroy_n(items_, size_);
      std::free(items_);
    }
    items_ = items;
    capacity_ = capacity;
  }

  Reservation memory_;
  T* items_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

constexpr std::uint32_t kChunkItems = 128;

template <class T>
struct Chunk {
  Chunk* next;
  std::array<T, kChunkItems> items;
};

// A list of chunks, of which all but the last are full.
template <class T>
struct Queue {
  [[nodiscard]] std::uint32_t size() const { return room - static_cast<std::uint32_t>(end - next); }

  T* next = nullptr;
  T* end = nullptr;
  Chunk<T>* first = nullptr;
  Chunk<T>* last = nullptr;
  std::uint32_t room = 0;
};

// Lends chunks to queues, which must not outlive it.
template <class T>
class ChunkPool {
 public:
  explicit ChunkPool(Budget& budget) : memory_(budget) {}

  // Whether the item stays is hard to predict, so it is written in any case.
  void push(Queue<T>& queue, T item, bool stays = true) {
    if (queue.next == queue.end) [[unlikely]]
      extend(queue);
    *queue.next = std::move(item);
    queue.next += stays ? 1 : 0;
  }
  void empty(Queue<T>& queue) {
    if (queue.last != nullptr) queue.last->next = std::exchange(free_, queue.first);
    queue = {};
  }
  [[nodiscard]] std::uint64_t bytes() const { return memory_.bytes(); }

 private:
  [[gnu::noinline]] void extend(Queue<T>& queue) {
    if (free_ == nullptr) grow();
    queue.last = (queue.last != nullptr ? queue.last->next : queue.first) = std::exchange(free_, free_->next);
    queue.next = queue.last->items.data();
    queue.end = queue.next + kChunkItems;
    queue.room += kChunkItems;
    // Another thread may have read this chunk last.
    for (std::size_t at = 0; at < kChunkItems; at += kCacheLine / sizeof(T)) __builtin_prefetch(queue.next + at, 1);
    __builtin_prefetch(free_, 1);
  }
  void grow() {
    constexpr std::size_t kMostChunksAtOnce = 256;
    const std::size_t count = std::min(1 + bytes() / sizeof(Chunk<T>) / 2, kMostChunksAtOnce);
    memory_.resize(bytes() + count * sizeof(Chunk<T>));
    Chunk<T>* const block = blocks_.emplace_back(std::make_unique_for_overwrite<Chunk<T>[]>(count)).get();
    for (std::size_t i = count; i-- > 0;) block[i].next = std::exchange(free_, block + i);
  }

  Reservation memory_;
  std::vector<std::unique_ptr<Chunk<T>[]>> blocks_;
  Chunk<T>* free_ = nullptr;
};

}  // namespace sumout::diagram
