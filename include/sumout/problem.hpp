// A formula to count, built in code or read from a file; or a network, read from a file.
#pragma once

#include <atomic>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sumout/answer.hpp"

namespace sumout {

/// An integer or a text, as a constraint takes it: a literal like 3, "Sunroof", "-Diesel" or "colour=red"; a variable's
/// name; one of its values; or a coefficient, which as text may have any number of digits.
struct Word {
  // NOLINTBEGIN(google-explicit-constructor)
  template <std::integral Integer>
  Word(Integer value) : number(static_cast<std::int64_t>(value)) {
    if (value > 0 && *number < 0) *this = std::to_string(value);
  }
  Word(const char* given) : text(given) {}
  Word(std::string given) : text(std::move(given)) {}
  Word(std::string_view given) : text(given) {}
  // NOLINTEND(google-explicit-constructor)

  [[nodiscard]] std::string as_text() const { return number ? std::to_string(*number) : text; }

  std::optional<std::int64_t> number;
  std::string text;
};

/// A coefficient, times an integer variable or a literal. A literal counts 1 if it is true.
struct Term {
  Word coefficient;
  Word operand;
};

enum class Comparison { less, at_most, equal, unequal, at_least, greater };

/// Constraints over the variables 1..N, with a weight on each literal. Literals are as in DIMACS: 3 or -3.
/// A literal or variable that is not declared, or a weight that is not a number, throws UsageError.
///
/// An integer or categorical variable is one such variable for each of its values, named like "colour=red", of which
/// exactly one is true. Those take weights and assumptions like any other. values() and probabilities() put their
/// answers together again.
///
/// A problem read from a file like UAI or BIF is a network: its variables 1..N have named states, and its count is the
/// probability of its evidence. It takes constraints that name its states, but no variables, weights or projection.
///
/// A problem read from a fault tree or a feature model goes by name. Its shown variables are the basic events or the
/// features.
///
/// A problem read from an NNF file is a circuit. It takes weights and assumptions, but no clauses.
class Problem {
 public:
  explicit Problem(int variables = 0);
  Problem(const Problem& other);
  Problem& operator=(const Problem& other);
  /// After a move, the source can only be assigned to or destroyed.
  Problem(Problem&& other) noexcept;
  Problem& operator=(Problem&& other) noexcept;
  ~Problem();

  [[nodiscard]] int variables() const;
  [[nodiscard]] bool is_network() const;
  /// The variables that answers are about, in rising order: all, unless the count is projected.
  [[nodiscard]] std::vector<int> shown() const;
  /// The variable's name in its file, or else its number there.
  [[nodiscard]] std::string name(int variable) const;
  /// The names of its states, which answers number from 0. In a formula they are "false" and "true".
  [[nodiscard]] std::vector<std::string> states(int variable) const;

  /// The variables with these names or numbers in the file, like "Sunroof,Diesel" or "3 7". One of many values
  /// gives those of all its values.
  [[nodiscard]] std::vector<int> named(std::string_view names) const;
  /// Those that its file says to maximise. See ReadOptions::for_max.
  [[nodiscard]] std::vector<int> maximised() const;

  /// Declares a further variable, perhaps with a name, and returns it. Under projection it is hidden until it is shown.
  int add_variable(std::string_view name = {});
  /// The same for a name that must be new.
  int add_boolean(std::string_view name);
  /// These two declare a variable of up to 65,535 values. If all are integers, it can stand in a linear constraint.
  void add_integer(std::string_view name, std::int64_t least, std::int64_t most);
  void add_categorical(std::string_view name, const std::vector<Word>& values);
  /// The literal that is written like "Sunroof", "-Diesel" or "colour=red".
  [[nodiscard]] int literal(std::string_view text) const;

  /// At least one of the literals is true. Unless the problem was read from a file, a new name declares a Boolean
  /// variable. So it does in an XOR, in a cardinality constraint, and for `holds`.
  void add_clause(const std::vector<int>& literals);
  void add_clause(std::span<const Word> literals);
  void add_clause(std::initializer_list<Word> literals) { add_clause(std::span(literals.begin(), literals.size())); }
  /// An odd number of the literals is true.
  void add_xor(const std::vector<int>& literals);
  void add_xor(std::span<const Word> literals);
  void add_xor(std::initializer_list<Word> literals) { add_xor(std::span(literals.begin(), literals.size())); }
  /// The sum of the terms compares so with the bound. With `holds`, that literal says whether it does.
  void add_linear(const std::vector<Term>& terms, Comparison comparison, const Word& bound,
                  const std::optional<Word>& holds = std::nullopt);
  /// The same for the number of these literals that are true.
  void add_cardinality(const std::vector<Word>& literals, Comparison comparison, const Word& count,
                       const std::optional<Word>& holds = std::nullopt);
  /// No two of these variables have the same value.
  void add_all_different(const std::vector<Word>& variables);
  /// The variables have the values of one of these rows. A row with an integer that is out of range allows nothing.
  void add_table(const std::vector<Word>& variables, const std::vector<std::vector<Word>>& rows);

