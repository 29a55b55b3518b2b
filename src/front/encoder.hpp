// Writes the gates of a graph as the constraints of a Problem.
#pragma once

#include <string>

#include "format/intake.hpp"
#include "front/logic.hpp"

namespace sumout {

// The graph's inputs become the problem's shown variables. A gate that needs a variable gets a hidden one.
class Encoder {
 public:
  // The inputs are the variables 1 to N, in this order. The graph must not grow any more.
  Encoder(const Logic& logic, std::span<const Lit> inputs, Intake& intake);

  // The problem's literal that is true just where this one is.
  int literal(Lit lit);
  // Keeps the models in which the literal is true. Small functions become clauses with no new variable.
  void require(Lit lit);
  // Gives a gate a hidden variable of its own, by which assumptions can name it.
  void name_gate(Lit gate, const std::string& name);
  // The names are those of the inputs.
  Problem finish(Format format, std::vector<std::string> names) &&;

  Problem problem;

 private:
  using Clause = std::vector<Lit>;

  int add_hidden_variable();
  void add_clause(const std::vector<int>& literals);
  void add_sum(Var node, const std::optional<Word>& holds);
  void define(Var node, int own);
  [[nodiscard]] std::vector<Lit> conjuncts(Lit lit) const;
  [[nodiscard]] std::vector<Clause> clauses_of(Lit lit, int depth) const;
  [[nodiscard]] std::vector<Clause> clauses_of_any(std::span<const Lit> options, int depth) const;

  const Logic& logic_;
  Intake& intake_;
  int inputs_;
  std::vector<int> literals_;  // By node, or 0 while it has none.
  std::unordered_map<int, std::string> gate_names_;
};

}  // namespace sumout
