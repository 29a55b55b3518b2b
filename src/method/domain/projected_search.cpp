// The search on a CSP with hidden variables.
#include "evaluate/circuit_evaluator.hpp"
#include "method/domain/domain_search.hpp"

namespace sumout::domain {
namespace {

// An assignment has a bit for each shown variable, and then a 1, so that its last word is never 0.
using Assignment = std::span<const Word>;

bool bit_of(const Word* assignment, std::size_t place) { return (assignment[place / 64] >> place % 64 & 1) != 0; }

Word hash_of_assignment(Assignment assignment) {
  Word hash = 0;
  for (const Word word : assignment) hash = (std::rotl(hash, 29) ^ word ^ word >> 32) * 0x9e3779b97f4a7c15;
  return hash;
}

// The assignments lie in the slots themselves, since their length is known only at run time and they are very many.
class AssignmentSet {
 public:
  AssignmentSet(std::size_t words, Budget& budget, std::uint64_t room)
      : words_(words), budget_(budget), room_(room), memory_(budget) {}

  bool has(Assignment assignment) { return slot_for(assignment).back() != 0; }
  void insert(Assignment assignment) {
    assert(!has(assignment));
    std::ranges::copy(assignment, slot_for(assignment).begin());
    if (2 * ++size_ < std::size_t{1} << slot_bits_) return;
    const std::uint64_t bytes = 3 * slots_.size() * sizeof(Word);
    if (bytes > room_) budget_.out_of_memory();
    memory_.resize(bytes);
    const std::vector<Word> old = std::exchange(slots_, std::vector<Word>(words_ << ++slot_bits_));
    for (std::size_t start = 0; start < old.size(); start += words_) {
      const Assignment each(&old[start], words_);
      if (each.back() != 0) std::ranges::copy(each, slot_for(each).begin());
    }
  }
  void list_members(std::vector<const Word*>& result) const {
    for (std::size_t start = 0; start < slots_.size(); start += words_) {
      if (slots_[start + words_ - 1] != 0) result.push_back(&slots_[start]);
    }
  }

 private:
  std::span<Word> slot_for(Assignment assignment) {
    for (std::size_t index = hash_of_assignment(assignment) >> (64 - slot_bits_);;
         index = (index + 1) % (std::size_t{1} << slot_bits_)) {
      const std::span<Word> slot(&slots_[index * words_], words_);
      if (slot.back() == 0 || std::ranges::equal(slot, assignment, std::equal_to())) return slot;
    }
  }

  std::size_t words_;
  int slot_bits_ = 4;
  std::vector<Word> slots_ = std::vector<Word>(words_ << slot_bits_);
  std::size_t size_ = 0;
  Budget& budget_;
  std::uint64_t room_;
  Reservation memory_;
};

// For all workers. Each shard has a lock of its own.
class FoundAssignments {
 public:
  FoundAssignments(std::size_t words, const Context& context, std::uint64_t room) {
    constexpr std::size_t kShardsForATeam = 128;
    const std::size_t shards = context.repeats() ? 1 : kShardsForATeam;
    while (shards_.size() < shards) shards_.emplace_back(AssignmentSet(words, context.budget, room / shards));
  }

  // Whether it is new. It is then added, if so wished.
  bool is_new(Assignment assignment, bool adds) {
    constexpr int kBitsForSlots = 32;
    Shard& shard =
        shards_[(hash_of_assignment(assignment) << kBitsForSlots >> kBitsForSlots) * shards_.size() >> kBitsForSlots];
    const std::lock_guard lock(shard.mutex);
    if (shard.set.has(assignment)) return false;
    if (adds) shard.set.insert(assignment);
    return true;
  }
  [[nodiscard]] std::vector<const Word*> members() const {
    std::vector<const Word*> all;
    for (const Shard& shard : shards_) shard.set.list_members(all);
    return all;
  }

 private:
  struct alignas(kCacheLine) Shard {
    explicit Shard(AssignmentSet empty) : set(std::move(empty)) {}

    std::mutex mutex;
    AssignmentSet set;
  };

