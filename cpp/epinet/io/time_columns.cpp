#include "epinet/io/time_columns.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "epinet/graph/contact_records.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/id_columns.hpp"
#include "epinet/io/moments.hpp"
#include "epinet/io/numbers.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::size_t most_searched_columns = 12;

bool has_word(std::string_view name, std::string_view word) {
    return std::ranges::count(words_of(name), word) > 0;
}

class TimeChooser {
public:
    TimeChooser(const Layout& layout, const Sample& sample, ReadOptions& options)
        : layout_(layout),
          sample_(sample),
          options_(options),
          chosen_(options.times.value_or(TimeOptions())) {
        for (const std::string& id : options.columns) {
            std::ranges::copy(chosen_parts(id, layout.header), std::back_inserter(ids_));
        }
    }

    TimeColumns choose(bool is_konect);

private:
    enum class Holding : std::uint8_t { other, numbers, dates, clocks, both };

    [[nodiscard]] Holding holding(std::size_t column) const;
    [[nodiscard]] std::string shown(std::size_t column) const {
        return layout_.name_of(column).empty() ? concat(column) : excerpt(layout_.name_of(column));
    }
    [[nodiscard]] bool is_free(std::size_t column) const;
    [[nodiscard]] Columns free_columns(const auto& is_wanted) const;
    [[nodiscard]] Columns times_by_name_or_form() const;
    [[noreturn]] void refuse_several(const Columns& columns) const;
    [[nodiscard]] bool is_short_interval(ColumnPair pair) const;
    [[nodiscard]] bool keeps_order_of(std::size_t column, std::size_t other) const;

    bool choose_by_names();
    void choose_by_values();
    void choose_ids_by_values();
    void join_dates_and_clocks();
    void settle_scale();
    void settle_duration();
    [[nodiscard]] double in_own_unit(double seconds, std::string_view what) const;

    const Layout& layout_;
    const Sample& sample_;
    ReadOptions& options_;
    TimeOptions chosen_;
    Columns ids_;
    TimeColumns times_;
};

TimeChooser::Holding TimeChooser::holding(std::size_t column) const {
    const auto& values = sample_.values(column);
    std::size_t n_moments = 0;
    bool has_date = false;
    bool has_clock = false;
    for (const std::string_view value : values) {
        if (const auto moment = read_moment(value)) {
            ++n_moments;
            has_date = has_date || moment->has_date;
            has_clock = has_clock || moment->has_clock;
        }
    }
    // Whole numbers are dates only if all of them are, as 20210503 is.
    if (sample_.is_numeric(column) ? n_moments < values.size()
                                   : 4 * n_moments <= 3 * values.size()) {
        return sample_.is_numeric(column) ? Holding::numbers : Holding::other;
    }
    if (has_date && has_clock) {
        return Holding::both;
    }
    return has_date ? Holding::dates : Holding::clocks;
}

std::optional<double> value_in(const Row& row, std::size_t column) {
    const std::string_view cell = cell_of(row, column);
    if (const auto moment = read_moment(cell)) {
        return moment->day_first == moment->month_first ? moment->day_first : std::nullopt;
    }
    const auto [with_point, with_comma] = read_number(cell);
    return with_point ? with_point : with_comma;
}

bool TimeChooser::is_free(std::size_t column) const {
    return std::ranges::count(ids_, column) == 0 && !times_.uses(column);
}

Columns TimeChooser::free_columns(const auto& is_wanted) const {
    Columns found;
    for (std::size_t column = 0; column < sample_.width(); ++column) {
        if (is_free(column) && is_wanted(column)) {
            found.push_back(column);
        }
    }
    return found;
}

