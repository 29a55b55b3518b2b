#include "table/rows.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cassert>

namespace sumout::table {
namespace {

constexpr std::size_t kLeastPooled = 8192;  // Rows. Smaller tables come from the heap.
constexpr std::size_t kHugePage = 2 << 20;

std::size_t page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

// Sizes are rounded up to three significant bits, so that blocks are reused. The extra page holds the padding and the
// offset at which the rows start.
std::size_t block_bytes(std::size_t rows) {
  const std::size_t grain = std::max(std::bit_floor(rows) * sizeof(double) / 4, page_size());
  return (rows * sizeof(double) + grain - 1) / grain * grain + page_size();
}

char* map_block(std::size_t bytes) {
  const std::size_t slack = bytes > kHugePage ? kHugePage : 0;
  void* mapped = mmap(nullptr, bytes + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  char* start = static_cast<char*>(mapped);
  if (slack == 0) return start;
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(start) % kHugePage;
  if (before != 0) munmap(start, before);
  munmap(start + before + bytes, slack - before);
#ifdef MADV_HUGEPAGE
  madvise(start + before, bytes, MADV_HUGEPAGE);
#endif
  return start + before;
}

}  // namespace

Rows::Rows(RowPool& pool, std::size_t size)
    : pool_(&pool), data_(size < kLeastPooled ? new double[size + kPadding] : pool.take(size)), size_(size) {
  std::fill_n(data_ + size, kPadding, 0.0);
}

Rows::~Rows() {
  if (size_ < kLeastPooled) {
    delete[] data_;
  } else {
    pool_->give_back(data_, size_);
  }
}

double* RowPool::take(std::size_t rows) {
  const std::size_t bytes = block_bytes(rows);
  std::size_t offset = 0;
  bool is_largest = false;
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = std::ranges::find(idle_, bytes, &Block::bytes); found != idle_.end()) {
      double* data = found->data;
      idle_.erase(found);
      return data;
    }
    is_largest = bytes > kHugePage && bytes > largest_;
    largest_ = std::max(largest_, bytes);
    idle_.reserve(++mapped_);         // So that giving back never allocates.
    offset = mapped_ * 7 % 31 * 128;  // Tables that all start a page would fight for the same cache sets.
  }
  // While tables grow, the smaller blocks are better returned, so that the system can reuse their pages.
  if (is_largest || !budget_.try_reserve(bytes)) {
    trim();
    if (!budget_.try_reserve(bytes)) budget_.out_of_memory();
  }
  char* start = map_block(bytes);
  if (start == nullptr) {
    budget_.release(bytes);
    budget_.out_of_memory();
  }
  return reinterpret_cast<double*>(start + offset);
}

void RowPool::give_back(double* data, std::size_t rows) {
  const std::lock_guard lock(mutex_);
  idle_.push_back({data, block_bytes(rows)});
  assert(idle_.size() <= mapped_);
}

void RowPool::trim() {
  const std::lock_guard lock(mutex_);
  for (const Block& block : idle_) {
    char* data = reinterpret_cast<char*>(block.data);
    munmap(data - reinterpret_cast<std::uintptr_t>(data) % page_size(), block.bytes);
    budget_.release(block.bytes);
  }
  mapped_ -= idle_.size();
  idle_.clear();
}

std::uint64_t RowPool::idle_bytes() {
  const std::lock_guard lock(mutex_);
  std::uint64_t bytes = 0;
  for (const Block& block : idle_) bytes += block.bytes;
  return bytes;
}

void RowPool::reserve(Reservation& reservation, std::uint64_t bytes) {
  if (reservation.try_resize(bytes)) return;
  trim();
  reservation.resize(bytes);
}

}  // namespace sumout::table
