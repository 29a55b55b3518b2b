#include "format/checkpoint.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

#include "format/scanner.hpp"
#include "number/big.hpp"
#include "number/text.hpp"

namespace sumout {
namespace {

using NodeState = Checkpoint::Node::State;

constexpr std::string_view kMagic = "sumout-checkpoint";
constexpr std::int64_t kMostExponent = std::int64_t{1} << 50;
constexpr std::int64_t kMostBits = 1 << 24;

std::string checksum_line(std::string_view text) {
  return fmt::format("crc32 {:08x}\n", crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
}

class Writer {
 public:
  template <class... Args>
  void put(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(std::back_inserter(text), format, std::forward<Args>(args)...);
  }

  void put_number(const Number& number) {
    if (number.is_complex()) {
      put(" c");
      put_number(number.real());
      put_number(number.imaginary());
    } else if (number.is_exact()) {
      put(" {}", exact_text(number));
    } else {
      const FullExponentRange range;
      const mpfr_prec_t bits =
          number.is_wide() ? Number::kWideBits : mpfr_get_prec(std::get<BigFloat>(number.box().value).get());
      mpz_class mantissa;
      const mpfr_exp_t exponent = mpfr_get_z_2exp(mantissa.get_mpz_t(), BigFloat(number, bits).get());
      put(" f {} {} {}", bits, mantissa.get_str(), exponent);
    }
  }

  void put_numbers(std::string_view keyword, std::span<const Number> numbers) {
    put("{} {}", keyword, numbers.size());
    for (const Number& number : numbers) put_number(number);
    put("\n");
  }

  void put_sum(const Linear& linear) {
    put(" {} {} {}", static_cast<int>(linear.sense), exact_text(linear.least), exact_text(linear.most));
    for (const Number& coefficient : linear.coefficients) put_number(coefficient);
  }

  void put_formula(const Formula& formula) {
    assert(formula.is_boolean());
    put("formula {} {} {} {}\n", formula.variables(), formula.clauses.size(), formula.xors.size(),
        formula.linears.size());
    for (Var var = 0; var < formula.variables(); ++var) {
      put("{}", formula.is_hidden(var) ? "hidden" : "shown");
      if (!formula.is_hidden(var))
        std::ranges::for_each(std::span(formula.weights).subspan(2 * var, 2),
                              [&](const Number& weight) { put_number(weight); });
      put("\n");
    }
    for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
      for (const Lit lit : formula.factor(factor)) put("{} ", lit.dimacs());
      put("0");
      if (formula.kind_of(factor) == FactorKind::linear) put_sum(formula.linears[formula.index_of(factor)]);
      put("\n");
    }
    put_numbers("scale", formula.scale);
  }

  void put_component(const Checkpoint::Component& component) {
    put("component {} {}\n", component.spent, component.least_depth);
    put_formula(component.formula);
    for (const Checkpoint::Node& node : component.nodes) {
      if (node.state == NodeState::open) put("open");
      if (node.state == NodeState::split) put("split {}", node.var + 1);
      if (node.state == NodeState::done) {
        put("done {} {} {} {}", node.count.roundings.doubles, node.count.roundings.others, node.width,
            node.methods.text());
        put_number(node.count.value);
      }
      put("\n");
    }
  }

  std::string text;
};

// Lists grow as their items are read, so no number in the file can claim memory that the file does not fill.
class Reader {
 public:
  explicit Reader(Scanner& scanner) : scanner_(scanner) {}

  bool accept(std::string_view keyword) { return scanner_.next_word() && scanner_.accept(keyword); }
  void expect(std::string_view keyword) {
    if (!accept(keyword)) scanner_.fail_expecting(fmt::format("'{}'", keyword));
  }
  std::int64_t integer(std::int64_t least, std::int64_t most) {
    scanner_.next_word();
    return scanner_.integer("a number", least, most);
  }

  Number number(bool exact) {
    if (!accept("c")) return real_number(exact);
    Number real = real_number(exact);
    return Number::complex(std::move(real), real_number(exact));
  }

  std::vector<Number> scale() {
    expect("scale");
    std::vector<Number> numbers;
    for (std::int64_t left = integer(0, INT32_MAX); left > 0; --left) numbers.push_back(number(true));
    return numbers;
  }

  Formula formula() {
    expect("formula");
    const std::int64_t variables = integer(0, INT32_MAX / 2);
    const std::int64_t clauses = integer(0, INT32_MAX);
    const std::int64_t xors = integer(0, INT32_MAX);
    const std::int64_t linears = version >= 3 ? integer(0, INT32_MAX) : 0;
    Formula result;
    while (result.variables() < variables) {
      if (accept("hidden")) {
        result.add_variable(Quantifier::existential);
        continue;
      }
      expect("shown");
      Number if_true = number(true);
      result.add_variable(Quantifier::summed, std::move(if_true), number(true));
    }
    for (std::int64_t factor = 0; factor < clauses + xors; ++factor)
      (factor < clauses ? result.clauses : result.xors).add(literals(variables));
    while (result.linears.size() < linears) result.linears.add(linear(literals(variables)));
    result.scale = scale();
    return result;
  }

