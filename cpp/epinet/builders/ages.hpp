// Ages for a synthetic population whose households and jobs are already settled. They are
// plausible rather than taken from a census: everyone with a job is an adult, every child lives
// with an adult 20 to 42 years older, and small households with no job are mostly retired.
#pragma once

#include <cstdint>
#include <span>

#include "epinet/graph/rows.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

inline constexpr Node first_school_age = 6;
inline constexpr Node first_adult_age = 18;
inline constexpr Node first_senior_age = 65;

// In whole years. The members of a household must follow one another.
Buffer<Node> draw_ages(std::span<const Node> homes, std::span<const Node> jobs, Key key);

}  // namespace epinet
