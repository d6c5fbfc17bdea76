#include "epinet/engines/realized_r0.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "epinet/engines/generation_totals.hpp"
#include "epinet/engines/reproduction.hpp"
#include "epinet/graph/playback.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/root.hpp"

namespace epinet {
namespace {

// These decide which tau an R0 gives, so they never change.
constexpr std::uint64_t own_seed = 1;
constexpr std::uint64_t n_error_batches = 64;
constexpr double cost_of_a_run = 3;  // in cases
constexpr double calibration_error = 0.004;
constexpr double calibration_work = 2e7;

constexpr double check_error = 0.01;
constexpr double check_work = 2e6;
constexpr double notable_difference = 0.15;

double two_decimals(double value) { return std::round(value * 100) / 100; }

struct Measured {
    double r;
    double error;
    std::uint64_t runs;
    double cases;
};

// R of this generation.
Measured measure(const Graph& graph, const Model& model, std::size_t generation,
                 std::uint64_t runs) {
    const std::vector<double> totals =
        generation_totals(graph, model, own_seed, generation + 1, {runs, 0, 1}, n_error_batches)
            .cases;
    double parents = 0;
    double offspring = 0;
    for (std::size_t i = generation; i < totals.size(); i += generation + 2) {
        parents += totals[i];
        offspring += totals[i + 1];
    }
    const double r = parents > 0 ? offspring / parents : std::numeric_limits<double>::quiet_NaN();
    double squares = 0;
    for (std::size_t i = generation; i < totals.size(); i += generation + 2) {
        const double residual = totals[i + 1] - r * totals[i];
        squares += residual * residual;
    }
    return {r, std::sqrt(squares) / parents, runs,
            cost_of_a_run * static_cast<double>(runs) + parents + offspring};
}

// With more and more runs, until it is that precise or has taken that much work.
Measured measure_to(double relative_error, double work, const Graph& graph, const Model& model,
                    std::size_t generation) {
    const double most_cases = work / cost_of_a_case(graph, model);
    Measured found = measure(graph, model, generation, n_error_batches);
    // A few runs can miss the hubs, and then look precise.
    while (2 * found.cases < most_cases &&
           (found.cases < 5e4 || !(found.error <= relative_error * found.r))) {
        found = measure(graph, model, generation, 2 * found.runs);
    }
    return found;
}

std::string caution_about_hubs(const Graph& graph, const Model& model, std::uint64_t runs) {
    const auto sizes = generation_totals(graph, model, own_seed, 4, {runs / 2, 0, 1}, 1).cases;
    const double first = sizes[2] / sizes[1];
    const double second = sizes[3] / sizes[2];
    const bool comes_back = sizes[4] > 1.5 * second * sizes[3];
    if (!(second < first / (comes_back ? 2 : 4))) {
        return "";
    }
    return concat(
        "the realized R0 says little about growth on this network: R falls from ",
        two_decimals(first), " in generation 1 to ", two_decimals(second),
        " in generation 2, as it does where it alternates between hubs and their contacts");
}

RateForR0 realize(double r0, const Model& model, const Graph& graph, std::size_t generation) {
    const double by_degrees =
        generation == 0 ? tau_for_index_r0(r0, model, graph) : tau_for_r0(r0, model, graph);
    if (r0 == 0) {
        return {0, ""};
    }
    const auto model_at = [&](double log_tau) { return model.with_rate(portable_exp(log_tau)); };
    const double start = portable_log(by_degrees);
    const Measured at_start =
        measure_to(calibration_error, calibration_work, graph, model_at(start), generation);
    const std::uint64_t runs = at_start.runs;
    const auto caution_at = [&](double log_tau) {
        return generation == 0 ? "" : caution_about_hubs(graph, model_at(log_tau), runs);
    };
    if (std::abs(at_start.r - r0) <= 1.5 * at_start.error) {  // the formula is as good as it gets
        return {by_degrees, caution_at(start)};
    }

    // Short loops only lower R[1], and on a small graph it falls again as tau grows, so the search
    // goes up from the formula's tau in short strides.
    double most = 0;
    const auto refuse = [&] {
        reject("no rate of transmission gives a realized R0 of ", r0, " on this network: the cases",
               " of generation ", generation, " infect at most about ", two_decimals(most),
               " people each, since ",
               generation == 0 ? "they meet few while infectious"
                               : "many of their contacts are already infected");
    };
    const auto miss = [&](double log_tau) {
        const double r =
            log_tau == start ? at_start.r : measure(graph, model_at(log_tau), generation, runs).r;
        require(!std::isnan(r), "r0 = ", r0, " is too small to be measured by simulation");
        most = std::max(most, r);
        if (most < r0 && r < 0.95 * most) {
            refuse();
        }
        return r / r0 - 1;
    };
    const auto root = root_near(start, miss, {0.35, 24, calibration_error / 4, 12});
    if (!root) {
        refuse();
    }
    const double log_tau = root.value_or(start);
    return {portable_exp(log_tau), caution_at(log_tau)};
}

bool outbreaks_die_out(const Graph& graph, const Model& model) {
    const auto [depth, cases_per_run] = choose_depth(graph, model, own_seed, 1);
    const double runs = check_work / cost_of_a_case(graph, model) / (cases_per_run + cost_of_a_run);
    const GenerationTotals totals = generation_totals(
        graph, model, own_seed, depth, {static_cast<std::uint64_t>(runs) + 32, 0, 1}, 1);
    return dies_out(totals.cases, totals.cases_by_outbreak_size, graph.n_nodes_with_edges());
}

}  // namespace

R0Method parse_r0_method(std::string_view name) {
    constexpr std::array<std::string_view, 3> names{"degrees", "index", "realized"};
    const auto* found = std::ranges::find(names, name);
    require(found != names.end(), "the method for R0 must be degrees, index or realized, got '",
            name, "'");
    return static_cast<R0Method>(found - names.begin());
}

RateForR0 rate_for_r0(double r0, R0Method method, const Model& model, const Graph& graph) {
    require(!model.is_recurrent(), "R0 is not defined with reinfection; set tau instead");
    if (graph.timing() != nullptr && method != R0Method::degrees) {
        return realize(r0, model, played_in_a_loop(graph), method == R0Method::index ? 0 : 1);
    }
    if (method == R0Method::realized) {
        return realize(r0, model, graph, 1);
    }
    return {method == R0Method::index ? tau_for_index_r0(r0, model, graph)
                                      : tau_for_r0(r0, model, graph),
            ""};
}

R0Check check_r0(double r0, R0Method method, const Model& model, const Graph& given) {
    const Graph graph = given.timing() == nullptr ? given : played_in_a_loop(given);
    const Measured found = measure_to(check_error, check_work, graph, model, 1);
    R0Check check{found.r, found.error, outbreaks_die_out(graph, model)};
    const bool differs =
        std::abs(found.r - r0) > std::max(notable_difference * r0, 2 * found.error);
    if (differs && method != R0Method::realized) {
        check.fact =
            concat("With a nominal R0 of ", r0, ", the realized R0 is ", two_decimals(found.r),
                   found.error > 0.03 * found.r ? concat(" ± ", two_decimals(found.error)) : "",
                   check.dies_out ? ", and outbreaks tend to die out" : "", ".");
        const std::string formula = concat(
            "The nominal R0 comes from a formula for large, randomly wired networks, ",
            graph.timing() != nullptr ? "in which each pair's contact is spread evenly over time."
                                      : "and this network is far from one.");
        check.advice = concat(
            "The realized R0 is the number of people that a case of generation 1 infects in "
            "simulations. ",
            method == R0Method::index ? "The nominal R0 holds for the first case alone." : formula,
            " To set the realized value, use --r0-method realized.");
    } else if (check.dies_out && r0 > 1) {
        check.fact =
            concat("Although R0 is ", r0, ", outbreaks on this network tend to die out while they ",
                   "are still small.");
    }
    return check;
}

}  // namespace epinet
