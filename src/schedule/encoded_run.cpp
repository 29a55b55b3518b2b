#include "schedule/encoded_run.hpp"

#include "run/encoded_evaluator.hpp"
#include "schedule/pipeline.hpp"

namespace sumout {
namespace {

class EncodedRun final : public Run {
 public:
  EncodedRun(const Formula& tabular, const Context& context)
      : encoding_(encode(tabular, context.arithmetic.maximum)), context_(context) {}

  Counted count() override { return counted_ ? *counted_ : count_formula(encoding_.formula, context_); }

  std::unique_ptr<Evaluator> evaluator() override {
    if (!evaluator_) evaluator_ = compile(encoding_.formula, context_);
    return encoded_evaluator(std::move(encoding_), std::move(evaluator_));
  }

 private:
  bool resume(Ticks& ticks) override {
    if (context_.purpose == Purpose::count)
      return (counted_ = count_within(encoding_.formula, context_, ticks)).has_value();
    return (evaluator_ = compile_within(encoding_.formula, context_, ticks)) != nullptr;
  }

  Encoding encoding_;
  const Context& context_;
  std::optional<Counted> counted_;
  std::unique_ptr<Evaluator> evaluator_;
};

}  // namespace

std::unique_ptr<Run> encoded_run(const Formula& tabular, const Context& context) {
  return std::make_unique<EncodedRun>(tabular, context);
}

}  // namespace sumout
