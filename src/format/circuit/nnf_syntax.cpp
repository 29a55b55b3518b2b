#include "format/circuit/nnf_syntax.hpp"

#include "format/line_stream.hpp"
#include "formula/size_limits.hpp"

namespace sumout {
namespace {

class NnfParser {
 public:
  NnfParser(TextStream& text, Diagnostics& diagnostics) : lines_(text, diagnostics.name()), diagnostics_(diagnostics) {}

  NnfFile parse() && {
    if (!lines_.next()) diagnostics_.fail(0, "the circuit has no node");
    if (in_.accept("sdd"))
      in_.fail(
          "this is a sentential decision diagram (SDD), which is not read; give the formula that it was made from");
    if (in_.accept("nnf")) {
      read_c2d();
    } else {
      read_d4();
    }
    if (file_.note) follow_note(*file_.note);
    return std::move(file_);
  }

 private:
  struct Declared {
    std::uint32_t node;
    bool takes_arcs;
  };

  static constexpr std::size_t kBytesForANode = sizeof(NnfFile::Node) + 2 * sizeof(std::uint32_t);

  void count_edge() {
    if (++edges_ > kMaxCircuitEdges) in_.fail("a circuit has at most {} nodes and edges", kMaxCircuitEdges);
    diagnostics_.intake().keep_growing(sizeof(Lit));
  }

  // The caller has already pushed the node's literals.
  std::uint32_t add_node(bool is_or) {
    count_edge();
    diagnostics_.intake().keep_growing(kBytesForANode);
    file_.nodes.push_back({in_.line(), is_or});
    file_.literals.close();
    assert(file_.literals.size() == file_.nodes.size());
    return file_.literals.size() - 1;
  }

  void push_literal(std::int64_t literal) {
    count_edge();
    file_.literals.push(Lit::from_dimacs(static_cast<int>(literal)));
  }

  void end_first_line() {
    first_line_ = in_.line();
    diagnostics_.intake().keep_growing(2 * Scanner(in_).rest_of_line().size());
    file_.note = read_note(in_);
  }

  void follow_note(const NnfNote& note) {
    if (file_.declares_variables ? note.variables != file_.variables : note.variables < file_.variables)
      diagnostics_.fail(first_line_, "the note has {} variables, but the circuit has {}", note.variables,
                        file_.variables);
    file_.variables = note.variables;
    file_.declares_variables = true;
  }

  void read_c2d() {
    const std::int64_t nodes = in_.integer("the number of nodes", 0, kMaxCircuitEdges);
    in_.integer("the number of edges");  // Some compilers miscount them, and nothing depends on it.
    file_.variables = static_cast<Var>(in_.integer("the number of variables", 0, kMaxVariables));
    file_.declares_variables = true;
    end_first_line();
    for (std::int64_t node = 0; node < nodes; ++node) {
      if (!lines_.next()) in_.fail("the file ends after {} of the {} nodes that its header declares", node, nodes);
      read_c2d_node(node, nodes);
    }
    if (lines_.next()) in_.fail("the header declares only {} nodes", nodes);
    if (nodes == 0) {  // This is how dsharp writes "true".
      file_.children.close();
      file_.root = add_node(false);
    }
    if (nodes == 2 && file_.variables == 0 && starts_with_constants()) {
      diagnostics_.fail(
          first_line_,
          "there is no circuit here: sharpSAT-TD writes these lines for any formula that its preprocessing "
          "solves, whatever the count");
    }
  }

  void read_c2d_node(std::int64_t node, std::int64_t nodes) {
    const bool is_or = in_.accept("o");
    if (is_or) in_.integer("the decided variable");  // dsharp can print any number, and we find the variable ourselves.
    if (is_or || in_.accept("a")) {
      for (std::int64_t left = in_.integer("the number of children", 0, kMaxCircuitEdges); left > 0; --left) {
        count_edge();
        file_.children.push(static_cast<std::uint32_t>(in_.integer("a child", 0, nodes - 1)));
      }
    } else if (in_.accept("l")) {
      // sharpSAT-TD's header lacks the variables that preprocessing has removed. But after the two constants it lists
      // both literals of every variable in order, so such a list may run on.
      const bool may_be_new = node == 2 * (std::int64_t{file_.variables} + 1) && starts_with_constants() &&
                              std::ssize(file_.literals.items()) == node - 2 && file_.variables < kMaxVariables;
      const std::int64_t variables = file_.variables;
      const std::int64_t literal = in_.integer("a literal", -variables, variables + (may_be_new ? 1 : 0));
      if (literal == 0) in_.fail("0 is not a literal");
      push_literal(literal);
      if (literal > variables) ++file_.variables;
    } else {
      in_.fail_expecting("a node, which starts with L, A or O");
    }
    in_.expect_line_end();
    file_.children.close();
    file_.root = add_node(is_or);
  }

  // Whether the first two nodes, which have been read, are "false" and "true".
  [[nodiscard]] bool starts_with_constants() const {
    return file_.nodes[0].is_or && file_.children[0].empty() && !file_.nodes[1].is_or && file_.children[1].empty() &&
           file_.literals[1].empty();
  }