Columns TimeChooser::times_by_name_or_form() const {
    return free_columns([&](std::size_t column) {
        const std::string_view name = layout_.name_of(column);
        const bool is_named = column < layout_.header.size() && topic_of(name) == Topic::time &&
                              !has_word(name, "node") && !has_word(name, "id");
        const Holding holds = holding(column);
        return is_named ? !sample_.values(column).empty()
                        : holds > Holding::numbers && !has_word(name, "duration") &&
                              (name.empty() || !sample_.is_numeric(column));
    });
}

void TimeChooser::refuse_several(const Columns& columns) const {
    throw ParseError(0, concat("the columns ", shown(columns[0]), " and ", shown(columns[1]),
                               " could both be the time; set time to the one that says when a "
                               "contact starts, and set end if another says when it ends"));
}

// Contacts are mostly brief beside the record, whereas a weight is far below a time.
bool TimeChooser::is_short_interval(ColumnPair pair) const {
    std::vector<double> starts;
    std::vector<double> lengths;
    for (const Row& row : sample_.rows()) {
        const auto start = value_in(row, pair.first);
        const auto end = value_in(row, pair.second);
        if (start && end) {
            starts.push_back(*start);
            lengths.push_back(*end - *start);
        }
    }
    if (starts.empty()) {
        return false;
    }
    std::ranges::sort(lengths);
    const auto [first, last] = std::ranges::minmax(starts);
    return lengths[0] >= 0 && 4 * lengths[lengths.size() / 2] <= last - first;
}

// A time of day beside the number of the day does not.
bool TimeChooser::keeps_order_of(std::size_t column, std::size_t other) const {
    std::vector<std::pair<double, double>> both;
    for (const Row& row : sample_.rows()) {
        const auto own = value_in(row, column);
        const auto others = value_in(row, other);
        if (own && others) {
            both.emplace_back(*own, *others);
        }
    }
    std::ranges::sort(both);
    return std::ranges::is_sorted(both, {}, [](auto& pair) { return pair.second; });
}

bool TimeChooser::choose_by_names() {
    Columns found = times_by_name_or_form();
    const auto is_found = [&](std::size_t column) { return std::ranges::count(found, column) > 0; };
    if (const auto named = named_start_and_end(layout_.header);
        named && is_found(named->first) && is_found(named->second)) {
        times_.start = {named->first};
        times_.end = {named->second};
        return true;
    }
    // A date counts as one with the times of day that go with it.
    const auto is_clock = [&](std::size_t column) { return holding(column) == Holding::clocks; };
    const auto by_name = layout_.header.empty() ? std::nullopt : named_time_column(layout_.header);
    if (std::ranges::none_of(found, [&](auto i) { return holding(i) == Holding::both; }) &&
        std::ranges::any_of(found, is_clock) && (!by_name || is_clock(*by_name))) {
        std::erase_if(found, std::not_fn(is_clock));
    }
    if (found.empty()) {
        return false;
    }
    const auto named = named_time_column(layout_.header);
    if (found.size() == 2 && holding(found[0]) == holding(found[1]) &&
        holding(found[0]) > Holding::numbers &&
        (layout_.header.empty() ||
         !twin_columns(
              Row{std::string(layout_.name_of(found[0])), std::string(layout_.name_of(found[1]))})
              .empty() ||
         names_an_end(layout_.name_of(found[1])))) {
        times_.start = {found[0]};
        times_.end = {found[1]};
        return true;
    }
    const std::size_t best = named && is_found(*named) ? *named : found[0];
    for (const std::size_t other : found) {
        if (other != best && names_an_end(layout_.name_of(other)) && times_.end.empty()) {
            times_.end = {other};
        } else if (other != best && (named != best || (holding(best) != Holding::both &&
                                                       holding(other) != Holding::clocks &&
                                                       !keeps_order_of(best, other)))) {
            refuse_several({best, other});
        }
    }
    if (names_an_end(layout_.name_of(best))) {
        throw ParseError(
            0, concat("the column ", shown(best),
                      " says when a contact ends; set time to the one that says when it starts"));
    }
    times_.start = {best};
    return true;
}

