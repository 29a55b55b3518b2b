#include <algorithm>
#include <unordered_map>

#include "base/union_find.hpp"
#include "format/decompress.hpp"
#include "format/scanner.hpp"
#include "format/text.hpp"
#include "plan/plan_files.hpp"

namespace sumout {
namespace {

bool next_statement(Scanner& scanner) {
  while (scanner.next_line()) {
    if (Scanner::to_lower(scanner.peek()) != 'c') return true;
  }
  return false;
}

// A number from 1 to `most`, returned from 0.
std::uint32_t read_index(Scanner& scanner, std::string_view what, std::size_t most) {
  return static_cast<std::uint32_t>(scanner.integer(what, 1, static_cast<std::int64_t>(most)) - 1);
}

void expect_size(Scanner& scanner, std::string_view what, std::uint32_t actual) {
  const std::int64_t declared = scanner.integer(fmt::format("the number of {}", what));
  if (declared != actual) scanner.fail("the plan is for {} {}, but the formula has {}", declared, what, actual);
}

std::string factor_name(const Formula& formula, std::uint32_t factor) {
  constexpr std::array kKinds{"clause", "XOR", "table", "linear constraint", "transition"};
  return fmt::format("{} {}", kKinds[static_cast<std::size_t>(formula.kind_of(factor))], formula.index_of(factor) + 1);
}

// A tree decomposition becomes the order in which its bags, leaves first, see each variable for the last time.
class DecompositionReader {
 public:
  DecompositionReader(Scanner& scanner, std::size_t text_size, const std::string& name, const Formula& formula)
      : scanner_(scanner), name_(name), formula_(formula), header_line_(scanner.line()) {
    bags_.resize(scanner.integer("the number of bags", 0, static_cast<std::int64_t>(text_size / 3)));
    scanner.integer("the size of the largest bag", 0, INT32_MAX);
    expect_size(scanner, "variables", formula.variables());
    scanner.expect_line_end();
  }

  Plan read() {
    UnionFind connected(bags_.size());
    while (next_statement(scanner_)) {
      if (scanner_.accept("b")) {
        read_bag();
        continue;
      }
      const std::uint32_t a = read_index(scanner_, "a bag's number", bags_.size());
      const std::uint32_t b = read_index(scanner_, "a bag's number", bags_.size());
      scanner_.expect_line_end();
      if (connected.find(a) == connected.find(b))
        scanner_.fail("this edge closes a cycle, but the bags must form a tree");
      connected.join(a, b);
      bags_[a].neighbours.push_back(b);
      bags_[b].neighbours.push_back(a);
    }
    for (std::uint32_t bag = 0; bag < bags_.size(); ++bag) {
      if (bags_[bag].line == 0) throw InputError(name_, header_line_, fmt::format("bag {} is missing", bag + 1));
      if (connected.find(bag) != connected.find(0))
        fail(bag, fmt::format("no path leads from bag {} to bag 1", bag + 1));
    }
    const Ordering order = find_order();
    check_factors(places(order));
    return plan_from_order(scopes(formula_), formula_.quantifiers, hidden_first(order, formula_.quantifiers));
  }

 private:
  struct Bag {
    std::vector<Var> vars;
    std::vector<std::uint32_t> neighbours;
    std::uint64_t line = 0;
  };

  [[noreturn]] void fail(std::uint32_t bag, const std::string& cause) const {
    throw InputError(name_, bags_[bag].line, cause);
  }
  [[nodiscard]] bool holds(std::uint32_t bag, Var var) const {
    return bag != kNone && std::ranges::binary_search(bags_[bag].vars, var);
  }

  void read_bag() {
    Bag& bag = bags_[read_index(scanner_, "a bag's number", bags_.size())];
    if (bag.line != 0) scanner_.fail("line {} has this bag already", bag.line);
    bag.line = scanner_.line();
    while (!scanner_.at_line_end()) bag.vars.push_back(read_index(scanner_, "a variable", formula_.variables()));
    std::ranges::sort(bag.vars);
    bag.vars.erase(std::unique(bag.vars.begin(), bag.vars.end()), bag.vars.end());
  }

