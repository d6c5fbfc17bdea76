// Who gets a dose in each run. Every strategy gives the nodes a random rank and takes the first
// few, so a higher coverage only adds to those of a lower one. Time is linear in the nodes.
#pragma once

#include <span>
#include <vector>

#include "epinet/engines/interventions.hpp"
#include "epinet/graph/node_set.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

struct RankedNode {
    double rank;
    Node node;
    bool has_dose;
};

class Vaccinator {
public:
    // `earlier` are those of the same scenario.
    Vaccinator(const Graph& graph, Vaccination vaccination, std::span<const Vaccinator> earlier);

    [[nodiscard]] const Vaccination& plan() const { return plan_; }
    // Each vaccination has draws of its own, which one at another time does not disturb.
    [[nodiscard]] Key own_key(Key shared) const {
        return salt_ == 0 ? shared : draw(shared, salt_);
    }

    // In the order of their doses, if those are spread over time. Whoever is in `has_dose`, which
    // may be null, comes last. `ranking` is the caller's workspace.
    void choose(Key key, const NodeSet* has_dose, Buffer<RankedNode>& ranking,
                Buffer<Node>& chosen) const;

private:
    [[nodiscard]] double rank(Node v, double uniform) const;

    Graph graph_;
    Vaccination plan_;
    Strategy strategy_;
    std::size_t n_doses_;
    std::uint64_t salt_ = 0;
    std::vector<double> namings_;  // per node, how often it is named as an acquaintance
};

}  // namespace epinet
