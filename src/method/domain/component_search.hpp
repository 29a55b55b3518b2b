// The search on a CSP without hidden variables.
//
// For marginals, each component's count comes with its derivatives by the weights of the component's values. They pass
// up through the cache as counts do, and a twin's branch adds them once more with two places swapped.
#pragma once

#include <map>

#include "method/domain/domain_search.hpp"
#include "method/domain/symmetry.hpp"

namespace sumout::domain {

// A component's derivative by the weight of a value. Those that are 0 are left out.
struct Derivative {
  int value = 0;
  Number size;
};

// By value. The factors are sorted, so that the rounding of their product does not tell twins apart.
inline std::vector<Number> weights_of_values(const Csp& csp, const Weights& weights) {
  std::vector<Number> products;
  for (const std::span<const Lit> literals : csp.literals) {
    std::vector<Lit> sorted(literals.begin(), literals.end());
    std::ranges::sort(sorted, {}, [&](Lit lit) { return weights[lit].hash(); });
    products.push_back(weights.one());
    for (const Lit lit : sorted) products.back() *= weights[lit];
  }
  return products;
}

template <int kWords>
class ComponentSearch final : public DomainSearch {
 public:
  ComponentSearch(std::shared_ptr<const Csp> csp, const Formula& formula, const Context& context, bool is_idle = false)
      : DomainSearch(std::move(csp), formula, context) {
    for (std::size_t value = 0; value < value_weights_.size(); ++value)
      weighted_[value / 64] |= Word{!value_weights_[value].is_one()} << value % 64;
    if (!is_idle && !domains_.has_empty_domain()) expand(domains_.all());
  }

  [[nodiscard]] std::unique_ptr<DomainSearch> colleague() const override {
    return std::make_unique<ComponentSearch>(csp_, formula_, context_, true);
  }
  [[nodiscard]] double share_left() const override { return share_ * (1 - part_done(frames_)); }
  std::shared_ptr<const Evaluator> evaluator(std::span<DomainSearch* const> workers) override;

  // The second worker to end a frame's branches goes on with the frames above it.
  bool resume(Ticks& ticks) override {
    while (std::optional<Number> sum = search(ticks)) {
      if (!place_.fork) {
        part_ = {std::move(*sum), roundings()};
        return true;
      }
      Level level = levels_.empty() ? Level() : std::exchange(levels_[0], {});
      const std::shared_ptr<Meeting> fork = Meeting::arrive(place_, {std::move(*sum), std::move(level.sums)});
      if (!fork) return true;
      go_on_above(*fork);
    }
    return false;
  }

  // The taker gets all untried values of the highest frame that has some.
  Gift give_away() override {
    const auto frame = std::ranges::find_if(frames_, &Frame::has_untried);
    if (frame == frames_.end() || frame->taken == 0) return {};
    const std::ptrdiff_t above = frame - frames_.begin();
    const std::size_t waiting = frame->waiting;
    Frame given{*frame, frame->component};
    given.taken = frame->untried.values = 0;
    Held held{{frames_.begin(), frame + 1}, {waiting_.begin(), waiting_.begin() + waiting}, {}};
    for (auto each = frames_.begin(); each != frame; ++each) share_ *= each->part();
    if (derives_) {
      std::move(levels_.begin(), levels_.begin() + above, std::back_inserter(held.levels));
      levels_.erase(levels_.begin(), levels_.begin() + above);
    }
    frames_.erase(frames_.begin(), frame);
    waiting_.erase(waiting_.begin(), waiting_.begin() + waiting);
    for (Frame& each : frames_) each.waiting -= waiting;
    return [given, place = Meeting::split(place_, std::move(held)), share = share_](Worker& taker, Ticks&) {
      auto& own = static_cast<ComponentSearch&>(taker);
      own.frames_.assign(1, given);
      own.place_ = place;
      own.share_ = share;
    };
  }

 private:
  template <int>
  friend class ComponentEvaluator;
  using Set = typename Domains<kWords>::Set;

