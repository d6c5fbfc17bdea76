// Contacts that are still to take place, in columns so that vectors can work through them.
#pragma once

#include <cstddef>

#include "epinet/engines/infections.hpp"
#include "epinet/graph/node_set.hpp"
#include "epinet/runtime/isa.hpp"

namespace epinet {

struct ContactList {
    Buffer<double> times;
    Buffer<Node> nodes;
    Buffer<Node> sources;

    [[nodiscard]] std::size_t size() const { return nodes.size(); }
    [[nodiscard]] Infection operator[](std::size_t i) const {
        return {times[i], nodes[i], sources[i]};
    }
    void resize(std::size_t size) {
        times.resize(size);
        nodes.resize(size);
        sources.resize(size);
    }
    void push_back(const Infection& one) {
        times.push_back(one.time);
        nodes.push_back(one.node);
        sources.push_back(one.source);
    }
    // And leaves the other empty.
    void take_all(ContactList& other) {
        times.append(other.times);
        nodes.append(other.nodes);
        sources.append(other.sources);
        other.resize(0);
    }

    // Takes the contacts up to `horizon` out of `later`, from its position `first` on. The second
    // also drops all with nodes in `ignored`. Neither list keeps its order.
    void take_due(ContactList& later, std::size_t first, double horizon, Isa isa);
    void take_due(ContactList& later, const NodeSet& ignored, double horizon, Isa isa);
};

}  // namespace epinet