  Checkpoint::Component component(bool exact) {
    Checkpoint::Component result;
    result.spent = integer(0, INT64_MAX / 4);
    result.least_depth = integer(0, INT32_MAX);
    result.formula = formula();
    result.nodes.clear();
    for (std::size_t missing = 1; missing > 0; --missing) {
      Checkpoint::Node& node = result.nodes.emplace_back();
      if (accept("split")) {
        node.state = NodeState::split;
        node.var = integer(1, result.formula.variables()) - 1;
        if (result.formula.is_hidden(node.var)) scanner_.fail("a hidden variable cannot split a count");
        missing += 2;
      } else if (!accept("open")) {
        expect("done");
        node.state = NodeState::done;
        node.count.roundings.doubles = integer(0, kMostExponent);
        node.count.roundings.others = integer(0, kMostExponent);
        node.width = integer(0, INT32_MAX);
        node.methods = methods();
        node.count.value = number(exact);
      }
    }
    return result;
  }

  std::int64_t version = Checkpoint::kVersion;

 private:
  std::vector<Lit> literals(std::int64_t variables) {
    std::vector<Lit> result;
    while (const auto literal = static_cast<int>(integer(-variables, variables)))
      result.push_back(Lit::from_dimacs(literal));
    return result;
  }

  Linear linear(std::vector<Lit> scope) {
    const auto whole = [&] {
      const mpq_class value = rational();
      if (value.get_den() != 1) scanner_.fail("a linear constraint has only integers");
      return from_rational(value);
    };
    Linear result{.sense = static_cast<Linear::Sense>(integer(0, scope.empty() ? 1 : 2))};
    result.literals = std::move(scope);
    result.least = whole();
    result.most = whole();
    while (result.coefficients.size() < result.terms().size()) result.coefficients.push_back(whole());
    return result;
  }

  // Version 1 has a sum of 1 for diagrams, 2 for search and 4 for tables.
  MethodNames methods() {
    if (version > 1) {
      scanner_.next_word();
      const std::string_view word = scanner_.peek_word();
      if (word.empty() || word.find_first_not_of("+abcdefghijklmnopqrstuvwxyz") != std::string_view::npos)
        scanner_.fail_expecting("the names of methods");
      return MethodNames(scanner_.word());
    }
    MethodNames names;
    for (std::int64_t bits = integer(0, 7); const char* name : {"diagram", "search", "table"}) {
      if (bits % 2 == 1) names.add(name);
      bits /= 2;
    }
    return names;
  }

  mpq_class rational() {
    scanner_.next_word();
    mpq_class value;
    const std::string word(scanner_.peek_word());
    if (word.find_first_not_of("-/0123456789") != std::string::npos || value.set_str(word, 10) != 0 ||
        value.get_den() == 0) {
      scanner_.fail_expecting("a fraction");
    }
    scanner_.word();
    value.canonicalize();
    return value;
  }

  Number real_number(bool exact) {
    if (exact || !accept("f")) return from_rational(rational());
    const auto bits = static_cast<int>(integer(Number::kWideBits, kMostBits));
    const Number mantissa = from_rational(rational()).rounded(bits);
    return mantissa * Number::wide(1, integer(-kMostExponent, kMostExponent));
  }

  Scanner& scanner_;
};

}  // namespace

std::string with_checksum(std::string text) { return text += checksum_line(text); }

std::string checkpoint_text(const Checkpoint& checkpoint) {
  Writer writer;
  writer.put("{} {}\n", kMagic, Checkpoint::kVersion);
  writer.put_formula(checkpoint.formula);
  for (const Checkpoint::Pass& pass : checkpoint.passes) {
    writer.put("pass {} {}\n", pass.purpose, pass.bits);
    writer.put_numbers("scale", pass.scale);
    for (const Checkpoint::Component& component : pass.components) writer.put_component(component);
  }
  return with_checksum(std::move(writer.text));
}

Checkpoint parse_checkpoint(const std::string& text, const std::string& name) {
  if (!text.starts_with(kMagic)) throw InputError(name, 0, "this is not a checkpoint; name another file");
  const std::string_view body(text.data(), text.size() - checksum_line("").size());
  Scanner scanner(text, name);
  Reader reader(scanner);
  reader.expect(kMagic);
  reader.version = reader.integer(1, INT32_MAX);
  if (reader.version > Checkpoint::kVersion)
    scanner.fail("this checkpoint has version {}, and needs a later Sumout", reader.version);
  if (!text.ends_with(checksum_line(body)))
    throw InputError(name, 0, "the checkpoint is damaged; remove it to start again");

  Checkpoint checkpoint{reader.formula(), {}};
  while (reader.accept("pass")) {
    Checkpoint::Pass& pass = checkpoint.passes.emplace_back();
    pass.purpose = scanner.word();
    pass.bits = static_cast<int>(reader.integer(0, kMostBits));
    pass.scale = reader.scale();
    while (reader.accept("component")) pass.components.push_back(reader.component(pass.bits == 0));
  }
  reader.expect("crc32");
  return checkpoint;
}

}  // namespace sumout
