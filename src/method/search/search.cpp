#include "method/search/search.hpp"

#include <algorithm>
#include <cfloat>

#include "control/tuning.hpp"
#include "simplify/reduction.hpp"

namespace sumout::search {

// The formula's clauses by length and its linear constraints, and propagation over them.
struct Search::Clauses {
  Clauses(const Formula& formula, const Settings& settings, Budget& budget) : state(formula.variables()) {
    std::vector<Lit> literals;
    Lists<Lit> of_linears;
    for (const Linear& linear : formula.linears) {
      Linear normal = normal_form(linear);
      if (!add_as_few_clauses(normal, of_linears)) linears.add(std::move(normal));
    }
    for (std::uint32_t index = 0; index < formula.clauses.size() + of_linears.size(); ++index) {
      const std::span<const Lit> clause =
          index < formula.clauses.size() ? formula.clauses[index] : of_linears[index - formula.clauses.size()];
      literals.assign(clause.begin(), clause.end());
      if (!normalise_clause(literals)) continue;
      if (!state.add_for_good(literals)) is_refuted = true;
      if (literals.size() == 1) units.push_back(literals[0]);
      if (literals.size() >= 2) (literals.size() == 2 ? binaries : longer).add(literals);
    }
    Ticks ticks(budget);
    // A proof must give each hidden variable a value, and a circuit each shown one.
    using Kinds = LooseEnds::Kinds;
    const bool has_none = settings.proof != nullptr || !budget.tuning().loose_ends;
    loose_ends.emplace(formula, binaries, longer, linears,
                       has_none           ? Kinds::none
                       : settings.records ? Kinds::hidden
                                          : Kinds::all,
                       ticks);
    long_clauses = longer.size();
    for (const Linear& linear : linears) longer.add(linear.literals);
    if (!linears.empty()) state.set_linears(linears);
  }