  Ordering find_order() {
    top_.assign(formula_.variables(), kNone);
    Ordering order;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> open;  // A bag and its parent.
    if (!bags_.empty()) open.emplace_back(bags_.size() - 1, kNone);
    while (!open.empty()) {
      const auto [bag, parent] = open.back();
      open.pop_back();
      for (const Var var : bags_[bag].vars) {
        if (holds(parent, var)) continue;
        if (top_[var] != kNone) {
          fail(bag, fmt::format("variable {} is in bags {} and {}, but not in all between", var + 1, bag + 1,
                                top_[var] + 1));
        }
        top_[var] = bag;
        order.push_back(var);
      }
      for (const std::uint32_t other : bags_[bag].neighbours) {
        if (other != parent) open.emplace_back(other, bag);
      }
    }
    for (Var var = 0; var < top_.size(); ++var) {
      if (top_[var] == kNone) order.push_back(var);
    }
    std::ranges::reverse(order);
    return order;
  }

  // If any bag holds a whole factor, the top bag of its first variable does.
  void check_factors(std::span<const std::uint32_t> place) const {
    for (std::uint32_t factor = 0; factor < formula_.factors(); ++factor) {
      const std::span<const Lit> literals = formula_.factor(factor);
      if (literals.empty()) continue;
      const Var first = std::ranges::min(literals, {}, [&](Lit lit) { return place[lit.var()]; }).var();
      for (const Lit lit : literals) {
        if (holds(top_[first], lit.var())) continue;
        const std::string which = top_[first] == kNone
                                      ? fmt::format("variable {}", first + 1)
                                      : fmt::format("both variables {} and {}", first + 1, lit.var() + 1);
        throw InputError(name_, header_line_, fmt::format("no bag has {} of {}", which, factor_name(formula_, factor)));
      }
    }
  }

  Scanner& scanner_;
  const std::string& name_;
  const Formula& formula_;
  std::uint64_t header_line_;
  std::vector<Bag> bags_;
  std::vector<std::uint32_t> top_;  // By variable: its bag nearest the root.
};

// Reads one project-join tree. A variable may be removed once a node's subtree holds all of its factors.
class JoinTreeReader {
 public:
  JoinTreeReader(Scanner& scanner, const Formula& formula)
      : scanner_(scanner),
        formula_(formula),
        scopes_(scopes(formula)),
        subtree_(formula.factors()),
        has_parent_(formula.factors()),
        is_removed_(formula.variables()) {
    expect_size(scanner, "variables", formula.variables());
    expect_size(scanner, "clauses", formula.factors());
    most_nodes_ = scanner.integer("the number of nodes", formula.factors(), INT32_MAX);
    scanner.expect_line_end();
    factors_of_ = Lists<std::uint32_t>::grouped(formula.variables(), [&](auto put) {
      for (std::uint32_t factor = 0; factor < scopes_.size(); ++factor) {
        for (const Var var : scopes_[factor]) put(var, factor);
      }
    });
  }

  // Stops at the end of the text or at a line "=".
  Plan read() {
    while (next_statement(scanner_) && !scanner_.accept("=")) read_node();
    for (std::uint32_t factor = 0; factor < has_parent_.size(); ++factor) {
      if (!has_parent_[factor]) scanner_.fail("the tree ends without {}", factor_name(formula_, factor));
    }
    for (Var var = 0; var < is_removed_.size(); ++var) {
      if (is_removed_[var]) continue;
      if (!factors_of_[var].empty()) scanner_.fail("the tree ends without eliminating variable {}", var + 1);
      builder_.add_node({}, std::span(&var, 1));
    }
    return std::move(builder_).finish(formula_.variables(), scopes_);
  }

 private:
  struct Node {
    std::uint32_t made = kNone;
    std::uint32_t some_factor = kNone;  // Of its subtree.
    Var some_shown = kNone;             // That its subtree removes.
    bool has_parent = false;
  };

