#include "front/feature_models/constraints.hpp"

#include <fmt/ranges.h>

#include "format/text.hpp"
#include "formula/linear.hpp"
#include "formula/names.hpp"
#include "formula/size_limits.hpp"
#include "number/big.hpp"

namespace sumout::uvl {
namespace {

// A truth value, or else a constant and what each selected feature adds to it. A bracket may open either.
struct Operand {
  std::optional<Lit> truth{};
  Number constant{};
  std::map<Var, Number> terms{};
};

// The connectives, from the loosest to the tightest. Each groups to the left, as in the language's grammar.
enum Level : int { kEquivalence, kImplication, kDisjunction, kConjunction, kComparison, kSum, kProduct, kPrimary };

Level level_of(const Token& token) {
  if (token.kind != Token::Kind::mark) return kPrimary;
  if (token.is("<=>")) return kEquivalence;
  if (token.is("=>")) return kImplication;
  if (token.is("|")) return kDisjunction;
  if (token.is("&")) return kConjunction;
  if (token.is("+") || token.is("-")) return kSum;
  if (token.is("*") || token.is("/")) return kProduct;
  return !token.is("=") && comparison_named(token.text) ? kComparison : kPrimary;
}

class ConstraintParser {
 public:
  ConstraintParser(Cursor& cursor, const Scope& scope, Tree& tree, Intake& intake)
      : cursor_(cursor), scope_(scope), tree_(tree), intake_(intake) {}

  Lit constraint() { return truth_of(expression(kEquivalence)); }

 private:
  // Takes the connectives of this level, and the tighter ones.
  Operand expression(int least) {
    if (++depth_ > kMaxNesting) cursor_.fail("the constraint nests deeper than the limit of {}", kMaxNesting);
    Operand left = primary();
    for (Level level = level_of(cursor_.peek()); level >= least && level != kPrimary;
         level = level_of(cursor_.peek())) {
      constexpr std::size_t kBytesForAGate = 50;
      intake_.keep_growing(kBytesForAGate);
      if (level == kDisjunction || level == kConjunction) {
        left = {chain(truth_of(left), level)};
        continue;
      }
      const std::string_view mark = cursor_.take().text;
      Operand right = expression(level + 1);
      left = combine(std::move(left), mark, level, std::move(right));
    }
    --depth_;
    return left;
  }

  Lit chain(Lit first, Level level) {
    std::vector operands{first};
    while (cursor_.accept(level == kConjunction ? "&" : "|")) operands.push_back(truth_of(expression(level + 1)));
    return level == kConjunction ? logic_.all_of(std::move(operands)) : logic_.any_of(std::move(operands));
  }

  Operand combine(Operand left, std::string_view mark, Level level, Operand right) {
    if (level == kEquivalence) return {~logic_.differ(truth_of(left), truth_of(right))};
    if (level == kImplication) return {logic_.any_of({~truth_of(left), truth_of(right)})};
    if (left.truth || right.truth)
      cursor_.fail("'{}' needs numbers or attributes on both sides, and a feature or a constraint is neither", mark);
    if (level == kProduct) return product(std::move(left), mark == "/", std::move(right));
    left.constant += mark == "+" ? right.constant : -right.constant;
    for (const auto& [feature, value] : right.terms) left.terms[feature] += mark == "+" ? value : -value;
    return level == kSum ? std::move(left) : Operand{compared_with_zero(left, *comparison_named(mark))};
  }

  Operand product(Operand left, bool divides, Operand right) {
    if (!right.terms.empty() && (divides || !left.terms.empty()))
      cursor_.fail("{} is not read; a constraint must be linear",
                   divides ? "a division by an attribute" : "a product of attributes");
    if (!right.terms.empty()) std::swap(left, right);
    if (divides && right.constant.is_zero()) cursor_.fail("this divides by 0");
    return scaled(std::move(left), divides ? Number(1) / right.constant : right.constant);
  }

  Operand scaled(Operand sum, const Number& factor) {
    intake_.keep((sum.constant *= factor).boxed_bytes());
    for (auto& [feature, value] : sum.terms) intake_.keep(sizeof(Number) + (value *= factor).boxed_bytes());
    return sum;
  }

