#include "epinet/engines/generation_totals.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "epinet/engines/generations.hpp"
#include "epinet/engines/reproduction.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// These decide what a seed gives, so they never change.
constexpr std::size_t least_depth = 3;
constexpr std::size_t most_depth = 120;
constexpr std::uint64_t cases_to_follow = 5000;
constexpr double trial_work = 4e5;

Scenario by_generation(const Graph& graph, const Model& model, std::uint64_t seed,
                       std::size_t depth, std::uint64_t max_cases = unlimited) {
    return {graph,
            model,
            {.seed = seed,
             .skip_isolated = true,
             .t_max = static_cast<double>(depth),
             .max_cases = max_cases,
             .is_untimed = true}};
}

}  // namespace

GenerationTotals generation_totals(const Graph& graph, const Model& model, std::uint64_t seed,
                                   std::size_t depth, Runs runs, std::uint64_t n_batches) {
    require(n_batches >= 1, "totals by generation need at least one batch");
    const Scenario scenario = by_generation(graph, model, seed, depth);
    const std::size_t width = depth + 1;
    GenerationTotals totals{width, std::vector<double>(n_batches * width),
                            std::vector<double>(n_batches * width)};

    // One thread adds up a whole batch in order, so rounding does not depend on the threads.
    const auto add_up = [&](GenerationEngine& engine, std::uint64_t offset) {
        std::vector<double> cases(width);
        std::vector<double> weighted(width);
        for (std::uint64_t k = offset, step = 0; k < runs.count; k += n_batches) {
            checkpoint_at(step++);
            engine.run(runs.first + k);
            double so_far = 0;
            std::size_t generation = 0;
            for (const double size : engine.generation_sizes()) {
                cases[generation] += size;
                weighted[generation++] += size * (so_far + size / 2);
                so_far += size;
            }
        }
        const std::size_t row = (runs.first + offset) % n_batches * width;
        std::ranges::copy(cases, &totals.cases[row]);
        std::ranges::copy(weighted, &totals.cases_by_outbreak_size[row]);
    };
    parallel_for(std::min(n_batches, runs.count), runs.threads, [&]() -> Task {
        return [&, engine = std::make_shared<GenerationEngine>(scenario)](std::uint64_t offset) {
            add_up(*engine, offset);
        };
    });
    return totals;
}

double cost_of_a_case(const Graph& graph, const Model& model) {
    if (model.attempts() > 0) {
        return 1 + model.attempts() / 8.0;
    }
    if (graph.timing() != nullptr) {
        return 6 + graph.mean_excess_degree() / 8;
    }
    // Contacts are drawn at the greatest weight, and then thinned out.
    const double degree = graph.mean_excess_degree();
    const double contacts = degree * Transmissibility(model)(graph.max_weight());
    return 1 + contacts / (graph.is_weighted() ? 3 : 16) + (graph.is_complete() ? 0 : degree / 100);
}

Depth choose_depth(const Graph& graph, const Model& model, std::uint64_t seed, int threads) {
    const Scenario scenario = by_generation(graph, model, seed, most_depth, cases_to_follow);
    // On a small graph the trial has only the cost of a run to find.
    const double work = graph.n_nodes() < cases_to_follow ? trial_work / 10 : trial_work;
    const double wanted_cases = work / cost_of_a_case(graph, model);
    std::vector<std::size_t> depths;
    double n_cases = 0;
    Runs runs{.count = 32, .threads = threads};
    for (; n_cases < wanted_cases && runs.first < 1U << 16; runs.count = runs.first += runs.count) {
        const auto [sizes, lengths] = generation_sizes(scenario, runs);
        const std::int64_t* start = sizes.begin();
        for (const std::int64_t length : lengths) {
            const auto total = std::accumulate(start, start + length, std::int64_t{0});
            n_cases += static_cast<double>(total);
            start += length;
            if (std::cmp_greater_equal(total, cases_to_follow)) {
                depths.push_back(static_cast<std::size_t>(length));
            }
        }
    }
    const double cases_per_run = n_cases / static_cast<double>(runs.first);
    if (depths.empty()) {
        return {most_depth, cases_per_run};
    }
    std::ranges::sort(depths);
    return {std::clamp(depths[depths.size() / 4], least_depth, most_depth), cases_per_run};
}

// Generations are taken in pairs, since on a graph of hubs and leaves their sizes alternate. The
// index case is left out: it alone has no infector among its neighbours.
bool dies_out(std::span<const double> cases, std::span<const double> cases_by_outbreak_size,
              double n_nodes) {
    require(cases.size() > least_depth, "growth needs at least ", least_depth, " generations");
    const double start = cases[1] + cases[2];
    double peak = start;
    double last = start;
    for (std::size_t k = 3; k < cases.size(); ++k) {
        last = cases[k - 1] + cases[k];
        peak = std::max(peak, last);
    }
    // Of the outbreak that the average case belongs to, over its first generations.
    const auto size_within = [&](std::size_t count) {
        const auto sum = [count](std::span<const double> values) {
            return std::accumulate(values.data(), values.data() + count, 0.0);
        };
        return 2 * sum(cases_by_outbreak_size) / sum(cases);
    };
    const double size = size_within(cases.size());
    // At the epidemic threshold, that size is about n^(2/3).
    const double critical = portable_exp(portable_log(n_nodes) * 2 / 3);
    if (peak <= 1.05 * start) {
        const bool is_large_at_once = size_within(3) > 3 * critical || size - 1 > (n_nodes - 1) / 2;
        return !is_large_at_once;
    }
    return peak < 4 * start && last < peak / 2 && size < std::min(1.5 * critical, 0.2 * n_nodes);
}

}  // namespace epinet
