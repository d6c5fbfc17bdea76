// Which draw is for what. These numbers decide what a seed gives, so they never change.
#pragma once

#include <cstdint>

namespace epinet::counter {

// Under a run's key. The numbers below these give the keys of the nodes.
inline constexpr std::uint64_t index_cases = 0xFFFFFFFF;
inline constexpr std::uint64_t doses = index_cases + 1;
inline constexpr std::uint64_t protection = index_cases + 2;
inline constexpr std::uint64_t screening = index_cases + 3;
inline constexpr std::uint64_t start = index_cases + 4;

// Under a case's key, which is also the key of its first block of edges.
inline constexpr std::uint64_t coins = 0;
inline constexpr std::uint64_t fine_bits = 4;
inline constexpr std::uint64_t period = 20;
inline constexpr std::uint64_t contact_stream = 21;
inline constexpr std::uint64_t tie_break = 22;
inline constexpr std::uint64_t latency = 23;
inline constexpr std::uint64_t immunity = 24;
inline constexpr std::uint64_t isolation = 25;
inline constexpr std::uint64_t isolation_delay = 26;
inline constexpr std::uint64_t later_blocks = std::uint64_t{1} << 32;
inline constexpr std::uint64_t attempts = std::uint64_t{2} << 32;
inline constexpr std::uint64_t changes = std::uint64_t{3} << 32;
inline constexpr std::uint64_t repeat_contacts = std::uint64_t{4} << 32;
inline constexpr std::uint64_t reinfections = std::uint64_t{5} << 32;
inline constexpr std::uint64_t path = std::uint64_t{6} << 32;
inline constexpr std::uint64_t barriers = std::uint64_t{7} << 32;  // and the target
inline constexpr std::uint64_t tests = std::uint64_t{8} << 32;

// Under the key of one test.
namespace test {
inline constexpr std::uint64_t taken = 0;
inline constexpr std::uint64_t positive = 1;
inline constexpr std::uint64_t delay = 2;
inline constexpr std::uint64_t isolation = 3;
inline constexpr std::uint64_t tracing_delay = 4;
inline constexpr std::uint64_t contacts = 5;
inline constexpr std::uint64_t next_round = 6;
}  // namespace test

}  // namespace epinet::counter
