#include "evaluate/subtrees.hpp"

namespace sumout {

// Chooses the largest subtrees that leave enough for the other threads, and gives each to the task with the least work
// so far. Widths say little about a diagram's size, so there are more tasks than threads.
Subtrees::Subtrees(PlanSetup& setup, std::span<const double> work_before, std::uint32_t node, int threads)
    : setup_(setup), work_before_(work_before) {
  constexpr int kTasksForAThread = 4;
  constexpr double kLeastShare = 1e-4;  // Of the work. Smaller subtrees are not worth holding their results.
  const Plan& plan = setup.plan;
  assert(work_before.size() == plan.nodes() + 1 && node <= plan.nodes());
  const double left = work_before.back() - work_before[node];
  std::vector<std::uint32_t> roots;
  for (std::uint32_t end = plan.nodes(); end > node + 1;) {
    const std::uint32_t root = end - 1;
    const bool suits = plan.first[root] > node && work_of(root) < left / threads;
    if (suits && work_of(root) > kLeastShare * left) roots.push_back(root);
    end = suits ? plan.first[root] : root;
  }
  std::ranges::stable_sort(roots, std::greater{}, [&](std::uint32_t root) { return work_of(root); });
  tasks_.resize(roots.size() > 1 ? std::min<std::size_t>(roots.size(), kTasksForAThread * threads) : 0);
  for (const std::uint32_t root : std::span(roots).first(tasks_.empty() ? 0 : roots.size())) {
    Task& task = *std::ranges::min_element(tasks_, {}, &Task::work);
    task.roots.push_back(root);
    task.work += work_of(root);
  }
}

void Subtrees::advance(Task& task, double allowance) {
  Ticks ticks(setup_.budget, allowance);
  if (!task.walk) task.walk = std::make_unique<Walk>(setup_);
  while (task.results.size() < task.roots.size() && task.walk->reach(task.roots[task.results.size()], ticks))
    task.results.push_back(std::move(task.walk->results[task.roots[task.results.size()]]));
  task.used = task.walk->joiner.used();
  task.spent = ticks.spent();
  if (task.results.size() == task.roots.size()) task.walk.reset();
}

bool Subtrees::resume(Ticks& ticks) {
  while (true) {
    std::vector<Task*> open;
    for (Task& task : tasks_) {
      if (task.results.size() < task.roots.size()) open.push_back(&task);
    }
    if (open.empty() || ticks.exhausted()) return open.empty();
    const double allowance = 1 + ticks.left() / static_cast<double>(open.size());
    parallel_for(open.size(), [&](std::size_t index) { advance(*open[index], allowance); });
    for (const Task* task : open) ticks.spend(static_cast<std::size_t>(task->spent));
  }
}

MethodNames Subtrees::hand_to(Walk& walk) {
  MethodNames used;
  for (Task& task : tasks_) {
    assert(task.results.size() == task.roots.size());
    for (std::size_t i = 0; i < task.results.size(); ++i) {
      if (task.results[i]) walk.adopt(task.roots[i], std::move(task.results[i]));
    }
    used.add(task.used);
  }
  return used;
}

double Subtrees::work_after(std::uint32_t node) const {
  double work = 0;
  for (const Task& task : tasks_) {
    for (const std::uint32_t root : std::span(task.roots).first(task.results.size()))
      work += root > node ? work_of(root) : 0;
  }
  return work;
}

}  // namespace sumout
