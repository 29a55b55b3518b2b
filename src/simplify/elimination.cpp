// Resolving a variable away computes "exists". That is all a hidden variable needs. For a shown one it equals the sum
// if the other shown variables define it, and if its weights are equal, they become a factor of the count.
#include <algorithm>
#include <memory>

#include "control/tuning.hpp"
#include "sat/gates.hpp"
#include "simplify/models.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

class Eliminator {
 public:
  Eliminator(Reduction& reduction, bool asks_sat, Ticks& ticks)
      : reduction_(reduction),
        formula_(reduction.formula),
        ticks_(ticks),
        clauses_(formula_),
        asks_sat_(asks_sat),
        is_undecided_(formula_.variables()),
        mark_(formula_.weights.size(), 0) {
    ticks.spend(40 * formula_.literals());
  }

  bool run() {
    std::vector<Var> vars = numbers_below(formula_.variables());
    std::ranges::stable_sort(vars, {}, [&](Var var) { return pairs(var); });
    Agenda agenda(formula_.variables());
    for (const Var var : vars) agenda.add(var);
    bool changed = false;
    while (!agenda.empty() && !ticks_.exhausted()) {
      const Var var = agenda.take();
      if (!reduction_.is_neutral(var) || clauses_.is_in_other_factor(var) || !can_eliminate(var)) continue;
      eliminate(var);
      for (const Var neighbour : neighbours_) agenda.add(neighbour);
      changed = true;
    }
    if (asks_sat_ && agenda.empty()) reduction_.notes.cursors.defining.review(ticks_);
    if (changed) formula_.clauses = clauses_.remaining();
    return changed;
  }

 private:
  VariableNotes& notes(Var var) { return reduction_.notes.variables[var]; }
  std::size_t pairs(Var var) { return clauses_.with(Lit::of(var)).size() * clauses_.with(~Lit::of(var)).size(); }