  Propagator state;
  Lists<Lit> binaries;
  Lists<Lit> longer;  // The long clauses, and then the scopes of the linear constraints.
  std::uint32_t long_clauses = 0;
  Linears linears;
  std::optional<LooseEnds> loose_ends;
  std::vector<Lit> units;
  bool is_refuted = false;
};

Search::Search(const Formula& formula, Clauses clauses, const Weights& weights, Commons& commons, Budget& budget,
               Settings settings)
    : formula_(formula),
      weights_(weights),
      settings_(settings),
      budget_(budget),
      commons_(commons),
      one_(weights.one()),
      shown_((formula.variables() + 63) / 64),
      state_(std::move(clauses.state)),
      learner_(state_, formula.variables(), tuning_),
      satisfier_(state_, learner_, formula.variables(), static_cast<std::uint64_t>(tuning_.restart_conflicts)),
      splitter_(formula.variables(), clauses.binaries, std::move(clauses.longer),
                {state_, clauses.linears, clauses.long_clauses}, *clauses.loose_ends, tuning_),
      support_(formula, tuning_.sat_mode, std::move(clauses.loose_ends->gate_inputs)),
      choices_(formula),
      cache_(commons.bytes_for_own_cache(), budget),
      memory_(budget),
      frames_(1),
      recorder_(only_counts() ? 0 : formula.variables(), commons.blocks_of_gates) {
  assert(!settings.records || !choices_.is_used());
  frames_[0].is_choice = choices_.is_used();
  if (clauses.is_refuted) {
    end_with({});
  } else {
    units_ = std::move(clauses.units);
  }
}

// What search holds for the clauses and variables of a formula.
static std::uint64_t bytes_to_search(const Formula& formula) {
  return 100 * formula.literals() + 400 * std::size_t{formula.variables()};
}

// Refuses before those structures are built.
static const Formula& if_it_fits(const Formula& formula, const Budget& budget) {
  if (bytes_to_search(formula) > budget.memory_left()) budget.out_of_memory();
  return formula;
}

Search::Search(const Formula& formula, const Lists<Lit>& implied, const Weights& weights, std::vector<float> priority,
               Settings settings, Commons& commons, Budget& budget)
    : Search(formula, Clauses(if_it_fits(formula, budget), settings, budget), weights, commons, budget, settings) {
  assert(formula.xors.empty() && priority.size() == formula.variables());
  priority_ = std::move(priority);
  assert(settings.records || !settings.groups);
  if (settings.groups) grouper_.emplace(static_cast<std::size_t>(tuning_.group_terms));
  may_turn_.assign(formula.variables(), settings.groups);
  if (settings.proof != nullptr) start_proof();
  if (settings.has_team) {
    learner_.report_to([this](std::span<const Lit> clause) {
      if (!clause.empty() && static_cast<double>(clause.size()) <= tuning_.longest_shared_clause) to_share_.add(clause);
    });
  }
  for (const std::span<const Lit> clause : implied) learner_.add_implied(clause);
  learner_.assert_units();
  for (Var var = 0; var < formula.variables(); ++var) {
    free_weights_.push_back(settings.records ? as_count(recorder_.own().either(var)) : weights.sum(var));
    for (const Lit lit : {Lit::of(var), ~Lit::of(var)})
      is_weighted_.push_back((settings.records ? formula.is_hidden(var) && !prover_ : weights[lit].is_one()) ? 0 : 1);
    if (!formula.is_hidden(var)) shown_[var / 64] |= Word{1} << var % 64;
  }
}

void Search::start_proof() {
  assert(settings_.records && !settings_.has_team && !has_ended_ && formula_.is_defined.empty());
  prover_.emplace(*settings_.proof, std::vector(settings_.names.begin(), settings_.names.end()), formula_,
                  recorder_.own(), state_, static_cast<std::size_t>(tuning_.group_terms));
  learner_.report_to([this](std::span<const Lit> clause) {
    if (clause.empty()) return prover_->deriver().refute();
    prover_->deriver().add_learnt(clause);
  });
  state_.restrict_later_clauses([this](Var var) {
    return frames_.size() == 1 || (!state_.is_open(Lit::of(var)) && state_.level_of(var) == 0) ||
           splitter_.touches(view(frames_.back().component), var);
  });
}

bool Search::resume(Ticks& ticks) {
  while (!has_ended_ && !ticks.exhausted()) {
    if (steps_++ % 1024 == 0) {
      if (recorder_.is_full()) ticks.budget().out_of_memory();
      memory_.resize(state_.bytes() + recorder_.own().bytes() + sizeof(Word) * stack_.capacity() +
                     bytes_to_search(formula_) + choices_.bytes() + (prover_ ? prover_->bytes() : 0) +
                     (grouper_ ? grouper_->bytes() : 0));
      ticks.budget().progress("search: {} decisions, {} conflicts", statistics_.decisions, learner_.conflicts());
    }
    const double before = ticks.spent();
    step(ticks);
    ticks.spend(100 + state_.take_ticks() + learner_.take_ticks() + splitter_.take_ticks() +
                (grouper_ ? grouper_->take_ticks() : 0));
    spent_ += ticks.spent() - before;
  }
  if (settings_.has_team) share_findings(ticks);
  return has_ended_;
}

void Search::step(Ticks& ticks) {
  const Frame& frame = frames_.back();
  if (frame.phase == Phase::satisfy || frame.phase == Phase::probe) return run_satisfier(ticks);
  if (needs_expanding_) return state_.propagate() ? expand() : recover(learner_.learn());
  assert(pending_.size() >= frame.pending_size && state_.level() >= frame.level);
  if (frame.product.is_zero() || pending_.size() == frame.pending_size) return end_branch();
  const Pending component = pending_.back();
  pending_.pop_back();
  visit(component, ticks);
}

// Weighs the branch's literals and free variables, and lists its components, to be visited smallest first. Learnt
// clauses may have set variables of other components, which are not this frame's to weigh.
void Search::expand() {
  needs_expanding_ = false;
  Frame& frame = frames_.back();
  const std::optional<Component> whole = stack_.empty() ? std::nullopt : std::optional(view(frame.component));
  if (whole) {
    splitter_.load(*whole);
  } else {
    splitter_.load_everything();
  }
  frame.product = one_;
  for (const Lit lit : state_.trail().subspan(frame.trail_size)) {
    if (splitter_.assign(lit)) weigh(lit);
  }
  splitter_.review_linears();
  variables_.clear();
  splitter_.drop_loose_ends(variables_);
  statistics_.loose_ends += variables_.size();
  for (const Var var : variables_) {
    support_.note_loose_end(var);
    if (is_weighted_[Lit::of(var).code] != 0) frame.product *= weights_[Lit::of(var)];
  }
  variables_.clear();
  splitter_.split(whole, stack_, pending_, variables_);
  for (const Var var : variables_) weigh_free(var);
  const std::span<Pending> parts = std::span(pending_).subspan(frame.pending_size);
  for (const Pending& part : parts) {
    cache_.prefetch(part.hash);
    if (is_sharing_) commons_.prefetch(part.hash);
  }
  std::ranges::sort(parts, std::greater{}, [](const Pending& part) { return std::pair(part.variables, part.hash); });
  put_long_product_last();
}

// A product can share the groups of shorter ones that were recorded before it, and the other branch may have those.
void Search::put_long_product_last() {
  Frame& frame = frames_.back();
  const std::size_t terms = terms_.size() - frame.terms_size + pending_.size() - frame.pending_size;
  if (frame.phase != Phase::first || frame.is_turned || !grouper_ || !grouper_->is_long(terms)) return;
  if (!may_turn_[frame.decision.var()]) return;
  rewind(frame);
  frame.is_turned = true;
  frame.decision = ~frame.decision;
  state_.decide(frame.decision);
  learner_.assert_units();
  needs_expanding_ = true;
}

// Swapping the two branches of a frame departs from the saved phases, which lead past conflicts. If the swap could be
// repeated after a conflict, search might never get past it.
void Search::forbid_last_turn() {
  const auto turned = std::find_if(frames_.rbegin(), frames_.rend(),
                                   [](const Frame& frame) { return frame.is_turned && frame.phase == Phase::first; });
  if (turned != frames_.rend()) may_turn_[turned->decision.var()] = false;
}

inline void Search::weigh_free(Var var) {
  if (formula_.is_maximised(var)) return weigh(Lit::of(var, weights_.of(var, 0) < weights_.of(var, 1)));
  if (!formula_.is_hidden(var) || prover_) multiply(free_weights_[var]);
}

inline void Search::weigh(Lit lit) {
  if (choices_.is_used() && formula_.is_maximised(lit.var())) terms_.push_back(Circuit::literal(lit));
  if (is_weighted_[lit.code] == 0) return;
  if (settings_.records) {
    terms_.push_back(Circuit::literal(lit));
  } else {
    frames_.back().product *= weights_[lit];
  }
}

void Search::weigh_model() {
  Frame& frame = frames_.back();
  frame.product = one_;
  const SparseBits variables = view(frame.component).variables();
  for (std::uint32_t i = 0; i < variables.size; ++i) {
    const std::uint32_t index = variables.index(i);
    for (Word bits = variables.words[i] & (prover_ ? ~Word{0} : shown_[index]); bits != 0; bits &= bits - 1) {
      const Lit lit = Lit::of(64 * index + std::countr_zero(bits));
      weigh(lit ^ state_.is_false(lit));
    }
  }
}

void Search::multiply(const Number& count, bool is_choice) {
  if (is_choice && !count.is_zero()) {
    terms_.push_back(choices_[count].gate);
    frames_.back().product *= choices_[count].count;
  } else if (settings_.records && !count.is_zero()) {
    terms_.push_back(as_gate(count));
  } else {
    frames_.back().product *= count;
  }
}

void Search::visit(const Pending& component, Ticks& ticks) {
  assert(component.variables >= 2 && view(component).is_canonical(component.variables));
  ticks.spend(100 + 2 * view(component).key().size());
  const Number* const count = cache_.find(view(component), component.hash);
  const bool is_choice = choices_.is_choice(view(component));
  const std::optional<Number> shared =
      count == nullptr && is_sharing_ ? commons_.find(view(component), component.hash) : std::nullopt;
  if (count != nullptr || shared) {
    ++statistics_.cache_hits;
    statistics_.shared_hits += shared ? 1 : 0;
    multiply(shared ? *shared : *count, is_choice);
    return;
  }
  const bool is_sum = !is_choice && support_.meets(view(component).variables());

  Frame& frame = frames_.emplace_back();
  frame.component = component;
  frame.trail_size = static_cast<std::uint32_t>(state_.trail().size());
  frame.level = state_.level();
  frame.stack_size = stack_.size();
  frame.pending_size = pending_.size();
  frame.terms_size = terms_.size();
  frame.support_size = support_.added().size();
  frame.cache_size = cache_.size();
  frame.began_at = spent_;
  frame.is_choice = is_choice;
  if (is_sum || is_choice) return branch();
  frame.phase = Phase::satisfy;
  ++statistics_.sat_calls;
  satisfier_.start(view(component));
}

Var Search::choose_variable(Component component) {
  splitter_.load(component);
  const SparseBits variables = component.variables();
  const std::vector<Word>& candidates = frames_.back().is_choice ? choices_.members() : shown_;
  Var best = kNone;
  float best_score = -1;
  // High variables are removed late, so the best tend to come first, and spare the others the count of their clauses.
  for (std::uint32_t i = variables.size; i-- > 0;) {
    const std::uint32_t index = variables.index(i);
    for (Word bits = variables.words[i] & candidates[index]; bits != 0;) {
      const int bit = 63 - std::countl_zero(bits);
      bits ^= Word{1} << bit;
      const Var var = 64 * index + bit;
      auto score = static_cast<float>(priority_[var] + tuning_.conflict_score * learner_.activities[var]);
      if (score + static_cast<float>(splitter_.most_frequency(var)) <= best_score) continue;
      score += static_cast<float>(splitter_.frequency(var));
      if (score > best_score) std::tie(best, best_score) = std::pair(var, score);
    }
  }
  assert(best != kNone && state_.is_open(Lit::of(best)));
  splitter_.unload();
  return best;
}

void Search::branch() {
  Frame& frame = frames_.back();
  ++statistics_.decisions;
  learner_.activities.decay(tuning_.activity_decay);
  assert(!std::has_single_bit(statistics_.decisions) || state_.has_valid_watches());
  frame.phase = Phase::first;
  frame.decision = learner_.saved_phase(choose_variable(view(frame.component)));
  state_.decide(frame.decision);
  learner_.assert_units();
  needs_expanding_ = true;
}

void Search::rewind(Frame& frame) {
  assert(frame.stack_size <= stack_.size() && frame.pending_size <= pending_.size() &&
         frame.terms_size <= terms_.size());
  learner_.undo(frame.trail_size, frame.level);
  stack_.resize(frame.stack_size);
  pending_.resize(frame.pending_size);
  terms_.resize(frame.terms_size);
  support_.truncate(frame.support_size);
  frame.cache_size = cache_.size();
  frame.has_results = false;
}

void Search::withdraw(const Frame& frame) {
  if (prover_) return;
  statistics_.withdrawn += cache_.size() - frame.cache_size;
  cache_.truncate(frame.cache_size);
}

Prover::Branch Search::branch_to_prove() const {
  const Frame& frame = frames_.back();
  if (frame.phase == Phase::second) return {frame.trail_size, ~frame.decision, as_gate(frame.earlier)};
  return {frame.trail_size, frame.phase == Phase::first ? std::optional(frame.decision) : std::nullopt};
}

// While proving, there are terms for hidden variables too, which the circuit must not have.
Circuit::Gate Search::add_product(std::span<const Circuit::Gate> terms) {
  if (!prover_) return recorder_.add_product(terms);
  shown_terms_.clear();
  std::ranges::copy_if(terms, std::back_inserter(shown_terms_), [&](Circuit::Gate term) {
    return term >= recorder_.own().leaves() || !formula_.is_hidden(recorder_.own().variable_of(term));
  });
  return recorder_.add_product(shown_terms_);
}

void Search::group_terms() {
  if (!grouper_) return;
  const Frame& frame = frames_.back();
  const bool has_decision = frame.phase == Phase::first || frame.phase == Phase::second;
  const Circuit::Gate decision =
      has_decision ? Circuit::literal(frame.decision ^ (frame.phase == Phase::second)) : kNone;
  grouper_->shorten(terms_, frame.terms_size, decision,
                    [&](Circuit::Gate& group, std::span<const Circuit::Gate> inputs) {
                      if (group == kNone) group = add_product(inputs);
                      return !prover_ || prover_->prove_group(group, inputs);
                    });
}

// While proving, each branch has a gate of its own, by which its lemma is found.
Circuit::Gate Search::record_product() {
  group_terms();
  const std::span<const Circuit::Gate> terms = std::span(terms_).subspan(frames_.back().terms_size);
  if (!prover_ && terms.size() == 1) return terms[0];
  if (prover_) prover_->end_branch(branch_to_prove(), terms, recorder_.own().gates(), frames_.size() == 1);
  return add_product(terms);
}

// Whether a choice's first branch counts as much as the second could, were no clause left in it.
bool Search::is_unbeatable(const Frame& frame, const Number& first) const {
  Number most = weights_[~frame.decision];
  view(frame.component).variables().for_each([&](Var var) {
    if (var != frame.decision.var() && !formula_.is_hidden(var)) most *= free_weights_[var];
  });
  return !(first < most);
}

// If the branch is a gate or a choice, its name replaces its product.
void Search::close_product() {
  Frame& frame = frames_.back();
  if (frame.product.is_zero()) return;
  if (settings_.records) {
    frame.product = as_count(record_product());
  } else if (frame.is_choice) {
    frame.product =
        choices_.add({std::move(frame.product), recorder_.add_product(std::span(terms_).subspan(frame.terms_size))});
  }
}

void Search::end_branch() {
  Frame& frame = frames_.back();
  if (frame.product.is_zero()) {
    withdraw(frame);
  } else if (frame.is_choice && frame.phase == Phase::first && is_unbeatable(frame, frame.product)) {
    frame.phase = Phase::second;
  }
  close_product();
  rewind(frame);
  if (frame.phase != Phase::first) return finish_frame();
  assert(state_.is_open(frame.decision));
  frame.phase = Phase::second;
  frame.earlier = std::move(frame.product);
  state_.decide(~frame.decision);
  learner_.assert_units();
  needs_expanding_ = true;
}

void Search::finish_frame() {
  const Frame frame = std::move(frames_.back());
  frames_.pop_back();
  needs_expanding_ = false;
  if (frames_.empty()) return end_with(outcome_of(frame.product, frame.is_choice));
  deliver(frame.component, joined_branches(frame), spent_ - frame.began_at, frame.is_choice);
}

Number Search::joined_branches(const Frame& frame) {
  if (frame.earlier.is_zero() || frame.product.is_zero() || (!settings_.records && !frame.is_choice)) {
    const Number count = frame.earlier + frame.product;
    return weights_.arithmetic().modulus != 0 && !settings_.records ? weights_.arithmetic().convert(count) : count;
  }
  if (frame.is_choice)
    return choices_[frame.earlier].count < choices_[frame.product].count ? frame.product : frame.earlier;
  const Circuit::Gate first = as_gate(frame.earlier);
  const Circuit::Gate second = as_gate(frame.product);
  const Circuit::Gate sum = recorder_.add_sum(frame.decision.var(), first, second);
  if (prover_) prover_->note_sum(sum, second);
  return as_count(sum);
}

void Search::deliver(const Pending& component, const Number& count, double cost, bool is_choice) {
  multiply(count, is_choice);
  frames_.back().has_results = true;
  conflicts_in_a_row_ = 0;
  // A component that a conflict has left unchanged is the same as its parent, which will be cached next.
  const bool is_repeated = frames_.size() > 1 && component.variables == frames_.back().component.variables;
  if (count.is_zero() || is_repeated ||
      cache_.try_add(view(component), component.hash, count, cost >= tuning_.ticks_worth_sharing))
    return;
  ++statistics_.evictions;
  std::vector<std::size_t*> marks;
  marks.reserve(frames_.size());
  for (Frame& frame : frames_) marks.push_back(&frame.cache_size);
  cache_.evict(marks);
}

void Search::run_satisfier(Ticks& ticks) {
  const Satisfier::Status status = satisfier_.resume(ticks);
  if (status != Satisfier::Status::paused && frames_.back().phase == Phase::probe)
    probe_credit_ += static_cast<double>(satisfier_.conflicts());
  if (status == Satisfier::Status::refuted) recover(satisfier_.backjump());
  if (status != Satisfier::Status::satisfied) return;
  Frame& frame = frames_.back();
  conflicts_in_a_row_ = 0;
  if (frame.phase == Phase::probe) {
    rewind(frame);
    return branch();
  }
  weigh_model();
  end_branch();
}

// After a conflict in a first branch. A probe gets through conflicts far faster than counting does, but one that meets
// few is wasted. So each probe has a price, the conflicts within probes earn credit, and while there is credit, the
// second conflict in a row starts a probe. Other conflicts earn a little, so that this is tried now and then.
bool Search::should_probe() {
  constexpr double kCreditPerConflict = 0.25;
  constexpr double kMostProbesInCredit = 32;
  const double price = 2 * tuning_.conflicts_before_sat;
  probe_credit_ = std::min(probe_credit_ + kCreditPerConflict, kMostProbesInCredit * price);
  ++conflicts_in_a_row_;
  const bool is_paid_for = conflicts_in_a_row_ >= 2 && probe_credit_ >= price;
  if (is_paid_for) probe_credit_ -= price;
  return is_paid_for || conflicts_in_a_row_ > tuning_.conflicts_before_sat;
}

// The branch that opened the conflict's level has no model. A second branch then simply counts 0. A first one is given
// up, with the frames below it as far as the learnt clause allows, except that no finished work is thrown away.
void Search::recover(Learner::Backjump backjump) {
  if (backjump.conflict_level <= base_level_) {
    withdraw(frames_.front());
    return end_with({});
  }
  assert(backjump.conflict_level <= state_.level() && backjump.jump_level < backjump.conflict_level);
  while (frames_.back().level >= backjump.conflict_level) frames_.pop_back();
  withdraw(frames_.back());
  if (frames_.back().phase == Phase::second) {
    if (prover_) prover_->refute_branch(branch_to_prove(), learner_.learnt());
    frames_.back().product = 0;
    needs_expanding_ = false;
    return;
  }

  if (grouper_) forbid_last_turn();
  const auto can_give_up = [&](const Frame& frame) {
    return &frame != frames_.data() && frame.phase != Phase::second && !frame.has_results;
  };
  const bool is_stuck = should_probe();
  while ((is_stuck || frames_.back().level > backjump.jump_level) && can_give_up(frames_.end()[-2])) frames_.pop_back();
  Frame& frame = frames_.back();
  rewind(frame);
  if (is_stuck) {
    frame.phase = Phase::probe;
    ++statistics_.sat_calls;
    satisfier_.start(view(frame.component));
    learner_.assert_units();
  } else {
    frame.phase = Phase::forced;
    needs_expanding_ = true;
    learner_.assert_learnt();
  }
}

}  // namespace sumout::search
