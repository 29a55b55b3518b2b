#include "cli/help.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>

namespace sumout::cli {
namespace {

constexpr std::array<Subcommand, 13> kSubcommands{{
    {"count", Command::count, "Count the models (the default)",
     "  sumout model.cnf\n"
     "  sumout --exact model.cnf.xz\n"
     "  sumout --json --timeout 60 --memory 4G model.cnf\n"},
    {"risk", Command::risk, "Give the probabilities of a fault tree's top gates and of an event tree's sequences",
     "  sumout risk --importance --cut-sets 10 tree.xml\n"
     "  sumout risk --mission-time 0:8760:730 --report risk.html trees.xml data.xml\n"},
    {"estimate", Command::estimate, "Estimate a count that is too hard, with proven bounds, in 60 s or --timeout",
     "  sumout estimate --timeout 10 model.cnf\n"},
    {"marginals", Command::marginals, "Give every variable's probability",
     "  sumout marginals --assume \"Sunroof -7\" --output csv model.cnf\n"
     "  sumout marginals --evidence smoke=yes,xray=no asia.bif\n"},
    {"mpe", Command::mpe, "Give a heaviest model and its weight", "  sumout mpe --evidence xray=yes asia.bif\n"},
    {"max", Command::max, "Give the states of some variables that make the count largest",
     "  sumout max --query lung,tub --evidence xray=yes asia.bif\n"},
    {"sample", Command::sample, "Draw models in proportion to their weights",
     "  sumout sample -n 1000 --seed 7 model.cnf\n"},
    {"enumerate", Command::enumerate, "List the models, or disjoint cubes of them",
     "  sumout enumerate -n 10 model.cnf\n"},
    {"compile", Command::compile, "Write an equivalent circuit, a decision-DNNF",
     "  sumout compile -o model.nnf --proof model.cpog model.cnf\n"},
    {"check", Command::check, "Check a proof from --proof, and give the count that it certifies",
     "  sumout check model.cnf model.cpog\n"},
    {"simplify", Command::simplify, "Write a simpler formula with the same count",
     "  sumout simplify -o smaller.cnf model.cnf\n"},
    {"plan", Command::plan, "Say what a count would cost, and write the graph or the plan",
     "  sumout plan --td model.td model.cnf\n"},
    {"draw", Command::draw, "Draw the plan, a diagram or the graph, for Graphviz or as SVG",
     "  sumout draw plan -o plan.svg model.cnf\n"},
}};

// Among them are all flags that belong to just one or two commands.
bool is_common(const std::string& flag, Command command) {
  constexpr std::array<std::string_view, 19> kEverywhere{
      "--assume", "--evidence", "--query",  "--joint",   "--output",  "--json", "-o",
      "--nnf",    "--svg",      "-n",       "--cubes",   "--gr",      "--td",   "--jt",
      "--help",   "--timeout",  "--memory", "--threads", "--help-all"};
  if (flag == "--exact") return command <= Command::max && command != Command::estimate;
  if (flag == "--target" || flag == "--mission-time" || flag == "--report") return command == Command::risk;
  if (flag == "--importance" || flag == "--cut-sets") return true;
  if (flag == "--proof") return command == Command::compile;
  if (flag == "--seed") return command == Command::sample || command == Command::estimate;
  return std::ranges::find(kEverywhere, flag) != kEverywhere.end();
}

std::string opening(const Subcommand* named) {
  if (named != nullptr) return fmt::format("{}.\n\n", named->summary);
  std::string text =
      "Sumout counts the models of a formula, a network, a fault tree or a feature model exactly.\n\n"
      "Commands, as the first word (each has its own --help):\n";
  for (const Subcommand& each : kSubcommands) text += fmt::format("  {:<12}{}\n", each.name, each.summary);
  return text + "\n";
}

// The versions of CLI11 differ in the empty lines that they put around it.
std::string list_of_flags(const CLI::App& app) {
  const std::string text = app.help();
  const std::size_t first = text.find_first_not_of('\n');
  return text.substr(first, text.find_last_not_of('\n') + 1 - first) + "\n\n";
}

}  // namespace

std::span<const Subcommand> subcommands() { return kSubcommands; }

std::string short_help(CLI::App& app, const Subcommand* named) {
  const Subcommand& subcommand = named != nullptr ? *named : kSubcommands[0];
  for (CLI::Option* option : app.get_options()) {
    if (option->nonpositional())
      option->group(is_common(option->get_name(), subcommand.command) ? "Common options" : "");
  }
  return fmt::format("{}{}Examples:\n{}", opening(named), list_of_flags(app), subcommand.examples);
}

std::string full_help(const CLI::App& app, const Subcommand* named) {
  std::string text = opening(named) + list_of_flags(app) + "Examples:\n";
  for (const Subcommand& each : kSubcommands) text += named == nullptr || named == &each ? each.examples : "";
  return text +
         "\nExit status: 0 answered, 1 bad input, a question with no meaning or failed output,\n"
         "2 bad command line, 3 stopped by a limit or a signal, 4 --verify found a disagreement, or a proof fails.\n";
}

}  // namespace sumout::cli
