// How a search works with others: it gives branches away, joins their results, and passes on what it has found.
#include "method/search/search.hpp"

namespace sumout::search {

double Search::share_left() const {
  double left = share_;
  double share = share_;
  for (const Frame& frame : std::span(frames_).subspan(std::min<std::size_t>(frames_.size(), 1))) {
    if (frame.phase == Phase::first || frame.phase == Phase::second) share /= 2;
    if (frame.phase == Phase::second) left -= share;
  }
  return left;
}

RoundedCount Search::finished_part() const {
  if (!only_counts()) return {0};
  Number part;
  if (!has_ended_) {
    part = frames_.back().earlier;
    for (std::size_t index = frames_.size() - 1; index-- > 0;) {
      const Frame& frame = frames_[index];
      part =
          frames_[index + 1].pending_size == frame.pending_size ? frame.earlier + frame.product * part : frame.earlier;
    }
  }
  return {finished_ + factor_ * part, Roundings::of_search(formula_.variables(), branches_)};
}

// A count is right once all that was beside or above it is known to have a model. That holds for all counts from before
// a frame's current branch if its first branch had a model, and no component waits.
std::size_t Search::certain_entries() const {
  if (has_ended_) return cache_.size();
  std::size_t mark = frames_.front().cache_size;
  for (const Frame& frame : frames_) {
    if (frame.pending_size != 0) break;
    if (!frame.earlier.is_zero()) mark = frame.cache_size;
  }
  return mark;
}

void Search::share_findings(Ticks& ticks) {
  constexpr std::size_t kTicksToShare = 150;
  if (is_sharing_) {
    cache_.for_each_to_share(certain_entries(), [&](Component component, std::uint32_t hash, const Number& count) {
      if (!choices_.is_choice(component)) commons_.add(component, hash, count);
      ticks.spend(kTicksToShare + component.key().size());
    });
  }
  for (const std::span<const Lit> clause : commons_.exchange(std::exchange(to_share_, {}), clauses_seen_)) {
    if (!learner_.try_add_implied(clause)) put_off_.add(clause);
  }
}

// Goes down through a frame that has only its last component left. The first frame's decision is on the path already.
void Search::follow(const Frame& frame, Number& factor, std::vector<Lit>& path, std::vector<Path>& finished) const {
  if (keeps_paths_ && &frame != frames_.data() && (frame.phase == Phase::first || frame.phase == Phase::second)) {
    path.push_back(frame.decision);
    if (frame.phase == Phase::second) {
      finished.push_back({path, factor * frame.earlier});
      path.back() = ~frame.decision;
    }
  }
  factor *= frame.product;
}

void Search::list_paths(std::vector<Path>& paths) const {
  paths.insert(paths.end(), finished_paths_.begin(), finished_paths_.end());
  if (has_ended_) return;
  Number factor = factor_;
  Path& open = paths.emplace_back(Path{path_});
  std::vector<Path> finished;
  for (const Frame& frame : frames_) {
    if (frame.pending_size != 0) break;
    follow(frame, factor, open.decisions, finished);
  }
  paths.insert(paths.end(), finished.begin(), finished.end());
}

// Only a frame with no component waiting beside or above it will do. All else in its branch is then known to have a
// model, and its count is known too. So this worker keeps just that frame's first branch, and a fork holds the rest.
Worker::Gift Search::give_away() {
  const auto is_open = [](const Frame& frame) { return frame.pending_size != 0 || frame.phase == Phase::first; };
  const auto frame = std::ranges::find_if(frames_, is_open);
  if (frame == frames_.end() || frame->pending_size != 0 || !may_give() || !start_sharing()) return {};
  wires_at_gift_ = recorder_.own().wires();
  assert(frame != frames_.begin() && !prover_);
  const std::size_t certain = std::min(certain_entries(), frame->cache_size);
  std::vector<Held> held;
  for (auto each = frames_.begin(); each <= frame; ++each) {
    const auto terms = terms_.begin() + static_cast<std::ptrdiff_t>(each->terms_size);
    held.push_back({each->phase, each->is_choice, each->decision, outcome_of(each->earlier, each->is_choice)});
    if (each != frames_.begin() && each->phase != Phase::forced) share_ /= 2;
    if (each == frame) break;
    held.back().product = each->product;
    held.back().terms.assign(terms, terms_.begin() + static_cast<std::ptrdiff_t>(each[1].terms_size));
    if (!only_counts()) continue;
    finished_ += factor_ * each->earlier;
    follow(*each, factor_, path_, finished_paths_);
  }
  ++branches_;
  const std::span<const Lit> trail = state_.trail().first(frame->trail_size);
  const std::span<const Word> words = view(frame->component).key();
  const std::span<const Var> added = support_.added().first(frame->support_size);
  Branch branch{{trail.begin(), trail.end()},
                frame->decision,
                {words.begin(), words.end()},
                {added.begin(), added.end()},
                learner_.activities,
                Meeting::split(place_, std::move(held)),
                factor_,
                share_,
                branches_,
                path_};
  if (keeps_paths_) {
    branch.path.push_back(~frame->decision);
    path_.push_back(frame->decision);
  }
  branch.assignment.push_back(~frame->decision);
  base_level_ = frame->level + 1;
  frames_.erase(frames_.begin(), frame);
  frames_[0].phase = Phase::second;
  frames_[0].decision = ~frames_[0].decision;
  frames_[0].cache_size = certain;
  return [branch = std::move(branch)](Worker& taker, Ticks& ticks) { static_cast<Search&>(taker).take(branch, ticks); };
}

// Workers share no groups, so each gift can add a long product to the circuit. That must stay a small part of it.
bool Search::may_give() const {
  constexpr std::size_t kWiresForAVariable = 16;
  return !grouper_ || !grouper_->is_long(formula_.variables() / 4) ||
         recorder_.own().wires() > wires_at_gift_ + kWiresForAVariable * formula_.variables();
}

// The first to give a branch away also passes on all its best clauses.
bool Search::start_sharing() {
  if (is_sharing_) return true;
  if (!commons_.open()) return false;
  to_share_.append(learner_.best_clauses());
  cache_.limit(commons_.bytes_for_own_cache());
  is_sharing_ = true;
  Ticks ticks(budget_);
  share_findings(ticks);
  return true;
}

// Begins a branch with one frame, and returns false if propagation refutes the literals.
bool Search::assume(std::span<const Lit> literals, Ticks& ticks) {
  learner_.undo(0, 0);
  if (settings_.has_team) share_findings(ticks);
  for (const std::span<const Lit> clause : std::exchange(put_off_, {})) learner_.add_implied(clause);
  learner_.assert_units();
  const bool holds = state_.propagate() && std::ranges::all_of(literals, [&](Lit lit) {
                       if (!state_.is_open(lit)) return state_.is_true(lit);
                       state_.decide(lit);
                       return state_.propagate();
                     });
  base_level_ = state_.level();
  stack_.clear();
  pending_.clear();
  terms_.clear();
  support_.truncate(0);
  (frames_ = {{}}).front().cache_size = cache_.size();
  needs_expanding_ = true;
  has_ended_ = false;
  ticks.spend(formula_.variables() + state_.take_ticks());
  return holds;
}

void Search::drop_branch() {
  assert(only_counts());
  cache_.truncate(certain_entries());
  has_ended_ = true;
  total_.reset();
  place_ = {};
  finished_ = 0;
  factor_ = 1;
  share_ = 1;
  keeps_paths_ = true;
  path_.clear();
  finished_paths_.clear();
}

// Propagation does not bring back the formula's own units and its empty clause, so they are looked up again.
Worker::Gift Search::whole_under(std::vector<Lit> assumptions) {
  return [assumptions = std::move(assumptions)](Worker& taker, Ticks& ticks) {
    auto& search = static_cast<Search&>(taker);
    search.drop_branch();  // It may have been hired since.
    std::vector<Lit> literals = search.units_.value_or(std::vector<Lit>());
    literals.insert(literals.begin(), assumptions.begin(), assumptions.end());
    if (!search.assume(literals, ticks) || !search.units_) search.end_with({});
  };
}

// With the giver's activities it is likely to meet the same components.
void Search::take(const Branch& branch, Ticks& ticks) {
  const bool holds = assume(branch.assignment, ticks);
  learner_.activities = branch.activities;
  place_ = branch.place;
  factor_ = branch.factor;
  share_ = branch.share;
  path_ = branch.path;
  keeps_paths_ = !path_.empty();
  branches_ = std::max(branches_ + 1, branch.branches);
  stack_ = branch.component;
  support_.add(branch.added_support);
  Frame& frame = frames_.front();
  frame.phase = Phase::second;
  frame.decision = branch.decision;
  frame.is_choice = choices_.is_choice(view(frame.component));
  frame.support_size = support_.added().size();
  frame.stack_size = stack_.size();
  if (!holds) end_with({});
}

Outcome Search::outcome_of(const Number& value, bool is_choice) const {
  return is_choice && !value.is_zero() ? choices_[value] : Outcome{value};
}

Number Search::value_of(const Outcome& outcome, bool is_choice) {
  return is_choice && !outcome.count.is_zero() ? choices_.add(outcome) : outcome.count;
}

// Ends the held frames as if this worker had counted both branches of the last. None of them is cached, since their
// keys are gone.
Outcome Search::join(const std::vector<Held>& held, const Outcome& kept, const Outcome& given) {
  Number value;
  for (std::size_t index = held.size(); index-- > 0;) {
    const bool is_last = index + 1 == held.size();
    Frame& frame = (frames_ = {{}}).front();
    frame.phase = held[index].phase;
    frame.is_choice = held[index].is_choice;
    frame.decision = held[index].decision;
    frame.earlier = value_of(is_last ? kept : held[index].earlier, frame.is_choice);
    frame.product = is_last ? value_of(given, frame.is_choice) : held[index].product;
    if (!is_last) {
      terms_ = held[index].terms;
      multiply(value, held[index + 1].is_choice);
      close_product();
    }
    value = joined_branches(frame);
  }
  return outcome_of(value, held[0].is_choice);
}

// Its branch has this count.
void Search::end_with(Outcome outcome) {
  has_ended_ = true;
  if (only_counts()) finished_ += factor_ * outcome.count;
  if (keeps_paths_) finished_paths_.push_back({path_, factor_ * outcome.count});
  total_ = Meeting::deliver(
      std::exchange(place_, {}), std::move(outcome),
      [&](const auto& held, const Outcome& kept, const Outcome& given) { return join(held, kept, given); });
  if (!total_ || total_->count.is_zero() || only_counts()) return;
  recorder_.set_root(settings_.records ? as_gate(total_->count) : total_->gate);
}

}  // namespace sumout::search