// The two columns that have the most values in common, if no other two come near.
void TimeChooser::choose_ids_by_values() {
    struct Candidate {
        double overlap;
        ColumnPair pair;
    };
    const auto is_time_stamp = [&](std::size_t column) { return sample_.smallest(column) > 1e8; };
    const bool has_stamps_and_ids =
        !free_columns(is_time_stamp).empty() &&
        free_columns([&](auto i) { return !is_time_stamp(i); }).size() >= 2;
    std::vector<Candidate> candidates;
    const std::size_t width = std::min(sample_.width(), most_searched_columns);
    for (std::size_t a = 0; a < width; ++a) {
        for (std::size_t b = a + 1; b < width; ++b) {
            const Holds holds = sample_.holds(a);
            if (holds != sample_.holds(b) || (holds != Holds::integers && holds != Holds::text) ||
                10 * sample_.n_loops({a, b}) > sample_.rows().size() ||
                (has_stamps_and_ids && (is_time_stamp(a) || is_time_stamp(b)))) {
                continue;
            }
            const auto n_either = static_cast<double>(sample_.n_distinct({a, b}));
            const auto n_own =
                static_cast<double>(sample_.values(a).size() + sample_.values(b).size());
            candidates.push_back({n_own / n_either - 1, {a, b}});
        }
    }
    // A start and an end have many values in common too, and so have the people's groups.
    if (const auto is_when = [&](auto& one) { return is_short_interval(one.pair); };
        width > 3 && !std::ranges::all_of(candidates, is_when)) {
        const auto when = std::ranges::find_if(candidates, is_when);
        const ColumnPair interval =
            when == candidates.end() ? ColumnPair(width, width) : when->pair;
        std::erase_if(candidates, [&](const Candidate& one) {
            return std::ranges::count(std::array{one.pair.first, one.pair.second}, interval.first) +
                       std::ranges::count(std::array{one.pair.first, one.pair.second},
                                          interval.second) >
                   0;
        });
    }
    const std::vector<Candidate> all = candidates;
    std::erase_if(candidates, [&](const Candidate& coarse) {
        return std::ranges::any_of(all, [&](const Candidate& fine) {
            return sample_.holds(coarse.pair.first) == Holds::text &&
                   sample_.n_distinct(fine.pair) > sample_.n_distinct(coarse.pair) &&
                   sample_.share_with_several(fine.pair, coarse.pair) == 0 &&
                   fine.pair.second < coarse.pair.first;
        });
    });
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::overlap);
    if (candidates.empty() ||
        (candidates.size() > 1 && candidates[0].overlap <= 2 * candidates[1].overlap)) {
        throw ParseError(0,
                         "the values do not show which column is the time and which two are the "
                         "people; set time to its position from 0, as in time=0 for rows of t i j "
                         "and time=2 for rows of i j t");
    }
    ids_ = {candidates[0].pair.first, candidates[0].pair.second};
    options_.columns = {concat(ids_[0]), concat(ids_[1])};
}

void TimeChooser::choose_by_values() {
    const auto is_unnamed_number = [&](std::size_t column) {
        return sample_.is_numeric(column) &&
               (layout_.header.empty() || topic_of(layout_.name_of(column)) == Topic::made_up);
    };
    if (ids_.empty() && sample_.width() > 2 && !free_columns(is_unnamed_number).empty()) {
        choose_ids_by_values();
    }
    const Columns numbers = sample_.width() > 2 ? free_columns(is_unnamed_number) : Columns();
    if (numbers.empty()) {
        throw ParseError(0,
                         "no column seems to say when the contacts happen; set time to the one "
                         "that does, or read a network without times with read_graph");
    }
    Columns rising = numbers;
    std::erase_if(rising, [&](std::size_t column) {
        return !sample_.never_falls(column) || sample_.values(column).size() < 3;
    });
    if (numbers.size() > 1 && is_short_interval({numbers[0], numbers[1]})) {
        times_.start = {numbers[0]};
        times_.end = {numbers[1]};
    } else if (numbers.size() == 1 || (rising.size() == 1 && sample_.rows().size() >= 20)) {
        times_.start = {numbers.size() == 1 ? numbers[0] : rising[0]};
    } else {
        refuse_several(numbers);
    }
}

