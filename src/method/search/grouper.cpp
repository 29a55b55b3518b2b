#include "method/search/grouper.hpp"

#include <algorithm>

namespace sumout::search {

Grouper::Grouper(std::size_t terms_in_a_group) : size_(terms_in_a_group) {
  assert(size_ >= 1 && size_ <= kLargestGroup);
}

void Grouper::shorten(std::vector<Gate>& terms, std::size_t first, Gate decision, const Provide& provide) {
  if (!is_long(terms.size() - first)) return;
  // What a literal implies comes before it, so that a proof's lemma for a group rests on few literals.
  std::vector<Gate> given(terms.rbegin(), terms.rend() - static_cast<std::ptrdiff_t>(first));
  ticks_ += 40 * given.size();
  terms.resize(first);
  places_.resize(std::max(places_.size(), std::size_t{std::ranges::max(given)} + 1));
  if (std::erase(given, decision) != 0) terms.push_back(decision);

  const std::vector<std::span<const Gate>> runs = find_runs(given);
  Place next{++products_, 0};
  for (const std::span<const Gate> run : runs) {
    add_groups(run, terms, provide);
    for (const Gate term : run) places_[term] = {next.product, next.index++};
  }
  for (const Gate term : given) {
    if (places_[term].product == next.product) continue;
    terms.push_back(term);
    places_[term] = {next.product, next.index++};
  }
}

// A *run* has the terms that last stood in one product, in their order there. The longest comes first, and those too
// short to gain from groups are left out.
std::vector<std::span<const Grouper::Gate>> Grouper::find_runs(std::span<const Gate> terms) {
  sorted_.clear();
  std::ranges::copy_if(terms, std::back_inserter(sorted_), [&](Gate term) { return places_[term].product != 0; });
  std::ranges::sort(sorted_, {},
                    [&](Gate term) { return std::uint64_t{places_[term].product} << 32 | places_[term].index; });
  std::vector<std::span<const Gate>> runs;
  for (auto start = sorted_.begin(); start != sorted_.end();) {
    const std::uint32_t product = places_[*start].product;
    const auto end = std::find_if(start, sorted_.end(), [&](Gate term) { return places_[term].product != product; });
    if (const std::span<const Gate> run(start, end); run.size() >= 2 * size_) runs.push_back(run);
    start = end;
  }
  std::ranges::sort(runs, std::greater{}, [](std::span<const Gate> run) { return std::pair(run.size(), run[0]); });
  return runs;
}

void Grouper::add_groups(std::span<const Gate> run, std::vector<Gate>& terms, const Provide& provide) {
  Inputs inputs;
  inputs.fill(kNone);
  for (; run.size() >= size_; run = run.subspan(size_)) {
    std::ranges::copy(run.first(size_), inputs.begin() + 1);
    Gate& group = groups_.try_emplace(inputs, kNone).first->second;
    if (!provide(group, std::span(inputs).first(1 + size_).subspan(inputs[0] == kNone ? 1 : 0))) break;
    inputs[0] = group;
  }
  if (inputs[0] != kNone) terms.push_back(inputs[0]);
  terms.insert(terms.end(), run.begin(), run.end());
}

}  // namespace sumout::search