  void read_d4() {
    read_declaration();
    end_first_line();
    while (lines_.next()) {
      if (Scanner::is_digit(in_.peek())) {
        read_arc();
      } else {
        read_declaration();
      }
      in_.expect_line_end();
    }
    file_.children = Lists<std::uint32_t>::grouped(file_.nodes.size(), [&](auto put) {
      for (const auto& [from, to] : arcs_) put(from, to);
    });
    for (const auto& [node, takes_arcs] : declared_) {
      if (takes_arcs && file_.children[node].empty())
        diagnostics_.fail(file_.nodes[node].line, "this node has no arc, so the file seems to be cut short");
    }
    if (least_number_ == 0) return;  // Ganak leaves nodes behind that the root does not need.
    std::vector<bool> has_parent(file_.nodes.size());
    for (const std::uint32_t child : file_.children.items()) has_parent[child] = true;
    for (const auto& [node, takes_arcs] : std::span(declared_).subspan(1)) {
      if (takes_arcs && !has_parent[node])
        diagnostics_.fail(file_.nodes[node].line, "no arc leads to this node, but only node 1 can be the root");
    }
  }

  // The root is declared first, and the other nodes in the order of their numbers. d4 numbers from 1, which is the
  // root. Ganak numbers from 0, and its root can have any number.
  void read_declaration() {
    const std::string_view kind = in_.peek_word();
    if (kind != "o" && kind != "a" && kind != "t" && kind != "f")
      in_.fail_expecting(declared_.empty() ? "'nnf', or a node that starts with o, a, t or f"
                                           : "an arc, or a node that starts with o, a, t or f");
    in_.word();
    const std::int64_t number = in_.integer("the node's number", 0, kMaxCircuitEdges);
    if (declared_.empty()) root_number_ = number;
    if (root_number_ != 1 || (declared_.size() == 1 && number == 0)) least_number_ = 0;
    if (place_of(number) != std::ssize(declared_)) {
      const std::int64_t next = least_number_ + std::ssize(declared_) - 1;
      in_.fail("the nodes are numbered in order, so this one must be {}, not {}", next < root_number_ ? next : next + 1,
               number);
    }
    if (!in_.accept("0")) in_.fail_expecting("0");
    diagnostics_.intake().keep_growing(sizeof(Declared));
    declared_.push_back({add_node(kind == "o" || kind == "f"), kind == "o" || kind == "a"});
  }

  // The index in `declared_` of the node with this number.
  [[nodiscard]] std::int64_t place_of(std::int64_t number) const {
    if (number == root_number_) return 0;
    return number - least_number_ + (number < root_number_ ? 1 : 0);
  }

  Declared read_declared() {
    const std::int64_t number = in_.integer("a declared node", least_number_, kMaxCircuitEdges);
    if (place_of(number) >= std::ssize(declared_)) in_.fail("node {} has not been declared", number);
    return declared_[place_of(number)];
  }

  // An arc with literals gets a conjunction of its own.
  void read_arc() {
    const Declared from = read_declared();
    std::uint32_t to = read_declared().node;
    if (!from.takes_arcs) in_.fail("a node that is true or false has no arcs");
    const std::size_t before = file_.literals.items().size();
    while (const std::int64_t literal = in_.integer("a literal or 0", -kMaxVariables, kMaxVariables)) {
      push_literal(literal);
      file_.variables = std::max(file_.variables, static_cast<Var>(std::abs(literal)));
    }
    if (file_.nodes[from.node].is_or) read_free_variables();
    if (file_.literals.items().size() != before) {
      const std::uint32_t conjunction = add_node(false);
      add_arc(conjunction, std::exchange(to, conjunction));
    }
    add_arc(from.node, to);
  }

  // aspmc's d4 ends each arc of an OR with a list of free variables. Smoothing finds those by itself, so the list only
  // serves to tell how many variables there are.
  void read_free_variables() {
    if (!lists_free_variables_) lists_free_variables_ = !in_.at_line_end();
    if (!*lists_free_variables_) return;
    while (const std::int64_t variable = in_.integer("a free variable or 0", 0, kMaxVariables))
      file_.variables = std::max(file_.variables, static_cast<Var>(variable));
  }

  void add_arc(std::uint32_t from, std::uint32_t to) {
    count_edge();
    diagnostics_.intake().keep_growing(sizeof(arcs_[0]));
    arcs_.emplace_back(from, to);
  }

  LineStream lines_;
  Scanner& in_ = lines_.in;
  Diagnostics& diagnostics_;
  NnfFile file_;
  std::int64_t edges_ = 0;
  std::uint64_t first_line_ = 0;

  // For d4's format.
  std::int64_t root_number_ = 1;
  std::int64_t least_number_ = 1;
  std::optional<bool> lists_free_variables_;  // The first such arc tells.
  std::vector<Declared> declared_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> arcs_;
};

}  // namespace

bool is_nnf_text(std::string_view start) {
  for (Scanner ahead(start, ""); ahead.next_line(); ahead.rest_of_line()) {
    if (ahead.peek() == 'c') continue;
    const std::string_view first = ahead.word();
    const bool is_node = first == "o" || first == "a" || first == "t" || first == "f";
    return first == "nnf" || ((is_node || first == "sdd") && Scanner::is_digit(ahead.peek()));
  }
  return false;
}

NnfFile parse_nnf(TextStream& text, Diagnostics& diagnostics) { return NnfParser(text, diagnostics).parse(); }

}  // namespace sumout
