#include "epinet/engines/model.hpp"

#include <cmath>

#include "epinet/random/elementary.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Within these limits no sum or ratio of delays overflows.
constexpr double least_rate = 1e-100;
constexpr double greatest_rate = 1e100;
constexpr std::uint64_t max_attempts = 1'000'000;

double checked_rate(const char* name, double rate) {
    require(rate >= 0 && rate < never, name, " must be a finite rate of 0 or more, got ", rate);
    require(rate == 0 || (rate >= least_rate && rate <= greatest_rate), name,
            " must be 0 or between ", least_rate, " and ", greatest_rate, ", got ", rate);
    return rate + 0.0;  // turns -0 into 0
}

double step_hazard(const char* name, double p) {
    require_probability(name, p);
    return p == 1 ? never : checked_rate(name, hazard_of(p));
}

}  // namespace

Model Model::si(double tau) { return sir(tau, 0); }

Model Model::sir(double tau, double gamma) {
    return {false, checked_rate("tau", tau), checked_rate("gamma", gamma), 0};
}

Model Model::discrete_sir(double p, double recovery) {
    return {true, step_hazard("p", p), step_hazard("recovery", recovery), 0};
}

Model Model::reed_frost(double p) { return discrete_sir(p, 1); }

Model Model::max_bound(std::uint64_t c) {
    require(c <= max_attempts, "c must be between 0 and ", max_attempts, ", got ", c);
    return {true, 0, never, static_cast<std::uint32_t>(c)};
}

double tau_for_r0(double r0, double gamma, const Graph& graph) {
    graph.require_unweighted("R0 from the degrees");
    const double ceiling = graph.mean_excess_degree();
    require(r0 >= 0 && r0 < ceiling, "r0 must be 0 or more and below ",
            std::round(ceiling * 1e4) / 1e4,
            ", which is what these degrees give if every edge transmits, got ", r0);
    require(gamma > 0, "gamma must be above 0 for R0 to be defined, got ", gamma);
    return checked_rate("gamma", gamma) * r0 / (ceiling - r0);
}

}  // namespace epinet
