// Runs a plan top-down, by search, with tables for the narrow components.
#pragma once

#include <deque>

#include "engine/search/parallel_search.hpp"
#include "execute/outcome.hpp"
#include "execute/run_record.hpp"
#include "execute/table_subsolver.hpp"
#include "plan/order_search.hpp"

namespace sumout {

struct SearchSettings {
  bool uses_tables = true;
  search::Settings search;
  int threads = 1;  // They divide the cache's bytes. A search that records has one.
  double least_ticks_to_add = 1e6;
};

class SearchRun {
 public:
  // The plan has no slices. It may be for the formula with chains, which search has no need of: a cache key already
  // says whether a long clause is satisfied so far.
  SearchRun(const Formula& formula, const Lists<Lit>& implied, const Planned& planned, Arithmetic arithmetic,
            SearchSettings settings, Budget& budget);

  // The formula's count without its scale, or nothing if the ticks run out. The next call goes on from there.
  std::optional<Tally> resume(Ticks& ticks);

  // The best learnt clauses over the first `variables` of the formula.
  [[nodiscard]] Lists<Lit> learnt_clauses(Var variables) const;
  // What a search that records has found, over the given formula's variables and then the links of its XORs.
  [[nodiscard]] search::Circuit circuit() const { return search().circuit().trimmed(numbered_.old_variables); }
  // The one that is searched, which has links for its XORs.
  [[nodiscard]] const Formula& formula() const { return numbered_.formula; }
  // The first thread's.
  [[nodiscard]] const search::Search& search() const { return workers_.front().search; }
  [[nodiscard]] const search::ParallelSearch& parallel() const { return parallel_; }
  [[nodiscard]] Outcome outcome(Tally tally, std::uint32_t width) const;

 private:
  // The formula in clauses alone, with variables and clauses numbered along the plan.
  struct Numbered {
    Numbered(const Formula& given, const Lists<Lit>& given_implied, const Planned& planned);

    Ordering old_variables;
    Formula formula;
    Lists<Lit> implied;
    std::vector<float> priority;
  };

  struct Worker {
    Worker(SearchRun& run, const Lists<Lit>& implied);

    TableSubsolver subsolver;
    search::Search search;
  };

  search::Search& add_worker();

  RunRecord record_;
  SearchSettings settings_;
  Budget& budget_;
  Numbered numbered_;
  Weights weights_;
  std::deque<Worker> workers_;
  search::ParallelSearch parallel_;
};

}  // namespace sumout
