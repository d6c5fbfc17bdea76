#include "epinet/builders/spec.hpp"
#include "support.hpp"

namespace epinet::bench {
namespace {

void build(benchmark::State& state, const char* spec) {
    std::uint64_t n_edges = 0;
    while (state.KeepRunning()) {
        n_edges += from_spec(spec, state.iterations()).graph.n_edges();
    }
    report_per(state, "edge", n_edges);
}

}  // namespace

BENCHMARK_CAPTURE(build, torus, "torus:side=1000,dim=2");
BENCHMARK_CAPTURE(build, erdos_renyi, "erdos-renyi:n=1e6,mean-degree=10");
BENCHMARK_CAPTURE(build, configuration, "configuration:n=1e6,degree=poisson(10)");
BENCHMARK_CAPTURE(build, configuration_with_hubs, "configuration:n=1e6,degree=power-law(2.1)");
BENCHMARK_CAPTURE(build, random_regular, "random-regular:n=1e6,degree=10");
BENCHMARK_CAPTURE(build, watts_strogatz, "watts-strogatz:n=1e6,degree=10,p=0.1");
BENCHMARK_CAPTURE(build, barabasi_albert, "barabasi-albert:n=1e6,m=5");
BENCHMARK_CAPTURE(build, power_law, "power-law:n=1e6,exponent=2.5");
BENCHMARK_CAPTURE(build, households, "households:n=1e6,commute=0.02");
BENCHMARK_CAPTURE(build, lattice_like, "lattice-like:n=1e6,degree=poisson(10),rewire=0.05");
BENCHMARK_CAPTURE(build, small_lattice_like, "lattice-like:n=1600,degree=poisson(10),rewire=0.05");

}  // namespace epinet::bench
