// What can be done against an outbreak. None of it disturbs the draws of the outbreak itself, so
// runs with and without are the same until it acts.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "epinet/graph/graph.hpp"
#include "epinet/random/delay.hpp"

namespace epinet {

enum class Strategy : std::uint8_t {
    random,
    degree,        // the highest first, with ties at random
    acquaintance,  // a random neighbour of a random node, again and again
};

Strategy parse_strategy(std::string_view name);

// Before the outbreak, and anew in each run. A dose that goes to an index case is wasted.
struct Vaccination {
    // Either this share of all the nodes, chosen by `strategy`, or the listed ones.
    double coverage = 0;
    Strategy strategy = Strategy::random;
    std::vector<Node> nodes{};
    // The chance that a dose makes its node immune. A leaky one instead takes this share off the
    // node's hazard of infection.
    double efficacy = 1;
    bool leaky = false;

    void check() const;
};

// Each case, with the chance `share`, stops transmitting `delay` after it turns infectious.
struct Isolation {
    double share = 0;
    Delay delay = Delay::fixed(0);

    void check() const;
};

// One step of a schedule. It waits for the step before it, and then for its one trigger.
struct Change {
    std::optional<double> time{};
    std::optional<std::uint64_t> cases{};  // so far, index cases included
    std::optional<double> after{};         // a time since the step before
    // What is left out stays as it was.
    std::optional<double> factor{};  // on the model's own hazard of transmission
    std::optional<Graph> graph{};

    void check() const;
};

// From text such as "time=10,factor=0.5,graph=torus:side=9,dim=2". The graph comes last, and is
// left as text.
std::pair<Change, std::string> parse_change(std::string_view text);

void check_schedule(std::span<const Change> changes);

// For anything that multiplies a hazard.
void require_factor(std::string_view name, double factor);

}  // namespace epinet
