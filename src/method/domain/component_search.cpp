#include "method/domain/domain_search.hpp"
#include "method/domain/symmetry.hpp"

namespace sumout::domain {
namespace {

template <int kWords>
class ComponentSearch final : public DomainSearch {
 public:
  ComponentSearch(const Csp& csp, const Weights& weights, Room room)
      : domains_(csp),
        arithmetic_(weights.arithmetic()),
        one_(weights.one()),
        frames_(1),
        most_cache_bytes_(std::min(room.bytes, kMostCacheBytes)),
        memory_(room.budget) {
    for (const std::vector<Lit>& literals : csp.literals) {
      Number weight = one_;
      for (const Lit lit : literals) weight *= weights[lit];
      weighted_[weights_.size() / 64] |= Word{!weight.is_one()} << weights_.size() % 64;
      weights_.push_back(std::move(weight));
    }
    symmetry_ = ValueSymmetry(csp, weights_);
    if (!domains_.has_empty_domain()) expand(domains_.all());
  }

  std::optional<Number> resume(Ticks& ticks) override {
    while (!ticks.exhausted()) {
      Frame& frame = frames_.back();
      if (!frame.product.is_zero() && waiting_.size() > frame.waiting) {
        visit_next();
        continue;
      }
      waiting_.resize(frame.waiting);
      frame.sum += frame.product;
      if (frame.untried.values != 0) {
        branch(frame);
        ticks.spend(std::exchange(work_, 0) * ticks_for_words(kWords));
      } else if (frames_.size() == 1) {
        return frame.product;
      } else {
        finish_frame();
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] double progress() const override { return share_done(frames_); }

 private:
  using Set = typename Domains<kWords>::Set;

  struct Component {
    Set values{};
    Field best;  // To branch on.
    Word hash = 0;
  };
  struct Frame : Decision {
    Component component;
    std::size_t waiting = 0;  // So many components belong to the frames above.
    Number sum;               // Of the finished branches.
    Number product;           // Of the current one.
  };
  struct Entry {
    Set values{};
    Number count;
  };

  static Word hash_of(const Set& values) {
    Word hash = 0;
    for (const Word word : values) hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15;
    return hash;
  }
  Entry& entry_for(Word hash) { return cache_[hash >> (64 - std::countr_zero(cache_.size()))]; }

  void visit_next() {
    const Component& component = waiting_.back();
    if (const Entry& entry = entry_for(component.hash); are_equal(entry.values, component.values)) {
      frames_.back().product *= entry.count;
    } else {
      frames_.push_back({Decision(component.best), component, waiting_.size() - 1, 0, 0});
    }
    waiting_.pop_back();
  }

  void branch(Frame& frame) {
    Set left = frame.component.values;
    const Word value = frame.untried.values & -frame.untried.values;
    frame.take(value | symmetry_.twins(frame.untried.values, left));
    left[frame.untried.word] ^= frame.component.best.values ^ value;
    expand(left);
    if (frame.current > 1) frame.product *= frame.current;
  }

  void finish_frame() {
    Frame& frame = frames_.back();
    if (arithmetic_.modulus != 0) frame.sum = arithmetic_.convert(frame.sum);
    frames_.end()[-2].product *= frame.sum;
    if (++stored_ == 2 * cache_.size()) grow_cache();
    entry_for(frame.component.hash) = {frame.component.values, std::move(frame.sum)};
    frames_.pop_back();
  }

  void grow_cache() {
    const std::size_t bytes = 4 * cache_.size() * (sizeof(Entry) + frames_.back().sum.boxed_bytes());
    if (bytes > most_cache_bytes_ || !memory_.try_resize(bytes + bytes / 4)) return;
    for (Entry& entry : std::exchange(cache_, std::vector<Entry>(4 * cache_.size())))
      entry_for(hash_of(entry.values)) = std::move(entry);
  }

  // Weighs what follows from the values, and lists the components that remain.
  void expand(Set left) {
    Number& product = frames_.back().product;
    Set assigned{};
    work_ += 6;
    if (!domains_.propagate(left, assigned)) {
      product = 0;
      return;
    }
    product = one_;
    for (int word = 0; word < kWords; ++word)
      for_each_bit(assigned[word] & weighted_[word], [&](int bit) { product *= weights_[64 * word + bit]; });
    for (int word = 0; word < kWords; ++word) {
      while (left[word] != 0) {
        const Field field = domains_.first_field(word, left[word], left);
        ++work_;
        if (domains_.has_conflict(field, left)) {
          take_component(field, left);
        } else {
          product *= weight_of(field);
          left[word] ^= field.values;
        }
      }
    }
  }

  [[nodiscard]] Number weight_of(Field field) const {
    if ((field.values & weighted_[field.word]) == 0 && one_.is_small()) return field.size();
    Number sum;
    for_each_value(field, [&](int value) { sum += weights_[value]; });
    return sum;
  }

  // Two variables are neighbours only while values of theirs conflict. The best has one of the smallest domains.
  void take_component(Field first, Set& left) {
    Component& component = waiting_.emplace_back();
    const Set all = left;
    const Set pairs = domains_.in_pairs(all);
    component.best = first;
    Set reached{};
    reached[first.word] = first.values;
    float least_cost = HUGE_VALF;
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      for (int word = 0; word < kWords; ++word) {
        while (const Word next = reached[word] & left[word]) {
          const Field field = domains_.first_field(word, next, left);
          left[word] ^= field.values;
          has_grown = true;
          ++work_;
          domains_.add_conflicts(field, reached);
          if (field.size() > component.best.size()) continue;
          const float cost = domains_.cost(field, all, pairs);
          if (cost < least_cost || field.size() < component.best.size())
            std::tie(component.best, least_cost) = std::pair(field, cost);
        }
      }
    }
    for (int word = 0; word < kWords; ++word) component.values[word] = all[word] ^ left[word];
    component.hash = hash_of(component.values);
    __builtin_prefetch(&entry_for(component.hash));
  }

  static constexpr std::size_t kFirstEntries = 64;
  static constexpr std::uint64_t kMostCacheBytes = 16 << 20;  // A larger one is hardly hit more often.

  Domains<kWords> domains_;
  Arithmetic arithmetic_;
  Number one_;
  std::vector<Number> weights_;  // By value.
  Set weighted_{};
  ValueSymmetry symmetry_;
  std::vector<Frame> frames_;
  std::vector<Component> waiting_;
  std::size_t work_ = 0;  // In operations on sets, since ticks were last spent.

  std::vector<Entry> cache_{kFirstEntries};  // Direct-mapped and lossy.
  std::size_t stored_ = 0;
  std::uint64_t most_cache_bytes_;
  Reservation memory_;
};

}  // namespace

std::unique_ptr<DomainSearch> component_search(const Csp& csp, const Weights& weights, Room room) {
  return of_fitting_size<ComponentSearch>(csp, weights, room);
}

}  // namespace sumout::domain
