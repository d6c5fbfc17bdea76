#include <numeric>

#include "epinet/engines/ensemble.hpp"
#include "support.hpp"

namespace epinet::bench {
namespace {

template <class Engine>
void per_infection(benchmark::State& state, const Model& model, const Engine& engine) {
    const Scenario scenario(poisson_10(state.range()), model,
                            {.t_max = model.is_recurrent() ? 12 : never});
    Runs runs{.count = std::max<std::uint64_t>(8, 1'000'000 / state.range()), .threads = 1};
    std::int64_t n_cases = 0;
    for (; state.KeepRunning(); runs.first += runs.count) {
        const Buffer<std::int64_t> sizes = engine(scenario, runs);
        n_cases = std::accumulate(sizes.begin(), sizes.end(), n_cases);
    }
    report_per(state, "infection", n_cases);
}

void sizes_only(benchmark::State& state, const Model& model) {
    per_infection(state, model, final_sizes);
}

void with_times(benchmark::State& state, const Model& model) {
    per_infection(state, model, [](const Scenario& scenario, Runs runs) {
        return run_ensemble(scenario, runs).final_sizes;
    });
}

void small_and_large(benchmark::internal::Benchmark* suite) { suite->Arg(1600)->Arg(1'000'000); }

}  // namespace

BENCHMARK_CAPTURE(sizes_only, reed_frost, Model::reed_frost(0.2))->Apply(small_and_large);
BENCHMARK_CAPTURE(sizes_only, max_bound, Model::max_bound(3))->Apply(small_and_large);
BENCHMARK_CAPTURE(sizes_only, sir, Model::sir(0.25, 1))->Apply(small_and_large);
BENCHMARK_CAPTURE(with_times, sir, Model::sir(0.25, 1))->Apply(small_and_large);
BENCHMARK_CAPTURE(with_times, si, Model::si(1))->Apply(small_and_large);
BENCHMARK_CAPTURE(with_times, discrete_sir, Model::discrete_sir(0.05, 0.2))->Apply(small_and_large);
BENCHMARK_CAPTURE(with_times, seir, Model::seir(0.25, 1, 1))->Apply(small_and_large);
BENCHMARK_CAPTURE(with_times, sis, Model::sis(0.25, 1))->Apply(small_and_large);
BENCHMARK_CAPTURE(with_times, gamma_delays,
                  Model::continuous({Delay::gamma(2, 1.2), Delay::gamma(3, 1.0 / 3)}))
    ->Apply(small_and_large);

}  // namespace epinet::bench