  struct Component {
    Set values{};
    Field best;  // The variable to branch on.
    Word hash = 0;
  };
  struct Frame : Decision {
    Component component;
    std::size_t waiting = 0;  // So many of the waiting components belong to the frames above.
    std::size_t began = 0;    // The work that was done before it.
    Number sum{};             // Of the finished branches.
    Number product{};         // Of the current branch.
    bool is_open = false;     // Whether the current branch may add anything. A product of 0 can have derivatives.
  };
  // What a frame needs besides, for derivatives.
  struct Level {
    Set settled{};                // The values of the current branch that are in none of its components.
    std::vector<Number> factors;  // The counts of its components so far.
    Lists<Derivative> of_factors;
    std::vector<Number> sums = std::vector<Number>(64 * kWords);  // By value, for the finished branches.
  };
  struct Entry {
    Set values{};
    Number count;
  };
  struct List {
    std::size_t start = 0;  // The number of derivatives that were written to the ring before it.
    std::size_t size = 0;
  };
  // The cache loses counts, so the few that an evaluator cannot afford to find again are kept here.
  using Kept = std::map<Set, std::pair<Number, std::vector<Derivative>>>;

  // The sums of some of a frame's branches.
  struct Sums {
    Number count;
    std::vector<Number> derivatives;
  };
  // The frame whose branches two workers have, with all that is above it.
  struct Held {
    std::vector<Frame> frames;
    std::vector<Component> waiting;
    std::vector<Level> levels;  // Without that frame's.
  };
  using Meeting = Fork<Sums, Held>;

  void go_on_above(Meeting& fork) {
    frames_ = std::move(fork.held.frames);
    waiting_ = std::move(fork.held.waiting);
    share_ = 0;
    for (Frame& frame : frames_) frame.began = work_;
    frames_.back().is_open = false;
    frames_.back().sum = arithmetic_.add(fork.kept.count, fork.given.count);
    if (!derives_) return;
    levels_ = std::move(fork.held.levels);
    std::ranges::transform(fork.kept.derivatives, fork.given.derivatives, levels_.emplace_back().sums.begin(),
                           std::plus());
  }

  // Works on until the ticks run out. Returns the sum of the first frame.
  std::optional<Number> search(Ticks& ticks) {
    while (!ticks.exhausted()) {
      Frame& frame = frames_.back();
      if (frame.is_open && waiting_.size() > frame.waiting) {
        visit_next();
        continue;
      }
      waiting_.resize(frame.waiting);
      if (frame.is_open) finish_branch(frame);
      if (frame.untried.values != 0) {
        expand(next_branch(frame));
        ticks.spend((work_ - charged_) * ticks_for_words(kWords));
        charged_ = work_;
      } else if (frames_.size() == 1) {
        return frame.sum;
      } else {
        finish_frame();
      }
    }
    return std::nullopt;
  }

  static Word hash_of(const Set& values) {
    Word hash = 0;
    for (const Word word : values) hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15;
    return hash;
  }
  [[nodiscard]] std::size_t slot_for(Word hash) const { return hash >> (64 - std::countr_zero(cache_.size())); }

  void visit_next() {
    const Component& component = waiting_.back();
    const std::size_t slot = slot_for(component.hash);
    if (are_equal(cache_[slot].values, component.values) &&
        (!derives_ || written_ - lists_[slot].start <= ring_.size())) {
      multiply(cache_[slot].count, derivatives_in(slot));
    } else if (const auto kept = reads_kept_ ? kept_.find(component.values) : kept_.end(); kept != kept_.end()) {
      multiply(kept->second.first, kept->second.second);
    } else {
      frames_.push_back({Decision(component.best), component, waiting_.size() - 1, work_});
    }
    waiting_.pop_back();
  }

  [[nodiscard]] std::span<const Derivative> derivatives_in(std::size_t slot) const {
    if (!derives_) return {};
    return std::span(ring_).subspan(lists_[slot].start & (ring_.size() - 1), lists_[slot].size);
  }

  // Joins a finished component to the current branch.
  void multiply(const Number& count, std::span<const Derivative> derivatives) {
    Frame& frame = frames_.back();
    frame.product *= count;
    frame.is_open = !count.is_zero() || !derivatives.empty();
    if (!derives_) return;
    levels_[frames_.size() - 1].factors.push_back(count);
    levels_[frames_.size() - 1].of_factors.add(derivatives);
  }

  // Takes the lowest untried value with its twins. Returns the values that the lowest leaves.
  Set next_branch(Frame& frame) const {
    Set left = frame.component.values;
    const Word value = frame.untried.values & -frame.untried.values;
    frame.take(value | (symmetry_.twins(frame.untried.first(), left) & frame.untried.values));
    left[frame.untried.word] ^= frame.component.best.values ^ value;
    return left;
  }

