#include "check/steps.hpp"

#include "control/ticks.hpp"
#include "format/line_stream.hpp"

namespace sumout::checking {
namespace {

class Steps {
 public:
  Steps(const Formula& formula, TextStream& text, const std::string& name, Budget& budget)
      : formula_(formula), name_(name), lines_(text, name), ticks_(budget), memory_(budget) {
    graph_.variables = static_cast<int>(formula.variables());
    declare_up_to(formula.variables());
    for (const std::span<const Lit> clause : formula.clauses) {
      literals_.clear();
      for (const Lit lit : clause) literals_.push_back(lit.dimacs());
      store(literals_, Status::input);
    }
  }

  ProofGraph check() && {
    while (lines_.next()) {
      try {
        step();
        in_.expect_line_end();
      } catch (const InputError& error) {
        throw Rejected(error.what());
      }
    }
    if (!root_) throw Rejected(name_ + ": no line declares the root");
    if (!has_clause(*root_ == 0 ? std::vector<int>() : std::vector{*root_}))
      throw Rejected(
          name_ + (*root_ == 0 ? ": no step derives the empty clause" : ": no step derives the root as a unit clause"));
    if (*root_ == 0) return {};
    if (!may_be_input(*root_)) throw Rejected(name_ + ": the root is neither a node nor a shown literal");
    add_node(ProofGraph::Kind::product, std::array{*root_});
    return std::move(graph_);
  }

 private:
  // A structural clause follows from the definitions of the nodes, without the formula.
  enum class Status : std::uint8_t { absent, input, derived, structural };

  // A proof may skip numbers of clauses and variables, but at most this many in a row, since each takes memory.
  static constexpr std::int64_t kLongestGap = 1 << 20;

  void step() {
    if (in_.accept("r")) {
      if (root_) in_.fail("the root is declared twice");
      root_ = static_cast<int>(in_.integer("the root", -INT32_MAX, INT32_MAX));
      return;
    }
    if (in_.peek_word() == "D") return delete_clauses();
    const auto next = std::ssize(statuses_);
    const std::int64_t id = in_.integer("a new clause's number", next,
                                        std::min<std::int64_t>(next + kLongestGap + graph_.variables, INT32_MAX));
    while (std::ssize(statuses_) < id) store({}, Status::absent);
    const std::string_view kind = in_.word();
    if (kind == "a" || kind == "as") {
      read_literals();
      check_hints(literals_, kind == "as");
      store(literals_, kind == "as" ? Status::structural : Status::derived);
    } else if (kind == "p") {
      define_product();
    } else if (kind == "s") {
      define_sum();
    } else if (kind == "t") {
      define_skolem();
    } else {
      in_.fail("a step is one of a, as, p, s, t, r and D");
    }
  }

  void delete_clauses() {
    in_.word();
    while (const std::int64_t id = in_.integer("a clause's number", 0, std::ssize(statuses_) - 1)) {
      if (statuses_[id] != Status::derived) in_.fail("clause {} is not a derived one, so it cannot be deleted", id);
      statuses_[id] = Status::absent;
    }
  }

  void define_product() {
    const int node = read_new_variable();
    read_literals();
    define(node, ProofGraph::Kind::product);
    for (int& literal : literals_) literal = -literal;
    literals_.push_back(node);
    store(literals_, Status::structural);
    literals_.pop_back();
    for (const int negated : literals_) store(std::array{-node, -negated}, Status::structural);
  }

  void define_sum() {
    const int node = read_new_variable();
    const int first = read_literal();
    const int second = read_literal();
    literals_ = {first, second};
    define(node, ProofGraph::Kind::sum);
    check_hints(std::array{-first, -second}, true);
    store(std::array{-node, first, second}, Status::structural);
    for (const int input : literals_) store(std::array{node, -input}, Status::structural);
  }

  void define_skolem() {
    const int node = read_new_variable();
    read_literals();
    define(node, ProofGraph::Kind::skolem);
    store(std::array{node}, Status::structural);
  }

  [[nodiscard]] bool is_hidden(int literal) const {
    return std::abs(literal) <= graph_.variables && formula_.is_hidden(std::abs(literal) - 1);
  }
  [[nodiscard]] bool is_declared(int literal) const {
    return std::abs(literal) < std::ssize(input_of_) && input_of_[std::abs(literal)] != 0;
  }
  [[nodiscard]] bool may_be_input(int literal) const {
    return is_declared(literal) && literal >= -graph_.variables && !is_hidden(literal);
  }

  void define(int node, ProofGraph::Kind kind) {
    for (const int literal : literals_) {
      if (kind == ProofGraph::Kind::skolem && !is_hidden(literal)) in_.fail("{} is not a hidden literal", literal);
      if (kind != ProofGraph::Kind::skolem && !may_be_input(literal))
        in_.fail("{} is neither a node nor a shown literal", literal);
    }
    add_node(kind, literals_);
    declare_up_to(node);
    input_of_[node] = graph_.variables + static_cast<int>(graph_.nodes.size());
  }

