#pragma once

#include "epinet/graph/rows.hpp"

namespace epinet {

// One that has happened, or will unless the node is infected earlier.
struct Infection {
    double time;
    Node node;
    Node source;  // no_node for an index case
};

using Infections = Buffer<Infection>;

}  // namespace epinet
