// Memory for tables of doubles.
#pragma once

#include <cstddef>
#include <mutex>
#include <utility>
#include <vector>

#include "control/ticks.hpp"

namespace sumout::table {

class RowPool;

// Uninitialised doubles, followed by kPadding zeros so that a vector load may start at any row.
class Rows {
 public:
  static constexpr std::size_t kPadding = 4;

  Rows() = default;
  Rows(RowPool& pool, std::size_t size);
  Rows(Rows&& other) noexcept { *this = std::move(other); }
  Rows& operator=(Rows&& other) noexcept {
    std::swap(pool_, other.pool_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Rows();

  [[nodiscard]] double* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  RowPool* pool_ = nullptr;
  double* data_ = nullptr;
  std::size_t size_ = 0;
};

// Keeps large blocks for reuse, since a fresh page costs more than a step spends on it. Threads may share it.
class RowPool {
 public:
  explicit RowPool(Budget& budget) : budget_(budget) {}
  RowPool(const RowPool&) = delete;
  RowPool& operator=(const RowPool&) = delete;
  ~RowPool() { trim(); }

  // Returns the idle blocks to the system.
  void trim();
  [[nodiscard]] std::uint64_t idle_bytes();
  // Reserves memory, giving up idle blocks if that is needed. Throws Stopped.
  void reserve(Reservation& reservation, std::uint64_t bytes);
  [[nodiscard]] Budget& budget() const { return budget_; }

 private:
  friend class Rows;
  struct Block {
    double* data;
    std::size_t bytes;
  };

  double* take(std::size_t rows);
  void give_back(double* data, std::size_t rows);

  Budget& budget_;
  std::mutex mutex_;
  std::vector<Block> idle_;
  std::size_t mapped_ = 0;
  std::size_t largest_ = 0;  // Bytes.
};

}  // namespace sumout::table
