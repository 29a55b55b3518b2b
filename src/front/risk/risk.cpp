#include "sumout/risk.hpp"

#include "formula/names.hpp"
#include "front/risk/cut_sets.hpp"
#include "front/risk/importance.hpp"
#include "number/parse.hpp"
#include "query/operations.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

using mef::Instance;
using mef::Part;
using mef::Target;

ReadOptions limits_in(const Options& options) {
  ReadOptions limits;
  limits.timeout = options.timeout;
  limits.memory = options.memory;
  limits.cancel = options.cancel;
  return limits;
}

class Analysis {
 public:
  Analysis(const RiskAccess::Data& model, const RiskQuestion& question, const Options& options)
      : model_(&model), question_(question), options_(options), clock_(options) {
    if (options.modulus != 0 || !options.checkpoint.empty() || !options.proof.empty() || !options.plan.empty())
      throw UsageError("a modulus, a checkpoint, a proof and a plan file are for the count of one target");
    if (question.mission_times.empty()) throw UsageError("there must be a mission time");
    for (const double hours : question.mission_times) std::ignore = mef::moment_at(model, hours);
    if (!question.assume.empty()) take_assumptions();
  }

  Risk of(Target target) {
    Intake intake(limits_in(left()));
    for (Part& part : target.parts) part.formula = own_ ? own_->logic.all_of({part.formula, condition_}) : part.formula;
    const Instance instance(*model_, target, known_, keeps(), intake);
    Risk risk;
    risk.name = target.name;
    risk.label = target.label;
    risk.is_sequence = target.is_sequence;
    risk.initiating_event = target.initiating_event;
    risk.path = target.path;
    risk.is_coherent = instance.is_coherent;
    risk.depends_on_time = instance.varies || condition_varies_;
    risk.uses_means =
        instance.has_deviate || (target.frequency != kNone && model_->expressions.has_deviate(target.frequency));

    mef::Moment last = mef::moment_at(*model_, question_.mission_times.back());
    const std::vector<Number> weights = instance.weights(last);
    std::optional<Model> prepared;
    if (needs_circuit()) prepared = ModelAccess::compiled(instance.weighted(weights), for_model());
    risk.curve = curve_of(instance, weights, prepared);
    for (std::size_t time = 0; time < condition_curve_.size(); ++time)
      risk.curve[time] =
          derived_value(parse_number(risk.curve[time].text) / parse_number(condition_curve_[time].text), options_);
    risk.probability = risk.curve.back();
    if (target.frequency != kNone) {
      const Number frequency = mef::exactly(last.value(target.frequency));
      if (!frequency.is_nonnegative())
        target.place.fail("the frequency of this sequence's initiating event is negative");
      risk.frequency = derived_value(frequency * parse_number(risk.probability.text), options_);
    }
    if (prepared && question_.importance) risk.importance = importance_of(instance, weights, *prepared, for_model());
    if (prepared && question_.cut_sets != 0) risk.cut_sets = cut_sets_of(target, instance, weights, *prepared, intake);
    return risk;
  }

 private:
  // With the time that is left.
  [[nodiscard]] Options left() const {
    Options options = options_;
    const double spent =
        clock_.seconds();  // Read before the check, so that what is left cannot be 0, which is no limit.
    clock_.check();
    if (options.timeout > 0) options.timeout -= spent;
    return options;
  }

  [[nodiscard]] Options for_model() const {
    Options options = left();
    options.verify = false;
    return options;
  }

  [[nodiscard]] bool needs_circuit() const { return question_.importance || question_.cut_sets != 0; }

  [[nodiscard]] Instance::Keeps keeps() const {
    return needs_circuit() ? Instance::Keeps::events : Instance::Keeps::uncertain_events;
  }

  // A known basic event or house event becomes a constant. Known gates form a condition, by whose probability that of
  // each target is divided.
  void take_assumptions() {
    ProblemAccess::Data names{Formula(static_cast<Var>(model_->events.size())), {}};
    for (const mef::Event& event : model_->events) names.names.push_back(event.name);
    names.format = Format::mef;
    std::vector<Lit> gates;
    for (const auto& [place, state] : parse_assumptions(names, question_.assume)) {
      const mef::Event& event = model_->events[place];
      if (event.kind == mef::Event::Kind::gate) {
        gates.push_back(event.occurs ^ (state == 0));
      } else if (known_.emplace(event.occurs.var(), state != 0).first->second != (state != 0)) {
        throw Undefined(fmt::format("these assumptions conflict: {0}, -{0}", event.name));
      }
    }
    if (gates.empty()) return;
    if (needs_circuit())
      throw UsageError(
          "importances and cut sets take assumptions on basic events and house events, but none on a gate or on a "
          "member of a common-cause group");
    model_ = &own_.emplace(*model_);
    condition_ = own_->logic.all_of(gates);
    Intake intake(limits_in(left()));
    const Instance instance(*model_, {"", "", {{condition_}}}, known_, keeps(), intake);
    mef::Moment last = mef::moment_at(*model_, question_.mission_times.back());
    std::optional<Model> prepared;
    condition_curve_ = curve_of(instance, instance.weights(last), prepared);
    condition_varies_ = instance.varies;
    if (std::ranges::any_of(condition_curve_, [](const Value& value) { return parse_number(value.text).is_zero(); }))
      throw Undefined("the assumptions have probability 0");
  }

