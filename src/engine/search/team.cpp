#include "engine/search/team.hpp"

#include <algorithm>

#include "control/parallel.hpp"

namespace sumout::search {

Team::Team(Search& first, std::size_t most_members, std::function<Search&()> hire, double ticks_to_hire)
    : members_{{&first, true}}, most_members_(most_members), hire_(std::move(hire)), ticks_to_hire_(ticks_to_hire) {}

double Team::progress() const {
  double left = 0;
  for (const Member& member : members_) left += member.is_busy ? member.search->share_left() : 0;
  return 1 - left;
}

Team::Member* Team::find_idle() {
  const auto idle = std::ranges::find(members_, false, &Member::is_busy);
  if (idle != members_.end()) return &*idle;
  const std::size_t size = members_.size();
  if (size == most_members_ || spent_ < 16 * ticks_to_hire_ * static_cast<double>(size)) return nullptr;
  return &members_.emplace_back(Member{&hire_()});
}

void Team::deal() {
  const auto offer = [](const Member& member) { return member.is_busy ? member.search->share_to_give() : 0; };
  while (true) {
    const Member giver = *std::ranges::max_element(members_, {}, offer);
    Member* const taker = offer(giver) > 0 ? find_idle() : nullptr;
    if (taker == nullptr) return;
    taker->search->take(giver.search->give_away());
    taker->is_busy = true;
    ++branches_given_;
    calm_ = 0;
  }
}

// A member that ends its branch idles for the rest of the spell, and all wait for the slowest. Spells are short enough
// for the first to cost little, and long enough for the second.
std::optional<Number> Team::resume(Ticks& ticks) {
  if (most_members_ == 1) return members_[0].search->resume(ticks);
  while (!ticks.exhausted()) {
    deal();
    std::vector<Member*> busy;
    for (Member& member : members_) {
      if (member.is_busy) busy.push_back(&member);
    }
    const double wanted = std::min(std::max(calm_ / 8, 6 * overshoot_), spent_ / 32 / static_cast<double>(busy.size()));
    const double spell =
        std::min(std::max(wanted, ticks_to_hire_ / 16), ticks.left() / static_cast<double>(busy.size())) + 1;
    const auto work = [&](std::size_t index) {
      Ticks own(ticks.budget(), spell);
      busy[index]->count = busy[index]->search->resume(own);
      busy[index]->spent = own.spent();
    };
    busy.size() == 1 ? work(0) : parallel_for(busy.size(), work);
    calm_ += spell;
    overshoot_ *= 0.75;
    for (Member* member : busy) {
      overshoot_ += 0.25 * std::max(member->spent - spell, 0.0) / static_cast<double>(busy.size());
      spent_ += member->spent;
      ticks.spend(static_cast<std::size_t>(member->spent));
      member->is_busy = !member->count;
      sum_ += member->count.value_or(0);
    }
    if (std::ranges::none_of(members_, &Member::is_busy)) return sum_;
  }
  return std::nullopt;
}

}  // namespace sumout::search