  void finish_branch(Frame& frame) {
    if (!std::has_single_bit(frame.taken) && !arithmetic_.maximum) frame.product *= std::popcount(frame.taken);
    frame.sum = arithmetic_.add(frame.sum, frame.product);
    if (derives_) add_derivatives({frame.untried.word, frame.taken}, levels_[frames_.size() - 1]);
  }

  // A branch is the product of its components and its settled variables, which have no value in common.
  [[gnu::flatten]] void add_derivatives(Field twins, Level& level) {
    assert(level.factors.size() == level.of_factors.size());
    domains_.for_each_field(level.settled, [&](Field field) { level.factors.push_back(weight_of(field)); });
    products_of_others(level.factors, one_, others_);
    for_each_value(twins, [&](int twin) {
      const auto sum = [&](int value) -> Number& { return level.sums[symmetry_.image(value, twins.first(), twin)]; };
      auto other = others_.begin();
      for (const std::span<const Derivative> derivatives : level.of_factors) {
        for (const auto& [value, size] : derivatives) sum(value) += *other * size;
        ++other;
      }
      domains_.for_each_field(level.settled, [&](Field field) {
        for_each_value(field, [&](int value) { sum(value) += *other; });
        ++other;
      });
      work_ += level.factors.size() + level.of_factors.items().size() / 4;
    });
  }

  void finish_frame() {
    Frame& frame = frames_.back();
    if (++stored_ == 2 * cache_.size()) grow_cache();
    const std::size_t slot = slot_for(frame.component.hash);
    if (arithmetic_.modulus != 0) frame.sum = arithmetic_.convert(frame.sum);
    cache_[slot] = {frame.component.values, std::move(frame.sum)};
    if (derives_) store_derivatives(frame.component.values, slot);
    if (purpose_ != Purpose::count) keep_if_costly(slot, static_cast<double>(work_ - frame.began));
    frames_.pop_back();
    multiply(cache_[slot].count, derivatives_in(slot));
  }

  // Moves the last frame's sums to the ring, where they lie in one piece.
  [[gnu::flatten]] void store_derivatives(const Set& values, std::size_t slot) {
    const std::size_t to_end = ring_.size() - (written_ & (ring_.size() - 1));
    if (to_end < 64 * kWords) written_ += to_end;
    const std::size_t start = written_;
    for (int word = 0; word < kWords && frames_.size() <= levels_.size(); ++word) {
      for_each_value({word, values[word]}, [&](int value) {
        Number& sum = levels_[frames_.size() - 1].sums[value];
        if (!sum.is_zero()) ring_[written_++ & (ring_.size() - 1)] = {value, std::exchange(sum, 0)};
      });
    }
    lists_[slot] = {start, written_ - start};
  }

  // Marginals need only the topmost components. Draws count the others again on their way down. With this threshold,
  // both the number of kept counts and the work of a draw grow as the square root of the search's work.
  void keep_if_costly(std::size_t slot, double work) {
    constexpr std::size_t kBytesEach = 128 + sizeof(Set);
    if (derives_ ? frames_.size() > 2 : 4 * work * work < static_cast<double>(work_)) return;
    const std::uint64_t bytes = memory_.bytes() + kBytesEach + cache_[slot].count.boxed_bytes();
    if (bytes > room_ || !memory_.try_resize(bytes)) return;
    const std::span<const Derivative> derivatives = derivatives_in(slot);
    kept_[cache_[slot].values] = {cache_[slot].count, {derivatives.begin(), derivatives.end()}};
  }

  void grow_cache() {
    const std::size_t entries = 4 * cache_.size();
    const std::size_t boxed = frames_.back().sum.boxed_bytes();
    const std::size_t bytes = entries * (sizeof(Entry) + boxed);
    const std::size_t all_bytes =
        bytes + 4 * (ring_.size() * (sizeof(Derivative) + boxed) + lists_.size() * sizeof(List));
    if (bytes > kMostCacheBytes || all_bytes > room_ || !cache_memory_.try_resize(all_bytes + all_bytes / 4)) return;
    for (Entry& entry : std::exchange(cache_, std::vector<Entry>(entries))) {
      if (!derives_) cache_[slot_for(hash_of(entry.values))] = std::move(entry);
    }
    if (!derives_) return;
    lists_.resize(entries);
    ring_.resize(std::max(ring_.size(), kDerivativesForAnEntry * entries));
  }

