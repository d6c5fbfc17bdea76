// People linked to everyone in their household and in their group at work (Spricer and Trapman
// 2017). Each workplace is split at random into groups of `group_size` and one remainder.
// The layers are "household", "work" and perhaps "school". A pair that lives together is in the
// first alone, so the graph is unweighted.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

struct WorkGroups {
    std::uint64_t group_size = 7;
    // Deals the workplaces out anew among those who have one. Sizes stay and any geography goes.
    bool shuffled = false;
};

// Per person, the number of their household and of their workplace, or no_node for none. The
// attributes are "household" and "workplace", the latter as it is after any shuffling.
BuiltGraph from_affiliations(std::span<const Node> households, std::span<const Node> workplaces,
                             WorkGroups groups, std::uint64_t seed);

// The defaults give about the mean degree of the paper's Swedish register, 4.76.
struct Population {
    std::vector<double> household_shares{0.40, 0.30, 0.12, 0.12, 0.06};  // of sizes 1, 2, ...
    double employment = 0.52;
    double mean_workplace_size = 20;  // geometric, from 1
    // If above 0, homes lie in the unit square, and people work this far away along each axis on
    // average. Otherwise colleagues come from anywhere.
    double commute = 0;
    // If above 0, children from 6 to 17 go to a school near home, in classes of one age and at most
    // this size.
    std::uint64_t class_size = 0;
};

inline constexpr std::uint64_t usual_class_size = 20;

// Also gives the attributes "age" and "age_group", and with schools "school" and "school_class".
BuiltGraph households(std::uint64_t n, const Population& population, WorkGroups groups,
                      std::uint64_t seed);

}  // namespace epinet
