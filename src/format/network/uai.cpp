#include "format/network/uai.hpp"

#include <algorithm>

#include "problem/size_limits.hpp"

namespace sumout {
namespace {

void require_word(Scanner& scanner, std::string_view what) {
  if (!scanner.next_word()) scanner.fail("the file is cut off: {} is missing", what);
}

std::int64_t next_integer(Scanner& scanner, std::string_view what, std::int64_t least, std::int64_t most) {
  require_word(scanner, what);
  return scanner.integer(what, least, most);
}

}  // namespace

// Lists grow as their items are read, so no number in the file can claim memory that the file does not fill.
ProblemAccess::Data parse_uai(Scanner scanner, Diagnostics& diagnostics) {
  NetworkBuilder builder(Format::uai, scanner, diagnostics);
  require_word(scanner, "MARKOV or BAYES");
  const bool is_bayesian = scanner.accept("bayes");
  if (!is_bayesian && !scanner.accept("markov")) scanner.fail_expecting("MARKOV or BAYES");
  const std::int64_t variables = next_integer(scanner, "the number of variables", 1, kMaxVariables);
  for (std::int64_t var = 0; var < variables; ++var)
    builder.add_variable(next_integer(scanner, "a number of states", 1, kMaxStates));

  std::vector<std::size_t> sizes;
  std::vector<Var> scope;
  for (std::int64_t left = next_integer(scanner, "the number of tables", 0, kMaxTableRows); left > 0; --left) {
    scope.clear();
    for (std::int64_t more = next_integer(scanner, "the size of a scope", 0, variables); more > 0; --more) {
      scope.push_back(next_integer(scanner, "a variable", 0, variables - 1));
    }
    std::ranges::reverse(scope);
    sizes.push_back(builder.add_scope(scope));
  }

  std::vector<Number> rows;
  for (std::size_t table = 0; table < sizes.size(); ++table) {
    require_word(scanner, "a table");
    const std::uint64_t line = scanner.line();
    if (const std::int64_t size = scanner.integer("the size of the next table");
        std::cmp_not_equal(size, sizes[table])) {
      scanner.fail("table {} declares {} entries, but its variables need {}", table, size, sizes[table]);
    }
    for (rows.clear(); rows.size() < sizes[table];) {
      require_word(scanner, "a table's entry");
      rows.push_back(builder.read_entry(scanner.word()));
    }
    builder.add_rows(rows, line);
  }
  if (scanner.next_word()) scanner.fail_expecting("the end of the file after the last table");
  if (is_bayesian) builder.make_bayesian();
  return std::move(builder.data);
}

std::vector<Observation> parse_uai_evidence(Scanner scanner, const Formula& network) {
  std::int64_t words = 0;
  for (Scanner ahead = scanner; ahead.next_word(); ahead.word()) ++words;
  if (words == 0) scanner.fail("the file is empty; to give no evidence, write 0");
  // Older files start with the number of samples.
  if (words % 2 == 0 && next_integer(scanner, "the number of samples", 0, INT64_MAX) != 1) {
    scanner.fail("an even number of words means a number of samples in front, and that must be 1");
  }
  const std::int64_t count = next_integer(scanner, "the number of observations", 0, INT64_MAX);
  if (count != (words - 1) / 2) scanner.fail("{} observations are declared, but {} follow", count, (words - 1) / 2);
  std::vector<Observation> evidence(count);
  for (Observation& seen : evidence) {
    seen.var = next_integer(scanner, "a variable", 0, network.variables() - 1);
    seen.state = next_integer(scanner, "a state", 0, network.sizes[seen.var] - 1);
  }
  return evidence;
}

}  // namespace sumout
