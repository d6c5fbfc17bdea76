// What the times in a list of contacts say about how it was recorded.
#pragma once

#include <cmath>
#include <limits>
#include <span>
#include <string>

#include "epinet/graph/contact_records.hpp"

namespace epinet {

// How far apart two times of this size may be through rounding alone.
inline double rounding_at(double time) {
    return 4 * std::numeric_limits<double>::epsilon() * std::abs(time);
}

// Sensors look at fixed steps, and note a pair again at each for as long as it stays together.
// Throws if the times show no such step, or two. A pair must always be stated the same way round.
double recording_step(const ContactRecords& records);

// From one time in the list to the next: the step if there is one, or else the mean, or else 0.
double usual_gap(std::span<const double> times);

// Such as 20, or 5 min if it is in seconds.
std::string length_text(double length, bool is_in_seconds);

}  // namespace epinet