  [[nodiscard]] Value value_of(const Answer& answer) const {
    const Number count = parse_number(answer.count);
    Value value = derived_value(count, options_);
    if (!options_.exact && !count.is_zero()) value.text = answer.count;
    return value;
  }

  // The weights are those of the last time, and so are those of the model if there is one.
  std::vector<Value> curve_of(const Instance& instance, std::span<const Number> weights,
                              std::optional<Model>& prepared) const {
    const std::span<const double> times = question_.mission_times;
    if (!prepared && instance.varies && times.size() > 1) prepared.emplace(instance.weighted(weights), for_model());
    const Answer last =
        prepared && !options_.verify ? prepared->count({}, left()) : count(instance.weighted(weights), left());
    std::vector<Value> curve(times.size(), value_of(last));
    for (std::size_t time = 0; prepared && instance.varies && time + 1 < times.size(); ++time) {
      mef::Moment moment = mef::moment_at(*model_, times[time]);
      Scenario scenario;
      instance.weigh(instance.weights(moment),
                     [&](int literal, const std::string& text) { scenario.changes[literal] = text; });
      curve[time] = value_of(prepared->count(scenario, for_model()));
    }
    return curve;
  }

  std::vector<CutSet> cut_sets_of(Target target, const Instance& instance, std::span<const Number> weights,
                                  const Model& model, Intake& intake) {
    if (weights.size() > instance.events.size()) {  // Factors are no events, so all the parts become one.
      if (!own_) model_ = &own_.emplace(*model_);
      std::vector<Lit> formulas(target.parts.size());
      std::ranges::transform(target.parts, formulas.begin(), &Part::formula);
      target.parts = {{own_->logic.any_of(formulas)}};
      const Instance plain(*model_, target, known_, keeps(), intake);
      mef::Moment last = mef::moment_at(*model_, question_.mission_times.back());
      return cut_sets_of(target, plain, plain.weights(last), ModelAccess::compiled(plain.problem, for_model()), intake);
    }
    std::vector<std::pair<Number, std::vector<std::uint32_t>>> found;
    for (std::vector<std::uint32_t>& set :
         most_probable_cut_sets(model, weights, question_.cut_sets, for_model(), intake.budget())) {
      Number product = 1;
      for (const std::uint32_t event : set) product *= weights[event];
      intake.keep(sizeof(CutSet) + product.boxed_bytes() + 2 * sizeof(std::string) * set.size());
      found.emplace_back(std::move(product), std::move(set));
    }
    std::ranges::sort(found, [](const auto& a, const auto& b) {
      return a.first == b.first ? a.second < b.second : b.first < a.first;
    });
    std::vector<CutSet> sets;
    for (const auto& [probability, set] : found) {
      CutSet& named = sets.emplace_back(CutSet{{}, derived_value(probability, options_)});
      for (const std::uint32_t event : set) named.events.push_back(instance.events[event]->name);
    }
    return sets;
  }

  const RiskAccess::Data* model_;
  std::optional<RiskAccess::Data> own_;  // A copy of the model, once its logic has had to grow.
  const RiskQuestion& question_;
  const Options& options_;
  Budget clock_;
  mef::Known known_;
  Lit condition_ = Logic::kTrue;
  std::vector<Value> condition_curve_;  // Empty if there is no condition.
  bool condition_varies_ = false;
};

}  // namespace

std::vector<Risk> risk(const RiskModel& model, const RiskQuestion& question, const Options& options) {
  const RiskAccess::Data& data = RiskAccess::data(model);
  std::vector<Target> targets = question.targets.empty() ? data.targets : std::vector<Target>();
  for (const std::string& name : question.targets) targets.push_back(mef::target_named(data, name));
  Analysis analysis(data, question, options);
  std::vector<Risk> answers;
  for (const Target& target : targets) {
    try {
      answers.push_back(analysis.of(target));
    } catch (const BadNumber&) {
      throw Undefined(fmt::format("a probability for the target {} is too small to work with", target.name));
    } catch (const Stopped& stopped) {
      throw Stopped(stopped.reason(), fmt::format("{}, at the target {}", stopped.what(), target.name));
    }
    if (question.on_answer) question.on_answer(answers.back());
  }
  return answers;
}

}  // namespace sumout
