#include "front/feature_models/uvl.hpp"

#include <fmt/ranges.h>

#include <deque>
#include <filesystem>

#include "format/text.hpp"
#include "format/text_stream.hpp"
#include "formula/problem_data.hpp"
#include "formula/size_limits.hpp"
#include "front/encoder.hpp"
#include "front/feature_models/constraints.hpp"

namespace sumout::uvl {
namespace {

// Features under one parent. If that is selected, so are from `least` to `most` of them.
struct Group {
  static constexpr std::int64_t kAll = INT64_MAX;
  Cursor place;
  Var parent;
  std::int64_t least;
  std::int64_t most;
  std::vector<Var> members{};
};

struct Import {
  Cursor place;
  std::filesystem::path path;  // From the importing file's folder.
  bool is_used = false;
};

// A file that is imported twice is read twice, and gives two sets of features.
struct File {
  std::string name;
  std::string path;
  Scope scope;
  const File* importer = nullptr;
  std::string text{};  // Of an imported file.
  Tokens content{};
  std::map<std::string, Import> imports{};  // By alias.
};

class Reader {
 public:
  explicit Reader(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  Problem read(std::string_view text, const std::string& path) && {
    read_file(files_.emplace_back(File{diagnostics_.name(), path, {"", 0}}), text);
    std::vector required{tree_.features[0].selected};
    for (auto& [cursor, scope, is_whole_line] : constraints_) {
      required.push_back(parse_constraint(cursor, *scope, tree_, intake_));
      if (is_whole_line) cursor.expect_end();
      if (!is_whole_line && !ends_item(cursor.peek())) cursor.fail_expecting("the end of the constraint");
    }
    std::vector<Lit> inputs;
    std::vector<std::string> names;
    for (Feature& feature : tree_.features) {
      inputs.push_back(feature.selected);
      names.push_back(std::move(feature.name));
    }
    Encoder encoder(tree_.logic, inputs, intake_);
    std::vector<Var> optional_under(inputs.size(), kNone);
    for (const Group& group : groups_) {
      add_group(group, encoder.problem);
      for (const Var member : group.members) optional_under[member] = is_mandatory(group) ? kNone : group.parent;
    }
    for (const Lit constraint : required) encoder.require(constraint);
    Problem problem = std::move(encoder).finish(Format::uvl, std::move(names));
    ProblemAccess::data(problem).optional_under = std::move(optional_under);
    return problem;
  }

 private:
  // Constraints may name later features, so they are read last.
  struct Postponed {
    Cursor cursor;
    const Scope* scope;
    bool is_whole_line;
  };

  static bool ends_item(const Token& token) { return token.is(",") || token.is("]") || token.is("}"); }
  static bool is_mandatory(const Group& group) { return group.least >= std::ssize(group.members); }
  static Cursor cursor_at(const File& file, const Line& line) { return {&file.content.tokens[line.first], file.name}; }

  // A parent that is not selected stands in for the least number of members.
  static void add_group(const Group& group, Problem& problem) {
    constexpr std::size_t kMostInPairs = 64;  // The simplifier does far more with clauses than with a sum.
    const int parent = static_cast<int>(group.parent) + 1;
    std::vector<int> clause{-parent};
    std::vector<Term> terms;
    for (const Var each : group.members) {
      const int member = clause.emplace_back(static_cast<int>(each) + 1);
      terms.push_back({1, member});
      problem.add_clause({-member, parent});
      if (is_mandatory(group)) problem.add_clause({-parent, member});
    }
    const bool has_most = group.most < std::ssize(group.members);
    if (group.least == Group::kAll || (group.least == 0 && !has_most)) return;
    if (group.least == 1 && !has_most) return problem.add_clause(clause);
    if (group.most == 1 && group.least <= 1 && group.members.size() <= kMostInPairs) {
      for (std::size_t first = 1; first < clause.size(); ++first) {
        for (const int second : std::span(clause).subspan(first + 1)) problem.add_clause({-clause[first], -second});
      }
      if (group.least == 1) problem.add_clause(clause);
      return;
    }
    if (group.least != 0) terms.push_back({group.least, -parent});
    if (group.least == group.most) return problem.add_linear(terms, Comparison::equal, group.least);
    if (group.least != 0) problem.add_linear(terms, Comparison::at_least, group.least);
    if (has_most) problem.add_linear(terms, Comparison::at_most, group.most);
  }

  void read_file(File& file, std::string_view text) {
    file.content = tokenise(text, file.name, intake_);
    for (std::span<const Line> rest = file.content.lines; !rest.empty();) {
      Cursor heading = cursor_at(file, rest[0]);
      const auto end = std::find_if(rest.begin() + 1, rest.end(), [](const Line& line) { return line.depth == 0; });
      const std::span<const Line> body(rest.begin() + 1, end);
      rest = rest.subspan(body.size() + 1);
      if (heading.accept("namespace")) {
        heading.reference();
        if (!body.empty()) cursor_at(file, body[0]).fail("nothing stands under 'namespace'");
      } else if (heading.accept("imports")) {
        for (const Line& line : body) read_import(file, cursor_at(file, line));
      } else if (heading.accept("features")) {
        read_tree(file, body);
      } else if (heading.accept("constraints")) {
        for (const Line& line : body) constraints_.push_back({cursor_at(file, line), &file.scope, true});
      } else if (heading.accept("include")) {
        for (const Line& line : body) check_level(cursor_at(file, line));
      } else {
        heading.fail_expecting(
            "indentation, or one of 'namespace', 'include', 'imports', 'features' and 'constraints'");
      }
      heading.expect_end();
    }
    if (tree_.features.size() == file.scope.root)
      throw InputError(file.name, 0, "there is no feature under 'features'");
    for (const auto& [alias, import] : file.imports) {
      if (!import.is_used)
        diagnostics_.warn(0, "the import {} is ignored, as its root is not in the tree",
                          excerpt(file.scope.prefix + alias));
    }
  }

  // A level only announces constructs, and each of those is judged where it stands.
  static void check_level(const Cursor& cursor) {
    const Token& level = cursor.peek();
    if (!level.is("Boolean") && !level.is("Arithmetic") && !level.is("Type")) cursor.fail_expecting("a language level");
  }

  static void read_import(File& file, Cursor cursor) {
    Import import{cursor, {}};
    std::vector<std::string> names = cursor.reference();
    for (const std::string& name : names) {
      if (name.find_first_of("./\\") != std::string::npos)
        cursor.fail("an import is a name like 'engine' or 'parts.engine', with no slash and no '.uvl'");
      import.path /= name;
    }
    import.path += ".uvl";
    if (cursor.accept("as")) names = cursor.reference();
    cursor.expect_end();
    if (!file.imports.emplace(fmt::to_string(fmt::join(names, ".")), std::move(import)).second)
      cursor.fail("two imports have the same name");
  }

  // Features stand at odd depths, and groups at even ones.
  void read_tree(File& file, std::span<const Line> lines) {
    std::vector<std::size_t> open;  // By depth less 1: a feature or a group.
    const auto close_down_to = [&](std::size_t size) {
      for (; open.size() > size; open.pop_back()) {
        if (open.size() % 2 == 1) {
          tree_.features[open.back()].end = static_cast<Var>(tree_.features.size());
        } else if (groups_[open.back()].members.empty()) {
          groups_[open.back()].place.fail("this group has no feature");
        }
      }
    };
    for (const Line& line : lines) {
      Cursor cursor = cursor_at(file, line);
      close_down_to(line.depth - 1);
      if (line.depth % 2 == 0) {
        const auto parent = static_cast<Var>(open.back());
        open.push_back(groups_.size());
        groups_.push_back(read_group(cursor, parent));
      } else {
        if (open.empty() && tree_.features.size() != file.scope.root) cursor.fail("a model has only one root feature");
        const Var feature = read_feature(file, cursor);
        if (!open.empty()) groups_[open.back()].members.push_back(feature);
        open.push_back(feature);
      }
      cursor.expect_end();
    }
    close_down_to(0);
  }

  static std::int64_t read_count(Cursor& cursor) {
    const Number count = cursor.number();
    if (!count.is_small() || count.word() > kMaxVariables)
      cursor.fail("a group's cardinality is a whole number up to {}", kMaxVariables);
    return count.word();
  }

  static Group read_group(Cursor& cursor, Var parent) {
    const Cursor place = cursor;
    if (cursor.accept("optional")) return {place, parent, 0, Group::kAll};
    if (cursor.accept("mandatory")) return {place, parent, Group::kAll, Group::kAll};
    if (cursor.accept("or")) return {place, parent, 1, Group::kAll};
    if (cursor.accept("alternative")) return {place, parent, 1, 1};
    if (!cursor.accept("["))
      cursor.fail_expecting("a group: 'mandatory', 'optional', 'or', 'alternative' or like '[1..3]'");
    const std::int64_t least = read_count(cursor);
    const std::int64_t most = !cursor.accept("..") ? least : cursor.accept("*") ? Group::kAll : read_count(cursor);
    cursor.expect("]");
    if (most < least) cursor.fail("this group's cardinality ends before it starts");
    return {place, parent, least, most};
  }

  Var read_feature(File& file, Cursor& cursor) {
    const Token& first = cursor.peek();
    if (cursor.peek_second().is_name() && !cursor.peek_second().is("cardinality")) {
      if (first.is("Integer") || first.is("Real") || first.is("String"))
        cursor.fail("typed features are not read, and {} has the type {}", excerpt(cursor.peek_second().text),
                    first.text);
      cursor.accept("Boolean");
    }
    if (first.is("optional") || first.is("mandatory") || first.is("or") || first.is("alternative") || first.is("["))
      cursor.fail("a feature must stand here, and not a group; look at the indentation");
    const std::vector<std::string> names = cursor.reference();
    if (cursor.accept("cardinality"))
      cursor.fail("feature cardinalities are not read, and {} has one", excerpt(names.back()));
    const auto feature = static_cast<Var>(tree_.features.size());
    if (names.size() == 1) {
      add_feature(file.scope.prefix + names[0], cursor);
    } else {
      add_imported(file, names, cursor);
    }
    if (cursor.accept("{")) read_attributes(file, feature, cursor);
    return feature;
  }

  void add_feature(const std::string& name, const Cursor& place) {
    constexpr std::size_t kBytesForAFeature = 400;
    intake_.keep(kBytesForAFeature + 3 * name.size());
    if (tree_.features.size() == kMaxModelElements)
      place.fail("there are more features than the limit of {}", kMaxModelElements);
    if (!tree_.by_name.emplace(name, static_cast<Var>(tree_.features.size())).second)
      place.fail("there is already a feature {}", excerpt(name));
    tree_.features.push_back({name, tree_.logic.add_input()});
  }

  // Like "engine.Engine": an import's alias, and the root of that model.
  void add_imported(File& importer, std::span<const std::string> names, const Cursor& place) {
    const std::string alias = fmt::to_string(fmt::join(names.first(names.size() - 1), "."));
    const auto import = importer.imports.find(alias);
    if (import == importer.imports.end()) place.fail("nothing is imported as {}", excerpt(alias));
    if (importer.path.empty()) place.fail("imports lie beside a file, and this model does not come from one");
    import->second.is_used = true;
    const std::string path = std::filesystem::path(importer.path).parent_path() / import->second.path;
    std::uint64_t depth = 0;
    for (const File* each = &importer; each != nullptr; each = each->importer, ++depth) {
      if (each->path == path) place.fail("{} imports itself", printable(path));
    }
    if (files_.size() > kMaxImports || depth > kMaxImportDepth)
      place.fail("a model may import {} files, at most {} deep", kMaxImports, kMaxImportDepth);
    const Scope scope{importer.scope.prefix + alias + '.', static_cast<Var>(tree_.features.size())};
    File& file = files_.emplace_back(File{path, path, scope, &importer});
    file.text = text_of(path, import->second.place);
    read_file(file, file.text);
    if (const std::string& root = tree_.features[scope.root].name; root != scope.prefix + names.back())
      place.fail("only the root of an imported model can stand in the tree, and that is {}", excerpt(root));
  }

  std::string text_of(const std::string& path, const Cursor& place) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
      place.fail("there is no file {} to import", printable(path));
    TextStream text(open_file(path, intake_.budget()), path, intake_.budget());
    text.extend_to_end();
    intake_.keep(text.window().size());
    return std::string(text.window());
  }