  void add_node(ProofGraph::Kind kind, std::span<const int> inputs) {
    if (graph_.inputs.items().size() + inputs.size() > INT32_MAX) ticks_.budget().out_of_memory();
    for (const int literal : inputs) graph_.inputs.push(literal < 0 ? literal : input_of_[literal]);
    assert(std::ranges::all_of(inputs, [&](int literal) { return is_declared(literal); }));
    graph_.inputs.close();
    graph_.nodes.push_back({kind, in_.line()});
  }

  void declare_up_to(std::size_t variable) {
    while (input_of_.size() <= variable)
      input_of_.push_back(std::ssize(input_of_) <= graph_.variables ? static_cast<int>(input_of_.size()) : 0);
    is_false_.resize(2 * input_of_.size());
  }

  int read_new_variable() {
    const auto variable = static_cast<int>(
        in_.integer("a new variable", 1, std::min<std::int64_t>(std::ssize(input_of_) + kLongestGap, INT32_MAX / 2)));
    if (is_declared(variable)) in_.fail("variable {} is not new", variable);
    return variable;
  }

  int read_literal() {
    const auto literal = static_cast<int>(in_.integer("a literal", -INT32_MAX, INT32_MAX));
    if (!is_declared(literal)) in_.fail("literal {} has no declared variable", literal);
    return literal;
  }

  void read_literals() {
    literals_.clear();
    while (!in_.accept("0")) literals_.push_back(read_literal());
  }

  static std::size_t code_of(int literal) { return 2 * std::size_t(std::abs(literal)) + (literal < 0 ? 1 : 0); }
  void falsify(int literal) {
    is_false_[code_of(literal)] = 1;
    falsified_.push_back(literal);
  }

  // Under the clause's negation, each hint must have at most one literal that is not false, and one must have none.
  void check_hints(std::span<const int> clause, bool is_structural) {
    assert(falsified_.empty() && clauses_.size() == statuses_.size());
    for (const int literal : clause) falsify(literal);
    bool has_conflict = false;
    while (const std::int64_t id = in_.integer("a hint or 0")) {
      if (has_conflict) continue;
      if (id < 0 || id >= std::ssize(statuses_) || statuses_[id] == Status::absent)
        in_.fail("hint {} is no clause", id);
      if (is_structural && statuses_[id] != Status::structural) in_.fail("hint {} is not structural", id);
      int open = 0;
      for (const int literal : clauses_[id]) {
        if (is_false_[code_of(literal)] != 0 || literal == open) continue;
        if (open != 0) in_.fail("hint {} is not unit: neither {} nor {} is false", id, open, literal);
        open = literal;
      }
      ticks_.spend(20 + clauses_[id].size());
      has_conflict = open == 0;
      if (open != 0) falsify(-open);
    }
    if (!has_conflict) in_.fail("the hints lead to no conflict");
    for (const int literal : falsified_) is_false_[code_of(literal)] = 0;
    falsified_.clear();
  }

  void store(std::span<const int> clause, Status status) {
    if (clauses_.items().size() + clause.size() > UINT32_MAX / 2) ticks_.budget().out_of_memory();
    ticks_.spend(10 + clause.size());
    clauses_.add(clause);
    statuses_.push_back(status);
    // A list that grows is held twice for a moment.
    const std::size_t words = clauses_.items().size() + graph_.inputs.items().size() + statuses_.size() +
                              2 * input_of_.size() + 5 * graph_.nodes.size();
    if (2 * sizeof(int) * words > memory_.bytes()) memory_.resize(2 * sizeof(int) * (words + words / 16));
  }

  [[nodiscard]] bool has_clause(std::span<const int> wanted) const {
    for (std::size_t id = statuses_.size(); id-- > 0;) {
      if (statuses_[id] != Status::absent && std::ranges::equal(clauses_[id], wanted)) return true;
    }
    return false;
  }

  static Lists<int> without_clause_zero() {
    Lists<int> clauses;
    clauses.close();
    return clauses;
  }

  const Formula& formula_;
  const std::string& name_;
  LineStream lines_;
  Scanner& in_ = lines_.in;
  Ticks ticks_;
  Reservation memory_;
  Lists<int> clauses_ = without_clause_zero();  // By number, as `statuses_` is.
  std::vector<Status> statuses_{Status::absent};
  std::vector<int> input_of_;  // By variable: its name in the graph, or 0 if it is not declared.
  ProofGraph graph_;
  std::optional<int> root_;
  std::vector<int> literals_;
  std::vector<std::uint8_t> is_false_;
  std::vector<int> falsified_;
};

}  // namespace

ProofGraph check_steps(const Formula& formula, TextStream& text, const std::string& name, Budget& budget) {
  return Steps(formula, text, name, budget).check();
}

}  // namespace sumout::checking