  std::deque<Shard> shards_;
};

// The gate for the sum of these different assignments, on the shown variables from `place` on.
Circuit::Gate add_assignments(std::span<const Word*> assignments, std::span<const Var> shown, std::size_t place,
                              Circuit& circuit, Reservation& memory) {
  assert(!assignments.empty());
  std::vector<Circuit::Gate> inputs;
  for (; place < shown.size(); ++place) {
    const auto is_true = [&](const Word* each) { return bit_of(each, place); };
    const std::span falses(std::partition(assignments.begin(), assignments.end(), is_true), assignments.end());
    if (falses.empty() || falses.size() == assignments.size()) {
      inputs.push_back(Circuit::literal(Lit::of(shown[place], falses.empty())));
      continue;
    }
    const std::span trues = assignments.first(assignments.size() - falses.size());
    const Circuit::Gate if_true = add_assignments(trues, shown, place, circuit, memory);
    const Circuit::Gate if_false = add_assignments(falses, shown, place, circuit, memory);
    inputs.push_back(circuit.add_sum(shown[place], if_true, if_false));
    break;
  }
  if (circuit.bytes() > memory.bytes()) memory.resize(circuit.is_full() ? UINT64_MAX / 2 : circuit.bytes() * 9 / 8);
  return circuit.add_product(inputs);
}

// Branching on all shown variables first would refute each of their assignments anew. So it takes the variables that
// propagate best, shown or not. A variable is *settled* once its values agree on the shown variables. When all are, the
// assignment is either known already, or one solution is enough to add it.
template <int kWords>
class ProjectedSearch final : public DomainSearch {
 public:
  ProjectedSearch(std::shared_ptr<const Csp> csp, const Formula& formula, const Context& context,
                  const std::shared_ptr<FoundAssignments>& of_team = nullptr)
      : DomainSearch(std::move(csp), formula, context),
        assignment_(std::ranges::count(formula.quantifiers, Quantifier::summed) / 64 + 1),
        found_(of_team ? of_team : std::make_shared<FoundAssignments>(assignment_.size(), context, room_)) {
    std::vector<std::size_t> place_of(formula.variables());
    for (Var var = 0; var < formula.variables(); ++var) {
      place_of[var] = shown_.size();
      if (!formula.is_hidden(var)) shown_.push_back(var);
    }
    for (std::size_t value = 0; value < csp_->literals.size(); ++value) {
      for (const Lit lit : csp_->literals[value]) {
        if (!lit.positive() || formula.is_hidden(lit.var())) continue;
        shown_by(value)[place_of[lit.var()] / 64] |= Word{1} << place_of[lit.var()] % 64;
        showing_[value / 64] |= Word{1} << value % 64;
      }
    }
    for (std::size_t value = 0; value < csp_->literals.size(); ++value) {
      for (std::size_t bit = 0; bit < 64; ++bit)
        alike_[value] |= Word{std::ranges::equal(shown_by(value), shown_by(value / 64 * 64 + bit))} << bit;
    }
    if (!of_team && !domains_.has_empty_domain()) expand(domains_.all(), {});
  }

  [[nodiscard]] std::unique_ptr<DomainSearch> colleague() const override {
    return std::make_unique<ProjectedSearch>(csp_, formula_, context_, found_);
  }
  [[nodiscard]] double share_left() const override { return share_ * (1 - part_done(frames_)); }
  std::shared_ptr<const Evaluator> evaluator(std::span<DomainSearch* const> /*workers*/) override {
    std::vector<const Word*> all = found_->members();
    Circuit circuit(formula_.variables());
    Reservation memory(budget_);
    circuit.set_root(add_assignments(all, shown_, 0, circuit, memory));
    return circuit_evaluator(std::move(circuit), 0);
  }

  bool resume(Ticks& ticks) override {
    while (!ticks.exhausted()) {
      Frame& frame = frames_.back();
      if (frame.has_untried()) {
        branch(frame);
        ticks.spend(std::exchange(work_, 0) * ticks_for_words(kWords));
      } else if (frames_.size() == 1) {
        part_ += {frame.sum, roundings()};
        return true;
      } else {
        frames_.end()[-2].sum = weights_.arithmetic().add(frames_.end()[-2].sum, frame.sum);
        frames_.pop_back();
      }
    }
    return false;
  }

  // One solution ends a settled frame, so its other values are not worth giving.
  Gift give_away() override {
    double share = share_;
    for (Frame& frame : frames_) {
      if (frame.is_settled || frame.taken == 0) break;
      if (frame.has_untried()) {
        Frame given = frame;
        given.sum = 0;
        given.taken = frame.untried.values = 0;
        return [given, share](Worker& taker, Ticks&) {
          static_cast<ProjectedSearch&>(taker).frames_.assign(1, given);
          static_cast<ProjectedSearch&>(taker).share_ = share;
        };
      }
      share *= frame.part();
    }
    return {};
  }