  template <class Visit>
  void for_each_clause(Var var, Visit visit) {
    for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
      ticks_.spend(20 + 25 * clauses_.most_with(lit));
      for (const std::uint32_t clause : clauses_.with(lit)) visit(clause, lit);
    }
  }

  void find_neighbours(Var var) {
    neighbours_.clear();
    mark_[Lit::of(var).code] = ++stamp_;
    for_each_clause(var, [&](std::uint32_t clause, Lit) {
      for (const Lit lit : clauses_[clause]) {
        if (std::exchange(mark_[Lit::of(lit.var()).code], stamp_) != stamp_) neighbours_.push_back(lit.var());
      }
    });
  }

  bool can_eliminate(Var var) {
    const bool hidden = formula_.is_hidden(var);
    if (pairs(var) > ticks_.tuning().resolution_pairs || (pairs(var) == 0 && !hidden)) return false;
    find_neighbours(var);
    if (neighbours_.empty()) return false;
    if (!hidden && std::ranges::any_of(neighbours_, [&](Var other) { return formula_.is_hidden(other); })) return false;
    const std::vector<std::uint32_t> gate = find_gate(var, clauses_, ticks_);
    if (!hidden && gate.empty() && (!asks_sat_ || is_undecided_[var] || notes(var).is_undefined)) return false;
    if (!resolve(var, gate)) return false;
    return hidden || (keeps_graph_narrow() && (!gate.empty() || is_defined(var)));
  }

  // Makes the resolvents, unless they would far outnumber the clauses that go. With a gate, those of two clauses
  // outside it follow from the rest.
  bool resolve(Var var, std::span<const std::uint32_t> gate) {
    const Lit pivot = Lit::of(var);
    const std::span<const std::uint32_t> positive = clauses_.with(pivot);
    const std::span<const std::uint32_t> negative = clauses_.with(~pivot);
    const double most = positive.size() + negative.size() +
                        (formula_.is_hidden(var) ? ticks_.tuning().growth_for_hidden : reduction_.leeway.clauses);
    resolvents_.clear();
    for (const std::uint32_t first : positive) {
      ++stamp_;
      for (const Lit lit : clauses_[first]) mark_[lit.code] = stamp_;
      const bool first_in_gate = gate.empty() || std::ranges::binary_search(gate, first);
      for (const std::uint32_t second : negative) {
        if (!first_in_gate && !std::ranges::binary_search(gate, second)) continue;
        ticks_.spend(30 + 3 * clauses_[second].size());
        const auto clashes = [&](Lit lit) { return lit != ~pivot && mark_[(~lit).code] == stamp_; };
        if (std::ranges::any_of(clauses_[second], clashes)) continue;
        for (const Lit lit : clauses_[first]) {
          if (lit != pivot) resolvents_.push(lit);
        }
        for (const Lit lit : clauses_[second]) {
          if (lit != ~pivot && mark_[lit.code] != stamp_) resolvents_.push(lit);
        }
        resolvents_.close();
        if (resolvents_.size() > most || resolvents_[resolvents_.size() - 1].size() > ticks_.tuning().longest_resolvent)
          return false;
      }
    }
    return true;
  }

  // True if one neighbour is an end of every new edge: the new graph is then a minor of the old one. Or if the
  // leeway allows the new edges.
  bool keeps_graph_narrow() {
    std::vector<std::pair<Var, Var>> edges;
    for (const std::span<const Lit> resolvent : resolvents_) {
      for (const Lit a : resolvent) {
        for (const Lit b : resolvent) {
          if (busyness(a.var()) < busyness(b.var())) edges.emplace_back(a.var(), b.var());
        }
      }
    }
    ticks_.spend(40 * edges.size());
    std::ranges::sort(edges);
    std::vector<Var> centres = neighbours_;
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    double spare_edges = reduction_.leeway.edges;
    for (std::size_t i = 0; i < edges.size() && (!centres.empty() || spare_edges >= 0); ++i) {
      const auto [from, to] = edges[i];
      if (i == 0 || edges[i - 1].first != from) {
        ++stamp_;
        for_each_clause(from, [&](std::uint32_t clause, Lit) {
          for (const Lit lit : clauses_[clause]) mark_[Lit::of(lit.var()).code] = stamp_;
        });
      }
      if (mark_[Lit::of(to).code] == stamp_) continue;
      --spare_edges;
      std::erase_if(centres, [&ends = edges[i]](Var centre) { return centre != ends.first && centre != ends.second; });
    }
    return !centres.empty() || spare_edges >= 0;
  }

  [[nodiscard]] std::pair<std::size_t, Var> busyness(Var var) const {
    return {clauses_.most_with(Lit::of(var)) + clauses_.most_with(~Lit::of(var)), var};
  }

  // The variable is not defined if some model allows both of its values: one in which its clauses hold without it.
  // The oracle has the formula from before any elimination, which says the same about the variables that remain.
  bool is_defined(Var var) {
    if (!oracle_)
      oracle_ =
          Oracle::make(formula_.clauses, formula_.xors, noted_model(reduction_.notes), ticks_, formula_.variables());
    asks_sat_ = oracle_ != nullptr;
    if (!asks_sat_) return false;
    Lists<Lit> rests;
    for_each_clause(var, [&](std::uint32_t clause, Lit own) {
      for (const Lit lit : clauses_[clause]) {
        if (lit != own) rests.push(lit);
      }
      rests.close();
    });
    Cursor& cursor = reduction_.notes.cursors.defining;
    const Sat::Answer answer = oracle_->solve_with(rests, cursor.conflicts(ticks_), ticks_);
    notes(var).is_undefined = answer == Sat::Answer::yes;
    is_undecided_[var] = answer == Sat::Answer::unknown;
    if (is_undecided_[var]) cursor.put_off();
    return answer == Sat::Answer::no;
  }

  void eliminate(Var var) {
    assert(reduction_.is_neutral(var) && std::ranges::count(resolvents_.items(), var, &Lit::var) == 0);
    for_each_clause(var, [&](std::uint32_t clause, Lit own) {
      reduction_.record_repair(own, clauses_[clause]);
      clauses_.remove(clause);
      ticks_.spend(150);
    });
    for (const std::span<const Lit> resolvent : resolvents_) clauses_.add(resolvent);
    reduction_.hide(var);
  }

  Reduction& reduction_;
  Formula& formula_;
  Ticks& ticks_;
  ClauseSet clauses_;
  bool asks_sat_;
  std::unique_ptr<Oracle> oracle_;
  std::vector<bool> is_undecided_;  // The oracle could not tell whether it is defined.
  std::vector<Var> neighbours_;
  Lists<Lit> resolvents_;
  std::vector<std::uint64_t> mark_;  // By literal.
  std::uint64_t stamp_ = 0;
};

bool has_neutral(const Reduction& reduction) {
  for (Var var = 0; var < reduction.formula.variables(); ++var) {
    if (reduction.is_neutral(var)) return true;
  }
  return false;
}

}  // namespace

bool eliminate_gates(Reduction& reduction, Ticks& ticks) {
  return has_neutral(reduction) && Eliminator(reduction, false, ticks).run();
}

bool eliminate_defined(Reduction& reduction, Ticks& ticks) {
  if (!has_neutral(reduction)) return false;
  return has_model(reduction, ticks) ? Eliminator(reduction, true, ticks).run() : has_empty_clause(reduction);
}

}  // namespace sumout