  Lit compared_with_zero(const Operand& given, Comparison comparison) {
    mpz_class common = denominator(given.constant);
    for (const auto& [feature, value] : given.terms) common = mpz_class(lcm(common, denominator(value)));
    const Operand whole = scaled(given, from_integer(common));
    std::vector<Lit> operands;
    Logic::Sum sum{{}, comparison, -whole.constant};
    for (const auto& [feature, value] : whole.terms) {
      operands.push_back(tree_.features[feature].selected);
      sum.coefficients.push_back(value);
    }
    return logic_.compare(operands, std::move(sum));
  }

  [[nodiscard]] Lit truth_of(const Operand& operand) const {
    if (!operand.truth) cursor_.fail("a number is no constraint; compare it with another, as in 'Wheel.price < 10'");
    return *operand.truth;
  }

  Operand primary() {
    if (cursor_.accept("!")) return {~truth_of(expression(kComparison))};
    if (cursor_.accept("-")) return combine({}, "-", kSum, expression(kPrimary));
    if (cursor_.accept("(")) {
      Operand inner = expression(kEquivalence);
      cursor_.expect(")");
      return inner;
    }
    const Token& token = cursor_.peek();
    if (token.kind == Token::Kind::number) return {.constant = cursor_.number()};
    if (token.kind == Token::Kind::string) cursor_.fail("constraints on strings are not read");
    if (!token.is_name()) cursor_.fail_expecting("a feature, an attribute or a number");
    return token.kind == Token::Kind::word && cursor_.peek_second().is("(") ? call() : named(cursor_.reference());
  }

  Operand call() {
    const std::string_view function = cursor_.take().text;
    if (function != "sum" && function != "floor" && function != "ceil")
      cursor_.fail("the function {} is not read; only sum, floor and ceil are", excerpt(function));
    cursor_.expect("(");
    Operand result = function == "sum" ? sum() : named(cursor_.reference());
    cursor_.expect(")");
    if (function == "sum") return result;
    if (result.truth) cursor_.fail("{} needs an attribute, and not a feature", function);
    Number& value = result.terms.begin()->second;
    value = function == "floor" ? floor_of(value) : -floor_of(-value);
    return result;
  }

  // Of one attribute, over the file's own tree, or over a feature and all under it.
  Operand sum() {
    const std::string attribute = joined(cursor_.reference());
    const Var root = cursor_.accept(",") ? feature(scope_.prefix + joined(cursor_.reference())) : scope_.root;
    Operand result;
    intake_.budget().check();
    for (Var each = root; each < tree_.features[root].end; ++each) {
      if (tree_.features[each].attributes.contains(attribute)) result.terms[each] = value_of(each, attribute);
    }
    if (result.terms.empty())
      cursor_.fail("neither {} nor a feature under it has the attribute {}", excerpt(tree_.features[root].name),
                   excerpt(attribute));
    return result;
  }

  Operand named(std::span<const std::string> names) {
    const std::string whole = scope_.prefix + joined(names);
    const auto owner = names.size() == 1 || tree_.by_name.contains(whole)
                           ? tree_.by_name.end()
                           : tree_.by_name.find(scope_.prefix + joined(names.first(names.size() - 1)));
    if (owner == tree_.by_name.end()) return {tree_.features[feature(whole)].selected};
    return {.terms = {{owner->second, value_of(owner->second, names.back())}}};
  }

  [[nodiscard]] Number value_of(Var owner, const std::string& attribute) const {
    const Feature& own = tree_.features[owner];
    const auto found = own.attributes.find(attribute);
    if (found == own.attributes.end()) cursor_.fail("{} has no attribute {}", excerpt(own.name), excerpt(attribute));
    const std::optional<Number>& value = found->second;
    if (!value) cursor_.fail("the attribute {} of {} is not a number", excerpt(attribute), excerpt(own.name));
    return *value;
  }

  [[nodiscard]] Var feature(const std::string& name) const {
    if (const auto found = tree_.by_name.find(name); found != tree_.by_name.end()) return found->second;
    std::vector<std::string> known(tree_.features.size());
    std::ranges::transform(tree_.features, known.begin(), &Feature::name);
    cursor_.fail("{}", unknown_name("feature", name, known));
  }

  static std::string joined(std::span<const std::string> names) { return fmt::to_string(fmt::join(names, ".")); }

  Cursor& cursor_;
  const Scope& scope_;
  Tree& tree_;
  Logic& logic_ = tree_.logic;
  Intake& intake_;
  std::uint64_t depth_ = 0;
};

}  // namespace

Lit parse_constraint(Cursor& cursor, const Scope& scope, Tree& tree, Intake& intake) {
  return ConstraintParser(cursor, scope, tree, intake).constraint();
}

}  // namespace sumout::uvl
