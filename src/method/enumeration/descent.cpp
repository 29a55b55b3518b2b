#include "method/enumeration/descent.hpp"

namespace sumout::enumeration {

bool Descent::resume(Ticks& ticks) {
  const std::uint64_t cubes = sum_.cubes();
  const std::uint64_t conflicts = solver_.conflicts();
  while (!is_finished_ && !ticks.exhausted()) {
    const double before = ticks.spent();
    const Solver::Answer answer = find_model(ticks);
    is_solving_ = answer == Solver::Answer::unknown;
    if (!is_solving_ && !path_.empty()) {
      records_.resize(std::max(records_.size(), path_.size()));
      records_[path_.size() - 1].tried += 1;
      records_[path_.size() - 1].with_models += answer == Solver::Answer::yes ? 1 : 0;
    }
    if (answer == Solver::Answer::yes) take_cube(ticks);
    ticks.spend(100);
    spent_ += ticks.spent() - before;
    is_finished_ = !is_solving_ && !negate_last_step();
  }
  tally_.cubes += sum_.cubes() - cubes;
  tally_.conflicts += solver_.conflicts() - conflicts;
  memory_.resize(bytes_at_start_ + 2 * solver_.state().bytes() + sum_.bytes());
  return is_finished_;
}

Worker::Gift Descent::give_away() {
  const auto open = std::ranges::find(path_, false, &Step::is_negated);
  if (open == path_.end()) return {};
  std::vector<Lit> path;
  for (auto step = path_.begin(); step <= open; ++step) path.push_back(step->lit ^ (step == open));
  open->is_negated = true;
  return [path](Worker& taker, Ticks&) { static_cast<Descent&>(taker).take(path); };
}

void Descent::take(std::span<const Lit> path) {
  assert(path_.empty() && !is_solving_);
  for (const Lit lit : path) {
    path_.push_back({lit, true, spent_});
    solver_.push(lit);
  }
  is_finished_ = false;
}

// After a yes the witness is a model within the path, and the solver has propagated the path and nothing else.
Solver::Answer Descent::find_model(Ticks& ticks) {
  if (!is_solving_) {
    if (!solver_.assume(ticks)) return Solver::Answer::no;
    if (mend(ticks)) return Solver::Answer::yes;
    for (Var var = 0; var < task_.variables && sum_.cubes() != 0; ++var) {
      if (!witness_.is_free(var)) solver_.prefer(witness_.true_literal(var));
    }
    ticks.spend(task_.variables);
  }
  const double before = ticks.spent();
  const Solver::Answer answer = solver_.solve(ticks);
  if (answer == Solver::Answer::yes) {
    witness_.try_to_mend(solver_.state(), 0, ticks);
    assert(witness_.is_model());
    solver_.assume(ticks);
  }
  constexpr double kShareForFailedMending = 0.1;
  solved_ += answer == Solver::Answer::unknown ? 0 : 1;
  spent_solving_ += ticks.spent() - before;
  mending_balance_ += kShareForFailedMending * (ticks.spent() - before);
  return answer;
}

// Local search goes on for as long as it saves more of the solver's ticks than it takes.
bool Descent::mend(Ticks& ticks) {
  constexpr double kEffort = 0.4;  // As a share of a call to the solver.
  if (solved_ == 0 || mending_balance_ < 0) return false;
  const double before = ticks.spent();
  const double saving = spent_solving_ / static_cast<double>(solved_);
  const bool is_mended = witness_.try_to_mend(solver_.state(), kEffort * saving, ticks);
  mending_balance_ += (is_mended ? saving : 0) - (ticks.spent() - before);
  return is_mended;
}

void Descent::take_cube(Ticks& ticks) {
  const Propagator& state = solver_.state();
  const double before = ticks.spent();
  witness_.generalise(state, (spent_ - spent_generalising_) / static_cast<double>(sum_.cubes() + 1), ticks);
  spent_generalising_ += ticks.spent() - before;
  sum_.add(witness_, ticks);

  const auto is_needed = [&](Var var) { return !witness_.is_free(var) && state.is_open(Lit::of(var)); };
  to_branch_.clear();
  std::ranges::copy_if(task_.support, std::back_inserter(to_branch_), is_needed);
  // Variables of recent conflicts come first, so that the others follow from them by propagation.
  std::ranges::stable_sort(to_branch_, std::greater(), [&](Var var) { return solver_.activity(var); });
  ticks.spend(3 * task_.support.size());
  for (const Var var : to_branch_) {
    if (!is_needed(var)) continue;
    path_.push_back({witness_.true_literal(var), false, spent_});
    solver_.push(path_.back().lit);
    [[maybe_unused]] const bool is_consistent = solver_.assume(ticks);
    assert(is_consistent);
  }
}

// Drops the steps whose two values are both done, and negates the last of the others. Returns false if there is none.
bool Descent::negate_last_step() {
  for (; !path_.empty(); path_.pop_back()) {
    solver_.pop();
    Step& step = path_.back();
    if (step.is_negated) continue;
    step = {~step.lit, true, step.spent_before};
    solver_.push(step.lit);
    return true;
  }
  return false;
}

// From the end of the path to its start, we estimate the ticks for all that lies below each step. A value that is still
// to come costs as much as its sibling if it has models, and it has them as often as those at nearby depths had.
double Descent::share_left() const {
  if (is_finished_) return 0;
  constexpr double kWeightOfADepth = 0.15;
  double chance = 0.5;
  double to_come = spent_ / static_cast<double>(sum_.cubes() + 1);
  for (std::size_t depth = path_.size(); depth-- > 0;) {
    if (depth < records_.size() && records_[depth].tried > 0)
      chance += kWeightOfADepth * (records_[depth].with_models / records_[depth].tried - chance);
    if (!path_[depth].is_negated) to_come += chance * (spent_ - path_[depth].spent_before + to_come);
  }
  return to_come;
}

}  // namespace sumout::enumeration
