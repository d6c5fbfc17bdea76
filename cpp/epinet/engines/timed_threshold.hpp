// The epidemic threshold of a looped record of contacts (Valdano, Ferreri, Poletto and Colizza
// 2015; in continuous time, Valdano, Fiorentin, Poletto and Colizza 2018). While infection is rare
// and people are taken as independent, one period multiplies their chances of being infectious by
// a matrix, the infection propagator. At the threshold its leading eigenvalue is 1.
//
// Each product with it is one sweep through the record, so no matrix is ever stored.
#pragma once

#include "epinet/graph/playback.hpp"

namespace epinet {

// The rate of transmission at the threshold. `graph` is played in a loop, and must have a cycle if
// it is directed.
double timed_threshold(const Graph& graph, double gamma);

}  // namespace epinet
