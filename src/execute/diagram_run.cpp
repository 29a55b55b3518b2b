#include "execute/diagram_run.hpp"

#include <cmath>

namespace sumout {

DiagramRun::DiagramRun(const Formula& formula, const Plan& plan, std::span<const Var> order, Arithmetic arithmetic,
                       DiagramSettings settings, Budget& budget)
    : plan_(plan),
      settings_(settings),
      record_("diagram", formula, plan, budget),
      weights_(formula, arithmetic),
      ranks_(table_ranks(plan)),
      pool_(budget),
      steps_(formula, weights_, ranks_, table_settings(formula, weights_), pool_),
      diagrams_(formula, weights_, order, settings.collect_at, budget) {}

double DiagramRun::progress() const {
  double done = 0;
  double all = 1;
  for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
    const double weight = std::pow(plan_.widths[node], 4);
    all += weight;
    done += node < next_ ? weight : 0;
  }
  return done / all;
}

table::Table& DiagramRun::as_table(Result& result) {
  if (const auto* diagram = std::get_if<diagram::Diagram>(&result)) {
    const std::vector<Var> vars = diagrams_.support(*diagram);
    result = steps_.engine().from_numbers(vars, diagrams_.to_rows(*diagram, vars));
  }
  return std::get<table::Table>(result);
}

diagram::Diagram& DiagramRun::as_diagram(Result& result) {
  if (const auto* table = std::get_if<table::Table>(&result)) {
    roundings_ += table->roundings;
    result = diagrams_.from_rows(table->vars, [&](std::size_t index) { return steps_.engine().row(*table, index); });
  }
  return std::get<diagram::Diagram>(result);
}

DiagramRun::Result DiagramRun::on_tables(std::span<Result> children, Ticks& ticks) {
  used_tables_ = true;
  ticks.spend(1000 + (std::size_t{2} << plan_.widths[next_]));
  std::vector<table::Table*> operands;
  for (Result& child : children) operands.push_back(&as_table(child));
  return steps_.run(plan_.factors[next_], operands, plan_.removed[next_]);
}

std::optional<DiagramRun::Result> DiagramRun::on_diagrams(std::span<Result> children, Ticks& ticks) {
  used_diagrams_ = true;
  if (!join_) {
    std::vector<diagram::Diagram> operands;
    for (Result& child : children) operands.push_back(std::move(as_diagram(child)));
    join_.emplace(diagrams_, plan_.factors[next_], std::move(operands), plan_.removed[next_], ticks);
  }
  std::optional<diagram::Diagram> result = join_->resume(ticks);
  if (result) join_.reset();
  return result;
}

std::optional<Tally> DiagramRun::resume(Ticks& ticks) {
  const StageTimer timer = record_.turn();
  for (; next_ < plan_.nodes(); ++next_) {
    if (ticks.exhausted()) return std::nullopt;
    if (next_ % 64 == 63 || plan_.widths[next_] > 16) {
      ticks.budget().progress("diagrams: step {} of {}, {} nodes", next_ + 1, plan_.nodes(), diagrams_.store().size());
    }
    std::size_t first = stack_.size();
    plan_.for_each_child(next_, [&](std::uint32_t) { --first; });
    const std::span<Result> children = std::span(stack_).subspan(first);
    const double start = record_.now();
    const bool is_narrow = plan_.widths[next_] < settings_.tables_below;
    std::optional<Result> result = is_narrow ? on_tables(children, ticks) : on_diagrams(children, ticks);
    record_.step(next_, is_narrow ? "table" : "diagram", start,
                 is_narrow ? std::get<table::Table>(*result).bytes() : diagrams_.store().bytes());
    if (!result) return std::nullopt;
    // A child's change of form is another pass.
    const std::size_t passes = children.size() * (settings_.tables_below != 0 ? 2 : 1);
    edge_roundings_ += diagram::edge_roundings(plan_.widths[next_], passes, plan_.removed[next_].size());
    stack_.resize(first);
    if (plan_.parent[next_] != kNone) {
      stack_.push_back(std::move(*result));
    } else if (const auto* table = std::get_if<table::Table>(&*result)) {
      roundings_ += table->roundings;
      roots_.multiply(steps_.engine().row(*table, 0));
    } else {
      roots_.multiply(diagrams_.to_rows(std::get<diagram::Diagram>(*result), {})[0]);
    }
  }
  record_.finish();
  return Tally{weights_.unscaled(roots_.value()), roundings_};
}

}  // namespace sumout
