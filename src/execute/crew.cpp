#include "execute/crew.hpp"

#include "execute/solve.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

constexpr const char* kMessageName = "a message between workers";
// Four engines, whether to simplify, and the two halves of the seed.
constexpr std::size_t kSettingsInMessage = 7;

std::string message_text(std::vector<Number> numbers, Arithmetic arithmetic, Checkpoint::Component component) {
  return checkpoint_text({Formula(), {{"message", arithmetic.bits, std::move(numbers), {std::move(component)}}}});
}

Checkpoint::Pass parse_message(const std::string& text) {
  Checkpoint checkpoint = parse_checkpoint(text, kMessageName);
  if (checkpoint.passes.size() != 1 || checkpoint.passes[0].components.size() != 1)
    throw InputError(kMessageName, 0, "it is not of one component");
  return std::move(checkpoint.passes[0]);
}

}  // namespace

Formula under_cube(Formula formula, const Cube& cube) {
  for (const Lit lit : cube) formula.clauses.add({lit});
  return formula;
}

PieceResult count_piece(const Work& work, const Cube& cube, double ticks, const Options& options, Budget& budget) {
  Options own = options;
  own.no_simplify = options.no_simplify || work.no_simplify;
  own.seed = work.seed;
  Ticks allowance(budget, ticks);
  const Advice advice{work.places, ticks < Ticks::kUnlimited ? ticks : 0};
  std::optional<Outcome> outcome =
      solve_within(under_cube(work.formula, cube),
                   {own, work.arithmetic, budget, work.engines, Purpose::count, advice, false}, allowance);
  return {std::move(outcome), std::min(allowance.spent(), ticks)};
}

// The pass's list of numbers carries the places, and then the settings.
std::string work_text(const Work& work) {
  std::vector<Number> numbers;
  numbers.reserve(work.places.size() + kSettingsInMessage);
  for (const std::uint32_t place : work.places) numbers.emplace_back(std::int64_t{place});
  for (const bool allowed : {work.engines.tables, work.engines.diagrams, work.engines.search, work.engines.table_steps})
    numbers.emplace_back(allowed ? 1 : 0);
  numbers.emplace_back(work.no_simplify ? 1 : 0);
  for (const std::uint64_t half : {work.seed >> 32, work.seed & UINT32_MAX})
    numbers.emplace_back(static_cast<std::int64_t>(half));
  return message_text(std::move(numbers), work.arithmetic, {work.formula});
}

Work parse_work(const std::string& text) {
  Checkpoint::Pass pass = parse_message(text);
  Work work{std::move(pass.components[0].formula), {}, {pass.bits}, {}};
  if (pass.scale.size() != work.formula.variables() + kSettingsInMessage)
    throw InputError(kMessageName, 0, "it has no plan");
  for (Var var = 0; var < work.formula.variables(); ++var)
    work.places.push_back(static_cast<std::uint32_t>(pass.scale[var].word()));
  const std::span<const Number> settings = std::span(pass.scale).last(kSettingsInMessage);
  work.engines = {settings[0].is_one(), settings[1].is_one(), settings[2].is_one(), settings[3].is_one()};
  work.no_simplify = settings[4].is_one();
  work.seed = static_cast<std::uint64_t>(settings[5].word()) << 32 | static_cast<std::uint64_t>(settings[6].word());
  return work;
}

std::string result_text(const PieceResult& result, Arithmetic arithmetic) {
  return message_text({}, arithmetic,
                      {Formula(),
                       {result.outcome ? piece_of(*result.outcome) : Checkpoint::Piece()},
                       static_cast<std::uint64_t>(std::min(result.spent, 1e17))});
}

PieceResult parse_result(const std::string& text) {
  const Checkpoint::Component component = parse_message(text).components[0];
  const Checkpoint::Piece& piece = component.pieces[0];
  return {piece.state == Checkpoint::Piece::State::done ? std::optional(outcome_of(piece)) : std::nullopt,
          static_cast<double>(component.spent)};
}

Checkpoint::Piece piece_of(const Outcome& outcome) {
  return {Checkpoint::Piece::State::done,
          0,
          outcome.tally.value,
          outcome.tally.roundings,
          outcome.other_roundings,
          outcome.width,
          outcome.engines};
}

Outcome outcome_of(const Checkpoint::Piece& piece) {
  return {{piece.count, piece.double_roundings}, piece.other_roundings, piece.width, piece.engines};
}

}  // namespace sumout
