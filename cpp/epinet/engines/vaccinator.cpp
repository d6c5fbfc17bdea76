#include "epinet/engines/vaccinator.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>
#include <utility>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/sort.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

Vaccinator::Vaccinator(const Graph& graph, Vaccination vaccination,
                       std::span<const Vaccinator> earlier)
    : graph_(graph),
      plan_(std::move(vaccination)),
      strategy_(graph.is_complete() ? Strategy::random : plan_.strategy),
      n_doses_(plan_.nodes.size()) {
    if (plan_.nodes.empty()) {
        const std::size_t n_people = plan_.among.empty() ? graph.n_nodes() : plan_.among.size();
        n_doses_ =
            static_cast<std::size_t>(std::round(plan_.coverage * static_cast<double>(n_people)));
        require(n_doses_ > 0 || plan_.coverage == 0, "a coverage of ", plan_.coverage,
                " rounds to nobody among ", n_people, " nodes");
    }
    const auto n_like = std::ranges::count_if(earlier, [&](const Vaccinator& other) {
        return other.plan_.start == plan_.start && other.n_doses_ > 0;
    });
    if (plan_.start > 0 || n_like > 0) {
        salt_ = draw(std::bit_cast<std::uint64_t>(plan_.start), n_like) | std::uint64_t{1} << 63;
    }
    if (strategy_ == Strategy::acquaintance) {
        namings_.resize(graph.n_nodes());
        for (Node u = 0; u < graph.n_nodes(); ++u) {
            checkpoint_at(u);
            for (const Node v : graph.neighbours(u)) {
                namings_[v] += 1.0 / graph.degree(u);
            }
        }
    }
}

double Vaccinator::rank(Node v, double uniform) const {
    switch (strategy_) {
        case Strategy::random:
            return uniform;
        case Strategy::degree:
            return uniform - graph_.degree(v);
        default:
            // When it is first named. Those whom nobody can name come last.
            return namings_[v] > 0 ? -portable_log(uniform) / namings_[v] : 1e100 * (1 + uniform);
    }
}

void Vaccinator::choose(Key key, const NodeSet* has_dose, Buffer<RankedNode>& ranking,
                        Buffer<Node>& chosen) const {
    chosen.clear();
    if (n_doses_ == 0) {
        return;
    }
    const std::vector<Node>& eligible = plan_.nodes.empty() ? plan_.among : plan_.nodes;
    ranking.resize(eligible.empty() ? graph_.n_nodes() : eligible.size());
    for (Node i = 0; i < ranking.size(); ++i) {
        checkpoint_at(i);
        const Node v = eligible.empty() ? i : eligible[i];
        ranking[i] = {rank(v, to_uniform(draw(key, v))), v,
                      has_dose != nullptr && has_dose->contains(v)};
    }
    const auto comes_first = [](const RankedNode& a, const RankedNode& b) {
        return std::tie(a.has_dose, a.rank, a.node) < std::tie(b.has_dose, b.rank, b.node);
    };
    std::nth_element(ranking.begin(), ranking.begin() + n_doses_, ranking.end(), comes_first);
    const std::span<RankedNode> first = std::span(ranking).first(n_doses_);
    if (plan_.per_day < never) {
        interruptible_sort(first, comes_first);
    }
    for (const RankedNode& one : first) {
        chosen.push_back(one.node);
    }
}

}  // namespace epinet
