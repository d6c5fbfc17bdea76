// Dates, times of day and lengths of time, as people and their programs write them.
#pragma once

#include <optional>
#include <string_view>

namespace epinet {

struct Moment {
    // Seconds on its own clock since 1970, or without a date since the midnight that begins day 0.
    // The two differ only for a date such as 01/02/2020, and one is missing for 13/02/2020.
    std::optional<double> day_first;
    std::optional<double> month_first;
    bool has_date = false;
    bool has_clock = false;
    std::optional<int> zone{};  // seconds ahead of universal time

    [[nodiscard]] double either() const { return day_first.value_or(month_first.value_or(0)); }
};

// A date, a time of day, or a time of day after a date or after the number of a day.
std::optional<Moment> read_moment(std::string_view text);

// The seconds in a unit such as s, min or days.
std::optional<double> seconds_in(std::string_view unit);
// The same for a header such as duration_min or "time (s)".
std::optional<double> unit_in_name(std::string_view name);

// The seconds in "20s", "1.5 hours" or "0:05:00". A bare number has no unit, so it gives nothing.
std::optional<double> read_length(std::string_view text);

}  // namespace epinet