  void read_node() {
    const std::uint32_t id = read_index(scanner_, "a node's number", most_nodes_);
    if (id < formula_.factors() || nodes_.contains(id)) scanner_.fail("the number {} is taken", id + 1);
    Node node;
    std::vector<std::uint32_t> factors;
    std::vector<std::uint32_t> children;
    while (!scanner_.accept("e"))
      take_child(read_index(scanner_, "a child or 'e'", most_nodes_), node, factors, children);
    std::vector<Var> hidden;
    std::vector<Var> shown;
    while (!scanner_.at_line_end()) {
      const Var var = read_index(scanner_, "a variable", formula_.variables());
      check_removal(var, node);
      (formula_.is_hidden(var) ? hidden : shown).push_back(var);
    }
    node.made = builder_.add_node(factors, hidden.empty() ? shown : hidden);
    for (const std::uint32_t child : children) builder_.set_parent(child, node.made);
    if (!hidden.empty() && !shown.empty()) {
      builder_.set_parent(node.made, builder_.nodes());
      node.made = builder_.add_node({}, shown);
    }
    if (!shown.empty()) node.some_shown = shown[0];
    nodes_.emplace(id, node);
  }

  void take_child(std::uint32_t id, Node& node, std::vector<std::uint32_t>& factors,
                  std::vector<std::uint32_t>& children) {
    std::uint32_t some_factor = id;
    if (id < formula_.factors()) {
      if (has_parent_[id]) scanner_.fail("{} has a parent already", factor_name(formula_, id));
      has_parent_[id] = true;
      factors.push_back(id);
    } else {
      const auto child = nodes_.find(id);
      if (child == nodes_.end()) scanner_.fail("node {} must come before its parent", id + 1);
      if (std::exchange(child->second.has_parent, true)) scanner_.fail("node {} has a parent already", id + 1);
      children.push_back(child->second.made);
      some_factor = child->second.some_factor;
      node.some_shown = std::min(node.some_shown, child->second.some_shown);
    }
    if (some_factor == kNone) return;
    if (node.some_factor == kNone) node.some_factor = some_factor;
    subtree_.join(some_factor, node.some_factor);
  }

  void check_removal(Var var, const Node& node) {
    if (is_removed_[var]) scanner_.fail("variable {} is eliminated twice", var + 1);
    is_removed_[var] = true;
    for (const std::uint32_t factor : factors_of_[var]) {
      if (node.some_factor != kNone && subtree_.find(factor) == subtree_.find(node.some_factor)) continue;
      scanner_.fail("variable {} is eliminated here, but {} has it and is not below", var + 1,
                    factor_name(formula_, factor));
    }
    if (formula_.is_hidden(var) && node.some_shown != kNone) {
      scanner_.fail("hidden variable {} is eliminated above shown variable {}", var + 1, node.some_shown + 1);
    }
  }

  Scanner& scanner_;
  const Formula& formula_;
  Lists<Var> scopes_;
  Lists<std::uint32_t> factors_of_;
  std::size_t most_nodes_ = 0;
  UnionFind subtree_;  // Of factors.
  std::vector<bool> has_parent_;
  std::vector<bool> is_removed_;
  std::unordered_map<std::uint32_t, Node> nodes_;
  PlanBuilder builder_;
};

}  // namespace

Plan parse_plan(std::string bytes, const std::string& name, const Formula& formula) {
  const std::string text = decode_text(decompress(std::move(bytes), name), name);
  Scanner scanner(text, name);
  if (!next_statement(scanner)) scanner.fail("there is no plan in this file");
  if (scanner.accept("s") && scanner.accept("td"))
    return DecompositionReader(scanner, text.size(), name, formula).read();
  Plan last;
  do {
    if (!scanner.accept("p") || !scanner.accept("jt")) scanner.fail("expected a header, 's td ...' or 'p jt ...'");
    last = JoinTreeReader(scanner, formula).read();
  } while (next_statement(scanner));
  return last;
}

}  // namespace sumout
