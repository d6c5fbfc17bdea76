#include "epinet/engines/vaccinator.hpp"

#include <algorithm>
#include <cmath>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

Vaccinator::Vaccinator(const Graph& graph, const Vaccination& vaccination)
    : graph_(graph),
      strategy_(graph.is_complete() ? Strategy::random : vaccination.strategy),
      listed_(vaccination.nodes),
      n_doses_(static_cast<std::size_t>(std::round(vaccination.coverage * graph.n_nodes()))) {
    require(n_doses_ > 0 || vaccination.coverage == 0, "a coverage of ", vaccination.coverage,
            " rounds to nobody among ", graph.n_nodes(), " nodes");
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

void Vaccinator::choose(Key key, Buffer<RankedNode>& ranking, Buffer<Node>& chosen) const {
    chosen.resize(listed_.size());
    std::ranges::copy(listed_, chosen.begin());
    if (n_doses_ == 0) {
        return;
    }
    ranking.resize(graph_.n_nodes());
    for (Node v = 0; v < graph_.n_nodes(); ++v) {
        checkpoint_at(v);
        ranking[v] = {rank(v, to_uniform(draw(key, v))), v};
    }
    std::nth_element(ranking.begin(), ranking.begin() + n_doses_, ranking.end(),
                     [](const RankedNode& a, const RankedNode& b) {
                         return a.rank < b.rank || (a.rank == b.rank && a.node < b.node);
                     });
    for (const RankedNode& first : std::span(ranking).first(n_doses_)) {
        chosen.push_back(first.node);
    }
}

}  // namespace epinet