  // Opens a branch of the last frame: weighs what follows from the values, and lists the components that remain.
  // Returns the *settled* values, whose variables are assigned or have no conflict left.
  [[gnu::flatten]] Set expand(Set left) {
    Frame& frame = frames_.back();
    Set settled{};
    work_ += 6;
    frame.is_open = domains_.propagate(left, settled);
    if (!frame.is_open) return settled;
    Number& product = frame.product = one_;
    for (int word = 0; word < kWords; ++word)
      for_each_value({word, settled[word] & weighted_[word]}, [&](int value) { product *= value_weights_[value]; });
    for (int word = 0; word < kWords; ++word) {
      while (left[word] != 0) {
        const Field field = domains_.first_field(word, left[word], left);
        ++work_;
        if (domains_.has_conflict(field, left)) {
          take_component(field, left);
        } else {
          product *= weight_of(field);
          left[word] ^= field.values;
          settled[word] |= field.values;
        }
      }
    }
    frame.is_open = derives_ || !product.is_zero();
    if (derives_) open_level(settled);
    if (!symmetry_.urgent().empty()) prefer_breakers(settled);
    return settled;
  }

  // A selector's value leaves one variable without a value that the others have. So that variable is a breaker too.
  [[gnu::noinline]] void prefer_breakers(const Set& settled) {
    const std::span<const Word> urgent = symmetry_.urgent();
    Set excluded{};
    for (int word = 0; word < std::ssize(urgent); ++word) {
      for_each_bit(settled[word] & urgent[word], [&](int bit) {
        if (csp_->literals[64 * word + bit].empty()) domains_.add_conflicts({word, Word{1} << bit}, excluded);
      });
    }
    for (Component& component : std::span(waiting_).subspan(frames_.back().waiting)) {
      for (int word = 0; word < std::ssize(urgent); ++word) {
        const Word bits = component.values[word] & (urgent[word] | domains_.whole_fields(word, excluded[word]));
        if (bits != 0) component.best = domains_.first_field(word, bits, component.values);
      }
    }
  }

  void open_level(const Set& settled) {
    assert(levels_.size() + 1 >= frames_.size());
    if (levels_.size() < frames_.size()) levels_.emplace_back();
    for (; reserved_levels_ < levels_.size(); ++reserved_levels_)
      memory_.resize(memory_.bytes() + 64 * kWords * (2 * sizeof(Number) + sizeof(Derivative)));
    Level& level = levels_[frames_.size() - 1];
    level.settled = settled;
    level.factors.clear();
    level.of_factors.clear();
  }

  [[nodiscard]] Number weight_of(Field field) const {
    if ((field.values & weighted_[field.word]) == 0 && one_.is_small()) return arithmetic_.maximum ? 1 : field.size();
    Number sum;
    for_each_value(field, [&](int value) { sum = arithmetic_.add(sum, value_weights_[value]); });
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
    __builtin_prefetch(&cache_[slot_for(component.hash)]);
  }

  static constexpr std::size_t kFirstEntries = 64;
  static constexpr std::uint64_t kMostCacheBytes = 16 << 20;  // A larger cache is hardly hit more often.
  static constexpr std::size_t kDerivativesForAnEntry = std::bit_ceil(unsigned{kWords});

  Domains<kWords> domains_{*csp_};
  Arithmetic arithmetic_ = weights_.arithmetic();
  Number one_ = weights_.one();
  std::vector<Number> value_weights_ = weights_of_values(*csp_, weights_);
  Set weighted_{};
  ValueSymmetry symmetry_{*csp_, value_weights_};
  std::vector<Frame> frames_{1};
  std::vector<Component> waiting_;
  typename Meeting::Place place_;
  std::size_t work_ = 0;     // In operations on sets.
  std::size_t charged_ = 0;  // The work for which ticks have been spent.

  std::vector<Entry> cache_{kFirstEntries};  // Direct-mapped and lossy.
  std::size_t stored_ = 0;
  Reservation cache_memory_{budget_};
  Kept kept_;
  bool reads_kept_ = false;
  Reservation memory_{budget_};  // For the kept counts and the levels.

  bool derives_ = purpose_ == Purpose::marginals;
  std::vector<Level> levels_;  // By frame.
  std::size_t reserved_levels_ = 0;
  std::vector<Number> others_;
  // The cache's derivatives. New ones overwrite the oldest, whose entries then no longer serve.
  std::vector<Derivative> ring_{derives_ ? 64 * Csp::kMostWords : 0};
  std::size_t written_ = 0;
  std::vector<List> lists_{derives_ ? kFirstEntries : 0};  // By slot of the cache.
};

}  // namespace sumout::domain
