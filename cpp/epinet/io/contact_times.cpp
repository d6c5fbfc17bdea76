#include "epinet/io/contact_times.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "epinet/io/moments.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

bool says_for_ever(std::string_view cell) {
    static const WordSet words("inf infinity never");
    return words.has(cell);
}

// In a list that is otherwise in order of time, a fall is most likely the next day.
void refuse_if_days_are_missing(std::span<const double> starts) {
    std::size_t n_falls = 0;
    double greatest_fall = 0;
    for (std::size_t i = 1; i < starts.size(); ++i) {
        n_falls += starts[i] < starts[i - 1] ? 1 : 0;
        greatest_fall = std::max(greatest_fall, starts[i - 1] - starts[i]);
    }
    require(greatest_fall < 3600 || 10 * n_falls > starts.size(),
            "the times of day start again further down, so they may be of several days; add a "
            "column of dates, or set time to say that they are all of one day");
}

}  // namespace

ContactTimes::ContactTimes(TimeColumns columns, std::optional<bool> day_first)
    : columns_(std::move(columns)), day_first_(day_first) {}

std::string_view ContactTimes::text_in(const Columns& parts,
                                       std::span<const std::string_view> fields) {
    if (parts.size() == 1) {
        return fields[parts[0]];
    }
    joined_.clear();
    for (const std::size_t column : parts) {
        // A spreadsheet gives a date its midnight.
        std::string_view part = fields[column];
        part.remove_suffix(column != parts.back() && part.ends_with(" 00:00:00") ? 9 : 0);
        joined_.append(joined_.empty() ? "" : " ").append(part);
    }
    return joined_;
}

void ContactTimes::add(std::uint64_t line, std::span<const std::string_view> fields) {
    if (columns_.last_column() >= fields.size()) {
        throw ParseError(line,
                         concat("the row ends before its time in column ", columns_.last_column()));
    }
    const double start = add_time(line, text_in(columns_.start, fields), false);
    if (columns_.length) {
        add_length(line, fields[*columns_.length]);
    } else if (!columns_.end.empty() && says_for_ever(fields[columns_.end.back()])) {
        ends_.add_plain(endless);
    } else if (!columns_.end.empty()) {
        const std::string_view text = text_in(columns_.end, fields);
        if (add_time(line, text, true) < start && (day_first_ || doubts_.empty())) {
            throw ParseError(line,
                             concat("the contact ends at ", excerpt(text), ", before it starts"));
        }
    }
    ++n_rows_;
}

double ContactTimes::add_time(std::uint64_t line, std::string_view text, bool is_end) {
    NumberColumn& column = is_end ? ends_ : starts_;
    if (text.empty()) {
        throw ParseError(line, is_end ? "the contact has no end; write inf if it never ends"
                                      : "the contact has no time");
    }
    if (columns_.scale != TimeScale::numbers) {
        const double seconds = seconds_in_moment(line, text, is_end);
        column.add_plain(seconds);
        return seconds;
    }
    const std::optional<double> number = column.add(line, text);
    if (!number) {
        throw ParseError(line, concat("expected a time, as a number or a date such as 2021-05-03 "
                                      "08:30, and all of one kind, got ",
                                      excerpt(text)));
    }
    return *number;
}

double ContactTimes::seconds_in_moment(std::uint64_t line, std::string_view text, bool is_end) {
    const bool is_dated = columns_.scale == TimeScale::dates;
    const std::optional<Moment> moment = read_moment(text);
    if (!moment || moment->has_date != is_dated) {
        throw ParseError(
            line, concat("expected ",
                         is_dated ? "a date such as 2021-05-03 08:30" : "a time such as 08:30",
                         " like the others, got ", excerpt(text)));
    }
    first_zone_ = first_zone_.value_or(moment->zone);
    if (first_zone_->has_value() != moment->zone.has_value()) {
        throw ParseError(
            line, concat("some times have a time zone and some do not, such as ", excerpt(text)));
    }
    const double shift = first_zone_->value_or(0) - moment->zone.value_or(0);
    if (!moment->day_first || !moment->month_first) {
        day_first_ = day_first_.value_or(moment->day_first.has_value());
    }
    if (!day_first_ && moment->day_first != moment->month_first) {
        first_doubt_ = doubts_.empty() ? NumberedLine{line, std::string(text)} : first_doubt_;
        doubts_.push_back({n_rows_, moment->month_first.value_or(0) + shift, is_end});
    }
    const std::optional<double> seconds =
        day_first_ == false ? moment->month_first : moment->day_first;
    if (!seconds) {
        throw ParseError(line, concat(excerpt(text), " is no date if the ",
                                      day_first_ == false ? "month" : "day", " comes first"));
    }
    return *seconds + shift;
}

void ContactTimes::add_length(std::uint64_t line, std::string_view text) {
    std::optional<double> length;
    if (says_for_ever(text)) {
        ends_.add_plain(length.emplace(endless));
    } else if (read_number(text).is_number()) {
        length = ends_.add(line, text);
    } else if (const auto seconds = read_length(text); seconds && columns_.unit) {
        length = seconds;
        ends_.add_plain(*seconds / *columns_.unit / columns_.length_factor);
    }
    if (!(length >= 0.0)) {
        throw ParseError(line, concat("expected a duration of 0 or more",
                                      columns_.unit ? "" : " in the unit of the times", ", got ",
                                      excerpt(text)));
    }
}

void ContactTimes::settle_doubts(ContactRecords& records, std::vector<std::string>& notes) const {
    if (!doubts_.empty() && !day_first_) {
        throw ParseError(first_doubt_.number,
                         concat(excerpt(first_doubt_.text),
                                " may have the day or the month first, and no other date shows "
                                "which; set dayfirst"));
    }
    if (day_first_ && columns_.scale == TimeScale::dates) {
        notes.push_back(
            concat("dates are read with the ", *day_first_ ? "day" : "month", " first"));
    }
    for (const auto& [row, month_first, is_end] :
         day_first_ == false ? std::span(doubts_) : std::span<const Doubt>()) {
        (is_end ? records.ends : records.starts)[row] = month_first;
    }
}

std::optional<DayZero> ContactTimes::finish(char separator, ContactRecords& records,
                                            std::vector<std::string>& notes) {
    records.starts = starts_.finish(separator, false, without_thousands_marks);
    records.ends = ends_.finish(separator, false, without_thousands_marks);
    records.duration = columns_.duration;
    records.are_dated = columns_.scale == TimeScale::dates;
    settle_doubts(records, notes);
    if (columns_.may_lack_days) {
        refuse_if_days_are_missing(records.starts);
    }
    if (columns_.scale == TimeScale::clock) {
        notes.emplace_back("times of day are counted in seconds");
    }
    std::optional<DayZero> day_zero;
    if (records.are_dated && !records.starts.empty()) {
        const double first = std::ranges::min(records.starts);
        day_zero = {seconds_per_day * std::floor(first / seconds_per_day),
                    first_zone_.value_or(std::nullopt)};
        for (double& start : records.starts) {
            start -= day_zero->since_1970;
        }
    }
    for (std::size_t i = 0; i < records.ends.size(); ++i) {
        double& end = records.ends[i];
        end = columns_.length ? records.starts[i] + end * columns_.length_factor
                              : end - (day_zero ? day_zero->since_1970 : 0);
    }
    return day_zero;
}

}  // namespace epinet
