#include "cluster.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "cubes/cube_worker.hpp"
#include "formula/problem_data.hpp"
#include "query/count.hpp"

namespace sumout::python {
namespace {

// See CubeExecutor in _cluster.py.
class PythonExecutor final : public CubeExecutor {
 public:
  explicit PythonExecutor(nb::handle executor) : executor_(executor) {}

  std::size_t size() override {
    const WithGil held;
    return std::max(nb::cast<std::size_t>(executor_.attr("size")()), std::size_t{1});
  }

  int threads() override {
    const WithGil held;
    return std::max(nb::cast<int>(executor_.attr("threads")()), 1);
  }

  double ticks_before_cubes() override {
    const WithGil held;
    return nb::cast<double>(executor_.attr("ticks_before_cubes"));
  }

  void begin(const Work& work) override {
    const std::string text = work_text(work);
    const WithGil held;
    executor_.attr("begin")(text);
  }

  void submit(const Cube& cube, double ticks) override {
    std::vector<int> literals(cube.size());
    std::ranges::transform(cube, literals.begin(), &Lit::dimacs);
    const WithGil held;
    executor_.attr("submit")(literals, ticks);
  }

  std::optional<std::pair<Cube, CubeResult>> wait(double done) override {
    const WithGil held;
    const auto ended = nb::cast<std::optional<std::pair<std::vector<int>, std::string>>>(executor_.attr("wait")(done));
    if (!ended) return std::nullopt;
    Cube cube(ended->first.size());
    std::ranges::transform(ended->first, cube.begin(), Lit::from_dimacs);
    return std::pair(std::move(cube), parse_result(ended->second));
  }

 private:
  nb::handle executor_;
};

// What a worker keeps from one call to the next. Its threads and its memory are those of the first call.
class KeptWorker {
 public:
  explicit KeptWorker(const std::string& text) : work_(parse_work(text)) {}

  std::string count(const std::vector<int>& literals, double ticks, const Options& options) {
    Cube cube;
    for (const int literal : literals) cube.push_back(declared_literal(work_.formula, literal));
    if (!budget_) {
      (options_ = options).timeout = 0;
      options_.on_event = nullptr;
      budget_.emplace(options_).leave_thread();
      worker_.emplace(work_, options_, *budget_);
    }
    options_.cancel = options.cancel;
    options_.on_event = options.on_event;
    const MeterScope metered(&*budget_);
    return result_text(worker_.value().count(cube, ticks), work_.arithmetic);
  }

 private:
  Work work_;
  Options options_;
  std::optional<Budget> budget_;
  std::optional<CubeWorker> worker_;
};

}  // namespace

void bind_cluster(nb::module_& module) {
  module.def("count_on_cluster", [](const Problem& problem, nb::handle given, Call& call) {
    PythonExecutor executor(given);
    return call.run([&](const Options& options) { return count(problem, options, &executor); });
  });
  nb::class_<KeptWorker>(module, "CubeWorker")
      .def(nb::init<const std::string&>())
      .def("count", [](KeptWorker& worker, const std::vector<int>& literals, double ticks, Call& call) {
        return call.run([&](const Options& options) { return worker.count(literals, ticks, options); });
      });
}

}  // namespace sumout::python
