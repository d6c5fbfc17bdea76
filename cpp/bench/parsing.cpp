#include <string>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::bench {
namespace {

void parse(benchmark::State& state, const std::string& prefix, const std::string& ending) {
    constexpr std::uint64_t n_lines = 2'000'000;
    std::string text;
    Stream random(1);
    for (std::uint64_t i = 0; i < 2 * n_lines; ++i) {
        text += prefix + std::to_string(random.below(n_lines / 5)) + (i % 2 == 0 ? " " : ending);
    }
    while (state.KeepRunning()) {
        EdgeListParser parser({});
        parser.feed(text);
        benchmark::DoNotOptimize(parser.finish().graph.n_edges());
    }
    report_per(state, "line", state.iterations() * n_lines);
}

}  // namespace

BENCHMARK_CAPTURE(parse, integers, "", "\n");
BENCHMARK_CAPTURE(parse, with_weights, "", " 0.25\r\n");
BENCHMARK_CAPTURE(parse, large_integers, "9000000000", "\n");
BENCHMARK_CAPTURE(parse, names, "person-", "\n");

}  // namespace epinet::bench
