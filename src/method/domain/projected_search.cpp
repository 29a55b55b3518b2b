#include "method/domain/domain_search.hpp"

namespace sumout::domain {
namespace {

// Of the shown variables, by their order: those that are true. The highest bit is always set.
using Assignment = __uint128_t;
constexpr Assignment kAllFalse = Assignment{1} << kMostShown;

class AssignmentSet {
 public:
  explicit AssignmentSet(Room room) : room_(room), memory_(room.budget) {}

  bool has(Assignment assignment) { return slot_for(assignment) != 0; }
  void insert(Assignment assignment) {
    slot_for(assignment) = assignment;
    if (2 * ++size_ < slots_.size()) return;
    const std::uint64_t bytes = 3 * slots_.size() * sizeof(Assignment);
    if (bytes > room_.bytes) room_.budget.out_of_memory();
    memory_.resize(bytes);
    for (const Assignment old : std::exchange(slots_, std::vector<Assignment>(2 * slots_.size()))) {
      if (old != 0) slot_for(old) = old;
    }
  }

 private:
  Assignment& slot_for(Assignment assignment) {
    const Word mixed = static_cast<Word>(assignment) + static_cast<Word>(assignment >> 64) * 0xc2b2ae3d27d4eb4f;
    std::size_t slot = (mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15 >> (64 - std::countr_zero(slots_.size()));
    while (slots_[slot] != 0 && slots_[slot] != assignment) slot = (slot + 1) & (slots_.size() - 1);
    return slots_[slot];
  }

  std::vector<Assignment> slots_ = std::vector<Assignment>(16);
  std::size_t size_ = 0;
  Room room_;
  Reservation memory_;
};

// Branching on all shown variables first would refute each of their assignments anew. So it takes the variables that
// propagate best, shown or not. A variable is *settled* once its values agree on the shown variables. When all are, the
// assignment is either known already, or one solution is enough to add it.
template <int kWords>
class ProjectedSearch final : public DomainSearch {
 public:
  ProjectedSearch(const Csp& csp, const Formula& formula, const Weights& weights, Room room)
      : domains_(csp), weights_(weights), shown_by_(64 * kWords), alike_(64 * kWords), found_(room), frames_(1) {
    std::vector<Assignment> bit_of(formula.variables());
    for (Var var = 0; var < formula.variables(); ++var) {
      if (formula.is_hidden(var)) continue;
      assert(shown_.size() < kMostShown);
      bit_of[var] = Assignment{1} << shown_.size();
      shown_.push_back(var);
    }
    for (std::size_t value = 0; value < csp.literals.size(); ++value) {
      for (const Lit lit : csp.literals[value]) shown_by_[value] |= lit.positive() ? bit_of[lit.var()] : 0;
    }
    for (std::size_t value = 0; value < alike_.size(); ++value) {
      for (std::size_t bit = 0; bit < 64; ++bit)
        alike_[value] |= Word{shown_by_[value] == shown_by_[value / 64 * 64 + bit]} << bit;
    }
    if (!domains_.has_empty_domain()) expand(domains_.all(), kAllFalse);
  }

  std::optional<Number> resume(Ticks& ticks) override {
    while (!ticks.exhausted()) {
      Frame& frame = frames_.back();
      if (frame.untried.values != 0) {
        branch(frame);
        ticks.spend(std::exchange(work_, 0) * ticks_for_words(kWords));
      } else if (frames_.size() == 1) {
        return frame.sum;
      } else {
        frames_.end()[-2].sum += frame.sum;
        frames_.pop_back();
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] double progress() const override { return share_done(frames_); }

 private:
  using Set = typename Domains<kWords>::Set;

  struct Frame : Decision {
    Set left{};  // Without the decision's variable.
    Assignment assignment = kAllFalse;
    bool splits_shown = false;  // A branch then has all values that are alike, and otherwise one.
    bool is_settled = false;
    Number sum;
  };

  void branch(Frame& frame) {
    const Word untried = frame.untried.values;
    const Word values = untried & (frame.splits_shown ? alike_[frame.untried.first()] : -untried);
    frame.take(values);
    Set left = frame.left;
    left[frame.untried.word] |= values;
    expand(left, frame.assignment);
  }

  void expand(Set left, Assignment assignment) {
    Set assigned{};
    work_ += 6;
    if (!domains_.propagate(left, assigned)) return;
    Field best;
    float least_cost = HUGE_VALF;
    const Set pairs = domains_.in_pairs(left);
    Field lone_unsettled;  // Without conflicts.
    bool has_linked_unsettled = false;
    for (int word = 0; word < kWords; ++word) {
      for_each_bit(assigned[word], [&](int bit) { assignment |= shown_by_[64 * word + bit]; });
      for (Word rest = left[word]; rest != 0; ++work_) {
        const Field field = domains_.first_field(word, rest, left);
        rest ^= field.values;
        const bool is_lone = !domains_.has_conflict(field, left);
        const bool settled = is_settled(field);
        if (settled) assignment |= shown_by_[field.first()];
        if (is_lone) {
          settled ? void(left[word] ^= field.values) : void(lone_unsettled = field);
          continue;
        }
        has_linked_unsettled = has_linked_unsettled || !settled;
        if (best.values != 0 && field.size() > best.size()) continue;
        const float cost = domains_.cost(field, left, pairs);
        if (cost < least_cost || field.size() < best.size()) std::tie(best, least_cost) = std::pair(field, cost);
      }
    }
    const bool are_settled = !has_linked_unsettled && lone_unsettled.values == 0;
    if (!has_linked_unsettled && !are_settled) best = lone_unsettled;
    if (are_settled && !frames_.back().is_settled && found_.has(assignment)) return;
    if (best.values == 0) return add_solution(assignment);
    left[best.word] ^= best.values;
    frames_.push_back({Decision(best), left, assignment, !is_settled(best), are_settled, 0});
  }

  [[nodiscard]] bool is_settled(Field field) const { return (field.values & ~alike_[field.first()]) == 0; }

  void add_solution(Assignment assignment) {
    while (frames_.back().is_settled) frames_.pop_back();
    found_.insert(assignment);
    Number weight = weights_.one();
    for (std::size_t place = 0; place < shown_.size(); ++place)
      weight *= weights_.of(shown_[place], static_cast<State>(assignment >> place & 1));
    frames_.back().sum += weight;
    work_ += 10 + shown_.size() / 4;
  }

  Domains<kWords> domains_;
  const Weights& weights_;
  std::vector<Var> shown_;
  std::vector<Assignment> shown_by_;  // By value: the shown variables that it makes true.
  std::vector<Word> alike_;           // By value: those of its word that make the same ones true.
  AssignmentSet found_;
  std::vector<Frame> frames_;
  std::size_t work_ = 0;  // In operations on sets, since ticks were last spent.
};

}  // namespace

std::unique_ptr<DomainSearch> projected_search(const Csp& csp, const Formula& formula, const Weights& weights,
                                               Room room) {
  return of_fitting_size<ProjectedSearch>(csp, formula, weights, room);
}

}  // namespace sumout::domain
