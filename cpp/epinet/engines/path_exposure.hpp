// What the paths through a table of states imply for one edge. The hazard on an edge adds up over a
// case's stages, so the chance of escaping it is a product, whose mean solves a linear system.
#pragma once

#include <map>
#include <vector>

#include "epinet/engines/reproduction.hpp"

namespace epinet {

class PathExposure {
public:
    explicit PathExposure(const Model& model);

    // The chance that an edge of this kind of case transmits, given a factor on its hazard. With a
    // `discount` of 0 or more, it is the mean of exp(-discount t) over the time t of transmission.
    double chance(std::size_t kind, double factor, double discount = 0);

    // Hazards within 0.5% of each other are merged at their mean.
    [[nodiscard]] std::vector<Exposure> law(std::size_t kind) const;

private:
    // That a wait at this rate ends before a duration does.
    double chance_within(std::uint32_t duration, double rate);

    Model model_;
    const StateTable& table_;
    std::map<std::uint32_t, Transmissibility> by_duration_;
    std::vector<double> system_;
};

}  // namespace epinet
