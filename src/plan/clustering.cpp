#include "plan/clustering.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "base/union_find.hpp"

namespace sumout {
namespace {

// Something to put in a cluster: a factor, or a node that is already made.
struct Item {
  std::vector<Var> scope;
  std::uint32_t factor = kNone;
  std::uint32_t node = kNone;
};

struct Cluster {
  std::vector<std::uint32_t> factors;
  std::vector<std::uint32_t> children;
  std::set<std::pair<std::uint32_t, Var>> live;  // Its variables, sorted by the rank of the cluster that removes them.
};

class Clusterer {
 public:
  Clusterer(const Formula& formula, Clustering clustering, std::span<const Var> order)
      : formula_(formula), clustering_(clustering), place_(places(order)), last_(formula.variables(), kNone) {}

  // Clusters the items and removes their variables of one quantifier. Returns the root, with the variables that remain.
  Item remove(Quantifier quantifier, const std::vector<Item>& items) {
    assert(!items.empty());
    std::map<std::uint32_t, Cluster> clusters = fill(quantifier, items);
    for (auto at = clusters.begin();; at = clusters.erase(at)) {
      auto& [rank, cluster] = *at;
      std::vector<Var> removed;
      while (!cluster.live.empty() && cluster.live.begin()->first == rank) {
        removed.push_back(cluster.live.extract(cluster.live.begin()).value().second);
      }
      const std::uint32_t node = builder_.add_node(cluster.factors, removed);
      for (const std::uint32_t child : cluster.children) builder_.set_parent(child, node);
      if (clusters.size() == 1) {
        Item root{.scope = {}, .node = node};
        for (const auto& [never, var] : cluster.live) root.scope.push_back(var);
        return root;
      }
      Cluster& target = choose(clusters, cluster);
      target.children.push_back(node);
      if (target.live.size() < cluster.live.size()) std::swap(target.live, cluster.live);
      target.live.merge(cluster.live);
    }
  }

  Plan finish(const Lists<Var>& scopes) && {
    for (Var var = 0; var < formula_.variables(); ++var) {
      if (last_[var] == kNone) builder_.add_node({}, std::span(&var, 1));
    }
    return std::move(builder_).finish(formula_.variables(), scopes);
  }

 private:
  [[nodiscard]] std::uint32_t rank_of(Quantifier quantifier, const std::vector<Item>& items, const Item& item) const {
    if (clustering_ == Clustering::linear) return static_cast<std::uint32_t>(&item - items.data());
    std::uint32_t smallest = formula_.variables();
    std::uint32_t largest = 0;
    for (const Var var : item.scope) {
      if (formula_.quantifiers[var] != quantifier) continue;
      smallest = std::min(smallest, place_[var]);
      largest = std::max(largest, place_[var]);
    }
    if (clustering_ == Clustering::mono) return 0;
    return clustering_ == Clustering::be_list || clustering_ == Clustering::be_tree ? smallest : largest;
  }

  std::map<std::uint32_t, Cluster> fill(Quantifier quantifier, const std::vector<Item>& items) {
    for (const Item& item : items) {
      const std::uint32_t rank = rank_of(quantifier, items, item);
      for (const Var var : item.scope) {
        if (formula_.quantifiers[var] == quantifier)
          last_[var] = last_[var] == kNone ? rank : std::max(last_[var], rank);
      }
    }
    std::map<std::uint32_t, Cluster> clusters;
    for (const Item& item : items) {
      Cluster& cluster = clusters[rank_of(quantifier, items, item)];
      (item.factor != kNone ? cluster.factors : cluster.children).push_back(std::min(item.factor, item.node));
      for (const Var var : item.scope) cluster.live.emplace(last_[var], var);
    }
    return clusters;
  }

  // Where the first cluster's result goes.
  Cluster& choose(std::map<std::uint32_t, Cluster>& clusters, const Cluster& first) const {
    if (clustering_ == Clustering::be_list || clustering_ == Clustering::bm_list || clustering_ == Clustering::linear) {
      return std::next(clusters.begin())->second;
    }
    const std::uint32_t rank = first.live.empty() ? kNone : first.live.begin()->first;
    return rank == kNone ? clusters.rbegin()->second : clusters.at(rank);
  }

  const Formula& formula_;
  Clustering clustering_;
  std::vector<std::uint32_t> place_;  // In the cluster order, which the paper calls rho.
  std::vector<std::uint32_t> last_;   // The rank of the last cluster that holds a factor of the variable.
  PlanBuilder builder_;
};

}  // namespace

Plan plan_from_clustering(const Formula& formula, Clustering clustering, std::span<const Var> cluster_order) {
  const Lists<Var> factor_scopes = scopes(formula);
  const auto is_hidden = [&](Var var) { return formula.is_hidden(var); };
  UnionFind group(formula.variables());
  for (const std::span<const Var> scope : factor_scopes) {
    const auto first = std::ranges::find_if(scope, is_hidden);
    for (const Var var : scope) {
      if (is_hidden(var)) group.join(var, *first);
    }
  }
  std::map<Var, std::vector<Item>> hidden_groups;
  std::vector<Item> shown;
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    const std::span<const Var> scope = factor_scopes[factor];
    const auto hidden = std::ranges::find_if(scope, is_hidden);
    (hidden == scope.end() ? shown : hidden_groups[group.find(*hidden)])
        .push_back({.scope = {scope.begin(), scope.end()}, .factor = factor});
  }
  Clusterer clusterer(formula, clustering, cluster_order);
  for (const auto& [name, items] : hidden_groups) shown.push_back(clusterer.remove(Quantifier::existential, items));
  if (!shown.empty()) clusterer.remove(Quantifier::summed, shown);
  return std::move(clusterer).finish(factor_scopes);
}

}  // namespace sumout
