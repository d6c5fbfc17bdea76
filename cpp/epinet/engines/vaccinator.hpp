// Who gets a dose in each run. Every strategy gives the nodes a random rank and takes the first
// few, so a higher coverage only adds to those of a lower one. Time is linear in the nodes.
#pragma once

#include <span>
#include <vector>

#include "epinet/engines/interventions.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

struct RankedNode {
    double rank;
    Node node;
};

class Vaccinator {
public:
    Vaccinator(const Graph& graph, const Vaccination& vaccination);

    // In no particular order. `ranking` is the caller's workspace.
    void choose(Key key, Buffer<RankedNode>& ranking, Buffer<Node>& chosen) const;

private:
    [[nodiscard]] double rank(Node v, double uniform) const;

    Graph graph_;
    Strategy strategy_;
    std::vector<Node> listed_;
    std::size_t n_doses_;
    std::vector<double> namings_;  // per node, how often it is named as an acquaintance
};

}  // namespace epinet