  /// Sets one literal's weight, which is 1 until then. Text is read exactly: "0.1", "1/3", "2e-400", "0.4+0.2i".
  void set_weight(int literal, std::string_view weight);
  /// The same, with the double's exact binary value.
  void set_weight(int literal, double weight);
  /// Makes the count a projected one, and adds these variables to the shown ones.
  void show(const std::vector<int>& variables);
  /// Keeps only the models in which these hold: "3 -7", "Sunroof -Diesel" or "smoke=yes,xray=no".
  void assume(std::string_view assumptions);
  /// Gives a network soft evidence: "xray=0.8:0.2" multiplies the weight of each state by its number.
  void add_likelihood(std::string_view likelihood);

  /// A model by name and value. It is about these variables, or else about the shown ones.
  [[nodiscard]] std::map<std::string, std::string> values(const Assignment& model,
                                                          const std::vector<int>& variables = {}) const;
  /// Marginals by name and value.
  [[nodiscard]] std::map<std::string, std::map<std::string, Value>> probabilities(const Marginals& marginals) const;
  /// Of a feature model: the features that are not mandatory or dead, yet are selected whenever their parents are.
  /// Throws Undefined unless the marginals have the count of every feature.
  [[nodiscard]] std::vector<int> false_optional(const Marginals& marginals) const;

 private:
  friend struct ProblemAccess;
  struct Data;
  std::unique_ptr<Data> data_;
};

/// A dialect of CNF files, or a format of networks, circuits, linear constraints, fault trees or feature models. See
/// docs/formats.md.
enum class Format {
  automatic,
  mcc,
  mcc2020,
  cachet,
  minic2d,
  uai,
  bif,
  uai_agrum,
  net,
  xdsl,
  xmlbif,
  nnf,
  opb,
  mef,
  uvl
};

struct ReadOptions {
  Format format = Format::automatic;
  /// Every warning about the input is an error.
  bool strict = false;
  /// Receives each warning, as "FILE:LINE: CAUSE".
  std::function<void(std::string_view)> on_warning;
  /// The limits of reading, as in Options: seconds and bytes, where 0 is no limit but the machine's.
  double timeout = 0;
  std::uint64_t memory = 0;
  /// Setting the flag, from any thread or a signal handler, ends the reading with Stopped.
  const std::atomic<bool>* cancel = nullptr;
  /// Follow `c max` lines and the prefix of an SDIMACS file, whose maximised variables are then shown.
  bool for_max = false;
  /// How many variables a circuit has, where its file does not say. Those that it does not mention are free. With 0,
  /// they run up to the greatest number in it. Any file that declares another number is refused.
  int variables = 0;
  /// Of a fault tree: the gate or the sequence to read, and the time in hours. See RiskModel::problem().
  std::string target{};
  std::optional<double> mission_time{};
};

/// Reads a plain or compressed file; "-" is standard input. Throws InputError, or Stopped at a limit.
Problem read_problem(const std::string& path, const ReadOptions& options = {});

/// Replaces a formula's or a circuit's weights by those of a CNF file, which needs no header and whose clauses are
/// ignored. Its names and shown variables are taken too, if it has any. Its header may give a circuit more variables,
/// which are free. Throws like read_problem(), and also if the file would only drop the problem's weights.
void read_weights(Problem& problem, const std::string& path, const ReadOptions& options = {});

/// Writes a formula in the competition's dialect, by rename. Linear constraints become clauses, with hidden variables
/// of their own. Throws InputError, or UsageError if it is no formula.
void write_problem(const Problem& problem, const std::string& path);

/// The variables in a UAI query file: their number, and then each as the problem's file numbers it. Throws InputError.
std::vector<int> read_query(const Problem& problem, const std::string& path);

/// Adds the observations in a UAI evidence file to a network. Throws InputError.
void read_evidence(Problem& network, const std::string& path);

}  // namespace sumout
