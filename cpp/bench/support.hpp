#pragma once

#include <benchmark/benchmark.h>

#include <cstdint>

#include "epinet/builders/erdos_renyi.hpp"

namespace epinet::bench {

inline Graph poisson_10(std::int64_t n_nodes) { return erdos_renyi(n_nodes, 10, 1); }

// Adds a column with the time per unit of work, over all iterations.
inline void report_per(benchmark::State& state, const char* unit, std::uint64_t total) {
    state.counters[unit] = {static_cast<double>(total),
                            benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
}

}  // namespace epinet::bench
