// The starts and ends in a list of contacts, collected row by row. Whether 01/02/2020 has the day
// first is decided by all the dates together.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/contact_records.hpp"
#include "epinet/io/layout.hpp"
#include "epinet/io/numbers.hpp"

namespace epinet {

// What the times of a dated list count from: the midnight before its first contact.
struct DayZero {
    double since_1970;        // in seconds, on that place's own clock
    std::optional<int> zone;  // seconds ahead of universal time, if the dates say
};

class ContactTimes {
public:
    ContactTimes(TimeColumns columns, std::optional<bool> day_first);

    void add(std::uint64_t line, std::span<const std::string_view> fields);
    void add_plain_start(double start) { starts_.add_plain(start); }
    void add_plain_end(double end) { ends_.add_plain(end); }

    // Fills in the times of `records`.
    std::optional<DayZero> finish(char separator, ContactRecords& records,
                                  std::vector<std::string>& notes);

private:
    struct Doubt {
        std::size_t row;
        double month_first;
        bool is_end;
    };

    std::string_view text_in(const Columns& parts, std::span<const std::string_view> fields);
    double add_time(std::uint64_t line, std::string_view text, bool is_end);
    double seconds_in_moment(std::uint64_t line, std::string_view text, bool is_end);
    void add_length(std::uint64_t line, std::string_view text);
    void settle_doubts(ContactRecords& records, std::vector<std::string>& notes) const;

    TimeColumns columns_;
    std::optional<bool> day_first_;
    NumberColumn starts_;
    NumberColumn ends_;  // or lengths
    std::string joined_;
    std::size_t n_rows_ = 0;
    std::optional<std::optional<int>> first_zone_;
    std::vector<Doubt> doubts_;
    NumberedLine first_doubt_{};
};

}  // namespace epinet