void TimeChooser::join_dates_and_clocks() {
    const Columns days = free_columns([&](std::size_t column) {
        return holding(column) == Holding::dates || (sample_.holds(column) == Holds::integers &&
                                                     has_word(layout_.name_of(column), "day"));
    });
    for (Columns* when : {&times_.start, &times_.end}) {
        if (when->size() != 1 || holding(when->front()) != Holding::clocks || days.empty()) {
            continue;
        }
        if (days.size() > (times_.end.empty() ? 1 : 2)) {
            throw ParseError(
                0, concat("the times of day may go with the column ", shown(days[0]), " or with ",
                          shown(days[1]), "; set time to both parts, as in time=", days[0], "+",
                          when->front()));
        }
        when->insert(when->begin(), when == &times_.start ? days.front() : days.back());
    }
}

void TimeChooser::settle_scale() {
    const Holding first = holding(times_.start.front());
    if (times_.start.size() > 1 && holding(times_.start.back()) != Holding::clocks) {
        throw ParseError(0, "a time in two columns must be a day and a time of day such as 08:30");
    }
    if (first == Holding::dates || first == Holding::both) {
        times_.scale = TimeScale::dates;
    } else if (first == Holding::clocks || times_.start.size() > 1) {
        times_.scale = TimeScale::clock;
    }
    times_.has_clock = first > Holding::dates || times_.start.size() > 1;
    times_.may_lack_days = first == Holding::clocks && chosen_.time_column.empty();
    times_.unit =
        times_.scale == TimeScale::numbers ? unit_in_name(layout_.name_of(times_.start[0])) : 1;
}

double TimeChooser::in_own_unit(double seconds, std::string_view what) const {
    require(times_.unit.has_value(), what, " has a unit, but the times are plain numbers; ",
            "set duration to a number in their unit, or to a column that is in it");
    return seconds / times_.unit.value_or(1);
}

void TimeChooser::settle_duration() {
    const std::string_view choice = trim(chosen_.duration);
    if (const auto number =
            choice == "inf" ? std::numeric_limits<double>::infinity() : as_number(choice)) {
        const bool is_in_days = times_.scale == TimeScale::dates;
        require(!is_in_days || !times_.has_clock || *number < 1 || std::isinf(*number),
                "with dates, a duration of ", choice,
                " would be in days; set duration to a length with its unit, such as ", choice,
                "s, ", choice, "min or ", choice, "d");
        times_.duration = *number * (is_in_days ? seconds_per_day : 1);
        return;
    }
    if (const auto seconds = read_length(choice)) {
        times_.duration = in_own_unit(*seconds, "the duration");
        return;
    }
    std::optional<double> unit;
    if (choice.empty()) {
        const Columns named =
            free_columns([&](auto i) { return has_word(layout_.name_of(i), "duration"); });
        if (named.empty() || !times_.end.empty()) {
            return;
        }
        times_.length = named[0];
    } else {
        require(times_.end.empty(), "the contacts have ends, so duration cannot name a column");
        // As in "length in min" or "column 3 in s".
        std::string_view name = choice;
        const std::size_t in = find_column(layout_.header, choice) ? npos : choice.rfind(" in ");
        unit = in == npos ? std::nullopt : seconds_in(choice.substr(in + 4));
        if (unit) {
            name = choice.substr(0, in);
        }
        name.remove_prefix(name.starts_with("column ") && as_integer(name.substr(7)) ? 7 : 0);
        times_.length = chosen_column(std::string(name), layout_.header);
    }
    const std::size_t column = times_.length.value_or(0);
    const std::string_view name = layout_.name_of(column);
    if (!unit && (times_.unit || choice.empty())) {
        unit = unit_in_name(name);
    }
    if (unit) {
        times_.length_factor = in_own_unit(*unit, concat("the column ", shown(column)));
    } else if (times_.scale != TimeScale::numbers && sample_.is_numeric(column)) {
        const std::string own = name.empty() ? concat("column ", column) : std::string(name);
        throw ParseError(0, concat("the durations in the column ", shown(column),
                                   " have no unit; set duration to ", excerpt(own + " in s"),
                                   ", or to the same with min, h or d"));
    }
}