 private:
  using Set = typename Domains<kWords>::Set;

  struct Frame : Decision {
    Set left{};                 // Without the decision's variable.
    Set chosen{};               // A value of each variable that is assigned or settled.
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
    expand(left, frame.chosen);
  }

  [[gnu::flatten]] void expand(Set left, Set chosen) {
    work_ += 6;
    if (!domains_.propagate(left, chosen)) return;
    Field best;
    float least_cost = HUGE_VALF;
    const Set pairs = domains_.in_pairs(left);
    Field lone_unsettled;  // Without conflicts.
    bool has_linked_unsettled = false;
    for (int word = 0; word < kWords; ++word) {
      for (Word rest = left[word]; rest != 0; ++work_) {
        const Field field = domains_.first_field(word, rest, left);
        rest ^= field.values;
        const bool is_lone = !domains_.has_conflict(field, left);
        const bool settled = is_settled(field);
        if (settled) chosen[word] |= field.values & -field.values;
        if (is_lone && settled) left[word] ^= field.values;
        if (is_lone && !settled) lone_unsettled = field;
        if (is_lone) continue;
        has_linked_unsettled = has_linked_unsettled || !settled;
        if (best.values != 0 && field.size() > best.size()) continue;
        const float cost = domains_.cost(field, left, pairs);
        if (cost < least_cost || field.size() < best.size()) std::tie(best, least_cost) = std::pair(field, cost);
      }
    }
    const bool are_settled = !has_linked_unsettled && lone_unsettled.values == 0;
    if (!has_linked_unsettled && !are_settled) best = lone_unsettled;
    if (are_settled && !frames_.back().is_settled && !found_->is_new(read_assignment(chosen), false)) return;
    if (best.values == 0) return add_solution();
    left[best.word] ^= best.values;
    frames_.push_back({Decision(best), left, chosen, !is_settled(best), are_settled, 0});
  }

  [[nodiscard]] bool is_settled(Field field) const { return (field.values & ~alike_[field.first()]) == 0; }

  std::span<Word> shown_by(std::size_t value) { return {&shown_by_[value * assignment_.size()], assignment_.size()}; }

  Assignment read_assignment(const Set& chosen) {
    for (std::size_t part = 0; part < assignment_.size(); ++part) {
      Word bits = part + 1 < assignment_.size() ? 0 : Word{1} << shown_.size() % 64;
      for (int word = 0; word < kWords; ++word)
        for_each_value({word, chosen[word] & showing_[word]}, [&](int value) { bits |= shown_by(value)[part]; });
      assignment_[part] = bits;
    }
    return assignment_;
  }

  // Adds the assignment that was read last, unless another worker has. No other has been read since all variables
  // became settled.
  void add_solution() {
    while (frames_.back().is_settled) frames_.pop_back();
    if (!found_->is_new(assignment_, true)) return;
    Number weight = weights_.one();
    for (std::size_t place = 0; place < shown_.size(); ++place)
      weight *= weights_[Lit::of(shown_[place], bit_of(assignment_.data(), place))];
    frames_.back().sum = weights_.arithmetic().add(frames_.back().sum, weight);
    work_ += 10 + shown_.size() / 4;
  }

  Domains<kWords> domains_{*csp_};
  std::vector<Var> shown_;
  std::vector<Word> assignment_;
  // By value, as an assignment: the shown variables that it makes true.
  std::vector<Word> shown_by_ = std::vector<Word>(64 * kWords * assignment_.size());
  Set showing_{};                          // The values that make any true.
  std::array<Word, 64 * kWords> alike_{};  // By value: those of its word that make the same ones true.
  std::shared_ptr<FoundAssignments> found_;
  std::vector<Frame> frames_{1};
  std::size_t work_ = 0;  // In operations on sets, since ticks were last spent.
};

}  // namespace

std::unique_ptr<DomainSearch> projected_search(std::shared_ptr<const Csp> csp, const Formula& formula,
                                               const Context& context) {
  return of_fitting_size<ProjectedSearch>(std::move(csp), formula, context);
}

}  // namespace sumout::domain