  static void skip_token_or_brackets(Cursor& cursor) {
    std::size_t open = 0;
    do {
      const Token& token = cursor.take();
      if (token.is("(") || token.is("[") || token.is("{")) ++open;
      if (open > 0 && (token.is(")") || token.is("]") || token.is("}"))) --open;
      if (token.is("constraint") || token.is("constraints"))
        cursor.fail("a constraint cannot stand inside an attribute or another constraint");
    } while (open > 0 && !cursor.at_end());
  }

  // After the opening brace.
  void read_attributes(const File& file, Var feature, Cursor& cursor) {
    const auto postpone = [&] {
      constraints_.push_back({cursor, &file.scope, false});
      while (!cursor.at_end() && !ends_item(cursor.peek())) skip_token_or_brackets(cursor);
    };
    while (!cursor.accept("}")) {
      if (cursor.accept("constraint")) {
        postpone();
      } else if (cursor.accept("constraints")) {
        cursor.expect("[");
        for (bool has_more = !cursor.peek().is("]"); has_more; has_more = cursor.accept(",")) postpone();
        cursor.expect("]");
      } else {
        read_attribute(tree_.features[feature], cursor);
      }
      if (!cursor.peek().is("}")) cursor.expect(",");
    }
  }

  void read_attribute(Feature& feature, Cursor& cursor) {
    constexpr std::size_t kBytesForAnAttribute = 120;
    intake_.keep(kBytesForAnAttribute);
    if (!cursor.peek().is_name()) cursor.fail_expecting("an attribute's name");
    const auto [entry, is_new] = feature.attributes.emplace(cursor.take().text, std::nullopt);
    if (!is_new) cursor.fail("the attribute {} is given twice", excerpt(entry->first));
    if (cursor.accept("-")) {
      entry->second = -cursor.number();
    } else if (cursor.peek().kind == Token::Kind::number) {
      entry->second = cursor.number();
    } else if (cursor.peek().is("[") || cursor.peek().is("{")) {
      skip_token_or_brackets(cursor);
    } else if (cursor.peek().kind == Token::Kind::string || cursor.peek().kind == Token::Kind::quoted_name ||
               cursor.peek().is("true") || cursor.peek().is("false")) {
      cursor.take();
    }
  }

  Diagnostics& diagnostics_;
  Intake& intake_ = diagnostics_.intake();
  std::deque<File> files_;
  Tree tree_;
  std::vector<Group> groups_;
  std::vector<Postponed> constraints_;
};

}  // namespace
}  // namespace sumout::uvl

namespace sumout {

bool is_uvl_text(std::string_view start) {
  const std::string_view word = uvl::first_word(start);
  return word == "features" || word == "namespace" || word == "imports" || word == "include";
}

Problem parse_uvl(std::string_view text, const std::string& path, Diagnostics& diagnostics) {
  return uvl::Reader(diagnostics).read(text, path);
}

}  // namespace sumout
