// What can be done against an outbreak. None of it disturbs the draws of the outbreak itself, so
// runs with and without are the same until it acts.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/engines/per_node.hpp"
#include "epinet/graph/graph.hpp"
#include "epinet/random/delay.hpp"

namespace epinet {

enum class Strategy : std::uint8_t {
    random,
    degree,        // the highest first, with ties at random
    acquaintance,  // a random neighbour of a random node, again and again
};

Strategy parse_strategy(std::string_view name);

// Anew in each run. Before the outbreak, a dose that goes to an index case is wasted. During it,
// one that goes to a case protects them if they would turn susceptible again.
struct Vaccination {
    // Either this share of all the nodes, chosen by `strategy`, or the listed ones.
    double coverage = 0;
    Strategy strategy = Strategy::random;
    std::vector<Node> nodes{};
    // The chance that a dose makes its node immune. A leaky one instead takes this share off the
    // node's hazard of infection.
    double efficacy = 1;
    bool leaky = false;
    // If not empty, the coverage is a share of these.
    std::vector<Node> among{};
    // Doses are evenly spaced from `start` on, or all given then.
    double start = 0;
    double per_day = never;

    [[nodiscard]] bool is_before_outbreak() const { return start == 0 && per_day == never; }
    [[nodiscard]] double time_of_dose(std::size_t number) const {
        return start + static_cast<double>(number + 1) / per_day;
    }
    void check() const;
};

// Each case, with the chance `share`, stops transmitting `delay` after it turns infectious.
struct Isolation {
    double share = 0;
    Delay delay = Delay::fixed(0);
    // In their place, if they differ between people.
    std::optional<PerNode<double>> shares{};
    std::optional<PerNode<Delay>> delays{};

    void check() const;
};

// A positive result comes `delay` after its test, and then isolates the person, who neither infects
// nor is infected in the `layers`, or in any if none are named.
struct Testing {
    // Either people are tested as they enter these states, or are "traced", with the chance
    // `share`;
    std::vector<std::string> on{};
    // or the same `share` of them are screened at this interval, until the last case has recovered.
    double every = 0;
    PerNode<double> share = 1.0;
    PerNode<double> sensitivity = 1.0;
    PerNode<Delay> delay = Delay::fixed(0);
    PerNode<Delay> isolation = Delay::fixed(0);
    // The states in which the screened and the traced can test positive; if none, the infectious.
    std::vector<std::string> detects{};
    std::vector<std::string> layers{};
    std::optional<double> start{};  // by default 0, and for screening `every`
    double end = never;

    [[nodiscard]] bool is_running_at(double time) const {
        return time >= start.value_or(0) && time <= end;
    }
    void check() const;
};

// `delay` after a positive result, each of the person's neighbours `along` these layers is found
// with the chance `share`, and is quarantined in the `layers`. No layers stands for all.
struct Tracing {
    PerNode<double> share = 1.0;
    PerNode<Delay> delay = Delay::fixed(0);
    PerNode<Delay> quarantine = Delay::fixed(0);
    std::vector<std::string> layers{};
    std::vector<std::string> along{};
    double start = 0;
    double end = never;
    // On timed contacts, the neighbours are those met within this time before the result.
    double lookback = never;

    [[nodiscard]] bool is_running_at(double time) const { return time >= start && time <= end; }
    void check() const;
};

// A factor on the hazard of some people's contacts in a layer. See phases.hpp.
struct Scaling {
    PerNode<double> factor;
    std::string layer{};        // empty for all
    std::vector<Node> among{};  // empty for everyone
};

// One step of a schedule. It waits for the step before it, and then for its one trigger.
struct Change {
    std::optional<double> time{};
    std::optional<std::uint64_t> cases{};  // so far, index cases included
    std::optional<double> after{};         // a time since the step before
    // What is left out stays as it was.
    std::optional<double> factor{};  // on the model's own hazard of transmission
    std::optional<Graph> graph{};
    std::vector<Scaling> scalings{};  // after `factor`, which is for every layer and person

    void check() const;
};

void check_schedule(std::span<const Change> changes);

// For anything that multiplies a hazard.
void require_factor(std::string_view name, double factor);

}  // namespace epinet
