#include "cluster.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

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

}  // namespace

void bind_cluster(nb::module_& module) {
  module.def("count_on_cluster", [](const Problem& problem, nb::handle given, Call& call) {
    PythonExecutor executor(given);
    return call.run([&](const Options& options) { return count(problem, options, &executor); });
  });
  module.def("count_cube", [](const std::string& text, const std::vector<int>& literals, double ticks, Call& call) {
    return call.run([&](const Options& options) {
      const Work work = parse_work(text);
      Cube cube;
      for (const int literal : literals) cube.push_back(declared_literal(work.formula, literal));
      Budget budget(options);
      return result_text(count_cube(work, cube, ticks, options, budget), work.arithmetic);
    });
  });
}

}  // namespace sumout::python
