#include "front/fault_trees/common_causes.hpp"

#include "format/text.hpp"
#include "formula/size_limits.hpp"
#include "number/big.hpp"

namespace sumout::mef {
namespace {

using Id = Expressions::Id;

Number checked_factor(Arguments x) {
  if (!x[0].is_nonnegative() || 1 < x[0]) throw NoValue("must be from 0 to 1");
  return x[0];
}

// The first of the factors, which are often rounded.
Number checked_shares(Arguments x) {
  if (Number(1) / 10'000 < absolute(std::accumulate(x.begin(), x.end(), Number(-1))))
    throw NoValue("must add up to 1 in the phi-factor model");
  return x[0];
}

constexpr Operator kFactor{"factor", 1, 1, checked_factor};
constexpr Operator kDistribution{"distribution", 1, 1, checked_factor};
constexpr Operator kShares{"factors", 1, Operator::kMany, checked_shares};

class CommonCauses {
 public:
  CommonCauses(const Element& group, Terms& terms) : group_(group), terms_(terms), kind_(group.attribute("model")) {
    if (kind_ != "beta-factor" && kind_ != "MGL" && kind_ != "alpha-factor" && kind_ != "phi-factor")
      place_.fail("the model {} is not read; it must be beta-factor, MGL, alpha-factor or phi-factor", excerpt(kind_));
    for (const Element& child : group.children()) {
      if (child.kind() == "members") {
        for (const Element& member : child.children()) add_member(member);
      } else if (child.kind() == "distribution" && total_ == kNone) {
        total_ = model_.expressions.apply(kDistribution, {terms.expression(child.children(1, 1)[0])}, child.place());
      } else {
        for (const Element& factor : child.kind() == "factors" ? child.children() : std::vector{child})
          add_factor(factor);
      }
    }
    for (const auto& [level, factor] : by_level_) {
      if (level != first_level() + std::ssize(factors_))
        place_.fail("the factors' levels must rise from {}, with no gap", first_level());
      factors_.push_back(factor);
    }
    if (members_.size() < 2 || total_ == kNone || factors_.empty())
      place_.fail("a common-cause group needs two or more <members>, a <distribution> and a <factor>");
    if (factors_.size() > (kind_ == "beta-factor" ? 1 : members_.size() - (kind_ == "MGL" ? 1 : 0)))
      place_.fail("the group has too many factors for its model and its {} members", members_.size());
  }

  void add_events() {
    std::vector<std::vector<Lit>> causes(members_.size());
    for (std::size_t size = 1; size <= members_.size(); ++size) {
      const Id share = share_of_a_set(size);
      if (share == kNone) continue;
      const Id probability = terms_.apply("mul", {share, total_}, place_);
      std::vector<std::uint8_t> is_in_set(members_.size());
      std::fill_n(is_in_set.begin(), size, 1);
      do {
        add_event(is_in_set, probability, causes);
      } while (std::ranges::prev_permutation(is_in_set).found);
    }
    for (std::size_t member = 0; member < members_.size(); ++member)
      model_.events[members_[member]].occurs = model_.logic.any_of(std::move(causes[member]));
  }

 private:
  [[nodiscard]] std::int64_t first_level() const { return kind_ == "MGL" ? 2 : 1; }

  void add_member(const Element& reference) {
    Event& member = model_.events[members_.emplace_back(terms_.catalogue.find(Space::event, reference))];
    if (member.kind != Event::Kind::basic)
      reference.place().fail("{} is already in a common-cause group", excerpt(member.name));
    if (member.probability != kNone)
      reference.place().fail("{} has a probability of its own, but its group gives it one; remove the first",
                             excerpt(member.name));
    member.kind = Event::Kind::gate;
  }

  void add_factor(const Element& factor) {
    if (factor.kind() != "factor") factor.refuse("where a <factor> must stand");
    factor.allow_only({"level"});
    if (factor.has("level") && kind_ != "beta-factor") next_level_ = factor.count("level");
    const Id value = model_.expressions.apply(kFactor, {terms_.expression(factor.children(1, 1)[0])}, factor.place());
    if (!by_level_.emplace(next_level_++, value).second) factor.place().fail("this level has a factor already");
  }

  Id constant(Number value) { return model_.expressions.constant(std::move(value)); }
  Id complement(Id factor) { return terms_.apply("sub", {constant(1), factor}, place_); }

  // The part of a member's probability that one set of this size has. It is kNone if there are no such sets.
  Id share_of_a_set(std::size_t size) {
    if (kind_ == "beta-factor")
      return size == 1 ? complement(factors_[0]) : size == members_.size() ? factors_[0] : kNone;
    if (size > factors_.size() + (kind_ == "MGL" ? 1 : 0)) return kNone;
    std::vector<Id> parts = factors_;
    if (kind_ == "phi-factor") {
      std::swap(parts[0], parts[size - 1]);
      return model_.expressions.apply(kShares, parts, place_);
    }
    mpz_class sets_of_a_member;
    mpz_bin_uiui(sets_of_a_member.get_mpz_t(), members_.size() - 1, size - 1);
    const Id sets = constant(from_integer(sets_of_a_member));
    if (kind_ == "MGL") {
      parts.resize(size - 1);
      parts.push_back(size <= factors_.size() ? complement(factors_[size - 1]) : constant(1));
      return terms_.apply("div", {terms_.apply("mul", parts, place_), sets}, place_);
    }
    for (std::int64_t level = 1; Id & part : parts) part = terms_.apply("mul", {constant(level++), part}, place_);
    return terms_.apply("div", {parts[size - 1], terms_.apply("add", parts, place_), sets}, place_);
  }

  void add_event(std::span<const std::uint8_t> is_in_set, Id probability, std::span<std::vector<Lit>> causes) {
    if (++sets_ > kMaxCommonCauses)
      place_.fail("the group stands for more basic events than the limit of {}", kMaxCommonCauses);
    const Lit occurs = model_.logic.add_input();
    std::string name;
    for (std::size_t member = 0; member < members_.size(); ++member) {
      if (is_in_set[member] == 0) continue;
      name += (name.empty() ? '[' : ' ') + model_.events[members_[member]].name;
      causes[member].push_back(occurs);
    }
    terms_.intake.keep_growing(sizeof(Event) + 2 * name.size() + label_.size());
    model_.event_of[occurs.var()] = static_cast<std::uint32_t>(model_.events.size());
    model_.events.push_back({name + ']', label_, Event::Kind::basic, place_, occurs, probability});
  }

  const Element& group_;
  Terms& terms_;
  RiskAccess::Data& model_ = terms_.model;
  Place place_ = group_.place();
  std::string label_ = group_.label();
  std::string kind_;
  std::vector<std::uint32_t> members_;
  Id total_ = kNone;
  std::map<std::int64_t, Id> by_level_;
  std::int64_t next_level_ = first_level();  // For a factor that names none.
  std::vector<Id> factors_;
  std::uint64_t sets_ = 0;
};

}  // namespace

void add_common_causes(const Element& group, Terms& terms) { CommonCauses(group, terms).add_events(); }

}  // namespace sumout::mef
