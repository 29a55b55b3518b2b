// Which part of a system is most worth improving? Its Birnbaum importance is a difference of two derivatives.
#include <iostream>
#include <sumout/sumout.hpp>

int main(int argc, char** argv) {
  try {
    const sumout::Problem system = sumout::read_problem(argc > 1 ? argv[1] : "-");
    const sumout::Model model(system);
    std::cout << "reliability " << model.count().count << '\n';
    const std::vector<sumout::Value> slopes = model.gradient();
    for (const int part : system.shown()) {
      std::cout << "part " << system.name(part) << ": " << slopes[2 * part - 2].nearest - slopes[2 * part - 1].nearest
                << '\n';
    }
  } catch (const sumout::InputError& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