TimeColumns TimeChooser::choose(bool is_konect) {
    const bool lacks_names =
        !layout_.header.empty() &&
        (layout_.header.size() < layout_.n_columns || layout_.header[0].empty());
    for (std::size_t i = 1; lacks_names && comes_in_runs(layout_.separator) && i < sample_.width();
         ++i) {
        require(holding(i - 1) != Holding::dates || holding(i) != Holding::clocks,
                "the rows have more fields than the header, since the dates hold spaces; put "
                "quotes around them, or separate the columns by commas or tabs");
    }
    if (!chosen_.end_column.empty()) {
        times_.end = chosen_parts(chosen_.end_column, layout_.header);
    }
    if (!chosen_.time_column.empty()) {
        times_.start = chosen_parts(chosen_.time_column, layout_.header);
        const auto named = named_start_and_end(layout_.header);
        if (named && times_.end.empty() && named->first == times_.start.back()) {
            times_.end = {named->second};
        }
    } else if (is_konect) {
        times_.start = {3};
    } else if (!choose_by_names()) {
        choose_by_values();
    }
    join_dates_and_clocks();
    settle_scale();
    settle_duration();
    for (std::size_t column = 0; column < layout_.n_columns; ++column) {
        require(std::ranges::count(ids_, column) == 0 || !times_.uses(column), "the column ",
                shown(column), " cannot hold both people and times");
    }
    require(times_.start != times_.end, "time and end must be different columns");
    require(times_.last_column() < layout_.n_columns, "the times are to be in column ",
            times_.last_column(), ", but the columns are 0 to ", layout_.n_columns - 1);
    return times_;
}

}  // namespace

bool TimeColumns::uses(std::size_t column) const {
    return std::ranges::count(start, column) + std::ranges::count(end, column) > 0 ||
           length == column;
}

std::size_t TimeColumns::last_column() const {
    return std::max(
        {std::ranges::max(start), end.empty() ? 0 : std::ranges::max(end), length.value_or(0)});
}

ReadOptions set_time_columns_aside(Layout& layout, Table& body, const Preamble& preamble,
                                   ReadOptions options) {
    require(!body.empty(), "the file holds no contacts");
    const Sample sample(body);
    const TimeColumns& times =
        layout.times.emplace(TimeChooser(layout, sample, options).choose(preamble.is_konect));
    for (std::size_t column = 0; column < layout.n_columns; ++column) {
        if (!times.uses(column)) {
            continue;
        }
        if (column < layout.header.size()) {
            layout.header[column] = "when";
        }
        for (Row& row : body) {
            if (column < row.size()) {
                row[column].clear();
            }
        }
    }
    return options;
}

std::string weight_column_of_contacts(const Layout& layout, const Sample& sample) {
    if (const auto named = named_weight_column(layout.header)) {
        return concat(*named);
    }
    Columns numbers;
    for (std::size_t column = 0; column < sample.width(); ++column) {
        if (sample.is_numeric(column) && std::ranges::count(layout.source, column) == 0 &&
            std::ranges::count(layout.target, column) == 0) {
            numbers.push_back(column);
        }
    }
    require(!numbers.empty(), "there is no column of weights");
    require(numbers.size() == 1,
            "several columns could be the weights; set weight to one's name or position");
    return concat(numbers[0]);
}

}  // namespace epinet
