#include "epinet/io/moments.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <utility>

#include "epinet/graph/contact_records.hpp"
#include "epinet/io/fields.hpp"
#include "epinet/io/numbers.hpp"
#include "epinet/io/words.hpp"

namespace epinet {
namespace {

// Takes the digits at the start of `text`. Gives -1 if there are none, or too many.
int take_digits(std::string_view& text) {
    int value = 0;
    std::size_t length = 0;
    for (; length < text.size() && is_digit(text[length]); ++length) {
        if (length == 8) {
            return -1;
        }
        value = 10 * value + (text[length] - '0');
    }
    text.remove_prefix(length);
    return length == 0 ? -1 : value;
}

bool take_prefix(std::string_view& text, std::string_view lower) {
    const bool is_there = std::ranges::equal(text.substr(0, lower.size()), lower, {},
                                             [](char c) { return is_capital(c) ? c + 32 : c; });
    text.remove_prefix(is_there ? lower.size() : 0);
    return is_there;
}

std::optional<double> midnight_of(int year, int month, int day) {
    if (year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) {
        return std::nullopt;
    }
    const auto date = std::chrono::year(year) / month / day;
    const auto days = std::chrono::sys_days(date).time_since_epoch().count();
    return date.ok() ? std::optional(seconds_per_day * static_cast<double>(days)) : std::nullopt;
}

int with_century(int year) {
    return year < 0 || year > 99 ? year : year + (year < 69 ? 2000 : 1900);
}

// Such as 3 May 2021, Monday, May 3rd, 2021 or 03-May-21.
std::optional<double> date_in_words(std::string_view text) {
    constexpr std::array<std::string_view, 12> months{
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    static const WordSet fillers(
        "st nd rd th of mon tue wed thu fri sat sun monday tuesday wednesday thursday friday "
        "saturday sunday");
    int month = 0;
    std::vector<int> numbers;
    for (std::string_view word : words_of(text)) {
        const auto* named = std::ranges::find_if(
            months, [&](auto name) { return word.size() >= 3 && name.starts_with(word); });
        if (is_digit(word[0])) {
            numbers.push_back(take_digits(word));
        } else if (named != months.end() && month == 0) {
            month = static_cast<int>(named - months.begin()) + 1;
        } else if (!fillers.has(word)) {
            return std::nullopt;
        }
    }
    if (numbers.size() != 2) {
        return std::nullopt;
    }
    return numbers[0] > 999 ? midnight_of(numbers[0], month, numbers[1])
                            : midnight_of(with_century(numbers[1]), month, numbers[0]);
}

Moment read_date(std::string_view text) {
    const auto plain = [](std::optional<double> midnight) {
        return Moment{midnight, midnight, true};
    };
    std::string_view rest = text;
    const int first = take_digits(rest);
    if (rest.empty()) {
        return text.size() == 8 ? plain(midnight_of(first / 10000, first / 100 % 100, first % 100))
                                : Moment{seconds_per_day * first, seconds_per_day * first};
    }
    if (std::ranges::any_of(text, is_letter)) {
        return plain(date_in_words(text));
    }
    const std::string_view mark = rest.substr(0, 1);
    const int second = take_prefix(rest, mark) ? take_digits(rest) : -1;
    const int third = take_prefix(rest, mark) ? take_digits(rest) : -1;
    if (!rest.empty() || mark.find_first_of("-/.") == npos) {
        return {};
    }
    // 21-05-03 could start with its year.
    if (first > 999 || (mark == "-" && third < 100)) {
        return plain(midnight_of(first, second, third));
    }
    const auto day_first = midnight_of(with_century(third), second, first);
    return {day_first, mark == "." ? day_first : midnight_of(with_century(third), first, second),
            true};
}

// Takes hours and minutes, and any seconds.
std::optional<double> take_clock(std::string_view& text) {
    const int hours = take_digits(text);
    const int minutes = take_prefix(text, ":") ? take_digits(text) : -1;
    double seconds = 0;
    if (take_prefix(text, ":")) {
        const std::string_view own = text.substr(0, text.find_first_not_of("0123456789."));
        seconds = as_number(own).value_or(-1);
        text.remove_prefix(own.size());
    }
    if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds >= 61) {
        return std::nullopt;
    }
    return 3600.0 * hours + 60.0 * minutes + seconds;
}

std::optional<int> take_zone(std::string_view& text) {
    const bool is_named =
        take_prefix(text, "z") || take_prefix(text, "utc") || take_prefix(text, "gmt");
    if (text.size() < 2 || (text[0] != '+' && text[0] != '-') || !is_digit(text[1])) {
        return is_named ? std::optional(0) : std::nullopt;
    }
    const int sign = text[0] == '-' ? -1 : 1;
    std::string_view rest = text.substr(1);
    const bool is_compact = rest.size() == 4 && rest.find(':') == npos;
    const int number = take_digits(rest);
    const int hours = is_compact ? number / 100 : number;
    const int after_colon = take_prefix(rest, ":") ? take_digits(rest) : 0;
    const int minutes = is_compact ? number % 100 : after_colon;
    if (hours < 0 || hours > 14 || minutes < 0 || minutes > 59) {
        return std::nullopt;
    }
    text = rest;
    return sign * (3600 * hours + 60 * minutes);
}

}  // namespace

std::optional<Moment> read_moment(std::string_view text) {
    if (text.empty() || text.size() > 60) {
        return std::nullopt;
    }
    const std::size_t colon = text.find(':');
    if (colon == npos) {
        const Moment date = read_date(text);
        return date.has_date && (date.day_first || date.month_first) ? std::optional(date)
                                                                     : std::nullopt;
    }
    const std::size_t clock_at = text.substr(0, colon).find_last_not_of("0123456789") + 1;
    const std::string_view date =
        text.substr(0, text.substr(0, clock_at).find_last_not_of(" T,") + 1);
    Moment moment{0, 0};
    if (clock_at > 0) {
        moment = date.empty() ? Moment{} : read_date(date);
    }
    std::string_view rest = text.substr(clock_at);
    std::optional<double> clock = take_clock(rest);
    rest = trim(rest);
    const bool is_afternoon = take_prefix(rest, "pm");
    if (clock && (is_afternoon || take_prefix(rest, "am"))) {
        constexpr double half_day = seconds_per_day / 2;
        if (*clock >= half_day + 3600) {
            return std::nullopt;
        }
        *clock += (is_afternoon ? half_day : 0) - (*clock >= half_day ? half_day : 0);
    }
    rest = trim(rest);
    moment.zone = take_zone(rest);
    if (!clock || !rest.empty() || !(moment.day_first || moment.month_first) ||
        (clock_at > 0 && *clock > seconds_per_day)) {
        return std::nullopt;
    }
    moment.has_clock = true;
    for (std::optional<double>* reading : {&moment.day_first, &moment.month_first}) {
        *reading = *reading ? std::optional(**reading + *clock) : std::nullopt;
    }
    return moment;
}

std::optional<double> seconds_in(std::string_view unit) {
    static const std::array<std::pair<WordSet, double>, 6> units{{
        {WordSet("ms millisecond milliseconds"), 1e-3},
        {WordSet("s sec secs second seconds"), 1},
        {WordSet("min mins minute minutes"), 60},
        {WordSet("h hr hrs hour hours"), 3600},
        {WordSet("d day days"), seconds_per_day},
        {WordSet("week weeks"), 7 * seconds_per_day},
    }};
    const auto* found = std::ranges::find_if(units, [&](auto& one) { return one.first.has(unit); });
    return found == units.end() ? std::nullopt : std::optional(found->second);
}

std::optional<double> unit_in_name(std::string_view name) {
    const Words words = words_of(name);
    return words.empty() ? std::nullopt : seconds_in(words.back());
}

std::optional<double> read_length(std::string_view text) {
    if (text.find(':') != npos) {
        // As pandas writes it: 0 days 00:05:00.
        const std::size_t clock_at = text.rfind(' ') + 1;
        const std::string_view days = trim(text.substr(0, clock_at));
        const auto before = days.empty() || days.find(':') != npos ? 0 : read_length(days);
        text.remove_prefix(clock_at);
        const auto clock = take_clock(text);
        return before && clock && text.empty() ? std::optional(*before + *clock) : std::nullopt;
    }
    const std::size_t unit_at = text.find_last_of("0123456789") + 1;
    const auto number = read_number(text.substr(0, unit_at));
    const auto value = number.with_point ? number.with_point : number.with_comma;
    const auto unit = seconds_in(trim(text.substr(unit_at)));
    return value && unit ? std::optional(*value * *unit) : std::nullopt;
}

}  // namespace epinet
