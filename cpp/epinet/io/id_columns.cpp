#include "epinet/io/id_columns.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "epinet/io/header_names.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/lookalikes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::size_t most_candidates = 16;

std::string advice_for(ColumnPair pair) { return concat("columns=", pair.first, ",", pair.second); }

class IdChooser {
public:
    IdChooser(Layout& layout, const Sample& sample)
        : layout_(layout), sample_(sample), twins_(twin_columns(layout.header)) {}

    bool choose_by_names();
    void choose_by_values(bool may_be_contacts);
    void settle_modes(const ReadOptions& options);
    void find_interval();

private:
    [[nodiscard]] Topic topic(std::size_t column) const {
        return column < layout_.header.size() ? topic_of(layout_.header[column]) : Topic::made_up;
    }
    [[nodiscard]] std::string shown(ColumnPair pair) const;
    [[noreturn]] void refuse_either(ColumnPair one, ColumnPair other) const;
    [[nodiscard]] bool can_be_ids(ColumnPair pair) const;
    [[nodiscard]] bool is_candidate(std::size_t column) const;
    [[nodiscard]] Columns candidates() const;
    [[nodiscard]] bool is_part_of_id(const Twins& part, const Twins& id) const;
    void refuse_if_numbered_within(ColumnPair ids) const;
    void refuse_if_in_unnamed_parts(const Columns& columns) const;
    void refuse_if_kind_is_between(const Columns& columns) const;
    [[nodiscard]] bool has_hardly_loops(ColumnPair pair) const {
        return 200 * sample_.n_loops(pair) < sample_.rows().size();
    }
    [[nodiscard]] bool opens_with_interval(const Columns& columns) const;
    [[nodiscard]] bool opens_with_times(const Columns& columns) const;
    [[nodiscard]] std::optional<ColumnPair> person_and_group(const Columns& columns) const;
    [[nodiscard]] ColumnPair best_pair(const Columns& columns) const;
    void take(ColumnPair pair) {
        layout_.source = {pair.first};
        layout_.target = {pair.second};
    }

    Layout& layout_;
    const Sample& sample_;
    std::vector<Twins> twins_;
};

std::string IdChooser::shown(ColumnPair pair) const {
    const auto one = [&](std::size_t column) {
        return layout_.name_of(column).empty() ? concat(column) : excerpt(layout_.name_of(column));
    };
    return concat(one(pair.first), " and ", one(pair.second));
}

void IdChooser::refuse_either(ColumnPair one, ColumnPair other) const {
    throw ParseError(0, concat("the people may be in the columns ", shown(one), ", or in ",
                               shown(other), "; set ", advice_for(one), " or ", advice_for(other)));
}

bool IdChooser::can_be_ids(ColumnPair pair) const {
    const auto holds_ids = [&](std::size_t column) {
        return sample_.holds(column) != Holds::times && sample_.holds(column) != Holds::fractions;
    };
    // Ids such as 1.10 do occur, but then there is nothing else that they could be.
    return (holds_ids(pair.first) && holds_ids(pair.second)) ||
           (sample_.holds(pair.first) == sample_.holds(pair.second) && candidates().size() < 2);
}

bool IdChooser::is_candidate(std::size_t column) const {
    const Holds holds = sample_.holds(column);
    if (holds == Holds::nothing || holds == Holds::times || holds == Holds::fractions ||
        sample_.values(column).begin()->starts_with('{')) {
        return false;
    }
    const bool may_number_rows = holds == Holds::integers && sample_.is_unique(column);
    switch (topic(column)) {
        case Topic::row_number:
            return !may_number_rows &&
                   (!layout_.name_of(column).empty() || holds != Holds::integers);
        case Topic::made_up:  // R calls the row numbers of an earlier export X, and then X.1
            return !may_number_rows || find_column(layout_.header, "y") ||
                   (layout_.name_of(column) != "X" && !layout_.name_of(column).starts_with("X."));
        case Topic::time:
        case Topic::tie:
        case Topic::attribute:
            return false;
        default:
            return true;
    }
}

Columns IdChooser::candidates() const {
    Columns columns;
    for (std::size_t i = 0; i < sample_.width() && columns.size() < most_candidates; ++i) {
        if (is_candidate(i)) {
            columns.push_back(i);
        }
    }
    return columns;
}

// Such as the household, if member 1 is somebody else in each.
bool IdChooser::is_part_of_id(const Twins& part, const Twins& id) const {
    const double share = sample_.share_with_several(id.columns, part.columns);
    if (share == 0 || (id.topic == Topic::person && !is_group(part.topic))) {
        return false;
    }
    const bool meets_namesake = std::ranges::any_of(sample_.rows(), [&](const Row& row) {
        return cell_of(row, id.columns.first) == cell_of(row, id.columns.second) &&
               cell_of(row, part.columns.first) != cell_of(row, part.columns.second);
    });
    if (share >= 0.3 && (meets_namesake || part.topic == Topic::home)) {
        return true;
    }
    if (share >= 0.3 || part.topic == Topic::home) {
        throw ParseError(
            0, concat("an id in the columns ", shown(id.columns), " comes with several values of ",
                      shown(part.columns), "; if both together name a person, set columns=",
                      part.columns.first, "+", id.columns.first, ",", part.columns.second, "+",
                      id.columns.second, ", and if not, ", advice_for(id.columns)));
    }
    return false;
}

void IdChooser::refuse_if_numbered_within(ColumnPair ids) const {
    for (const std::size_t column : candidates()) {
        if (topic(column) == Topic::home && layout_.source.size() == 1 && column != ids.first &&
            column != ids.second && sample_.holds(ids.first) == Holds::integers &&
            sample_.values(column).size() > 1 &&
            sample_.share_with_several(ids, {column, column}) >= 0.5 &&
            (sample_.values(column).size() > 2 || column < ids.first)) {
            throw ParseError(0, concat("the same ids occur under several values of ",
                                       excerpt(layout_.name_of(column)),
                                       "; if people are numbered within it, set columns=", column,
                                       "+", ids.first, ",", column, "+", ids.second,
                                       ", and if not, ", advice_for(ids)));
        }
    }
}

// Rows of "home member home member", in which people mostly meet within their own home.
void IdChooser::refuse_if_in_unnamed_parts(const Columns& columns) const {
    if (columns.size() < 4 || sample_.rows().size() < 4) {
        return;
    }
    const ColumnPair outer{columns[0], columns[2]};
    const ColumnPair inner{columns[1], columns[3]};
    const auto are_alike = [&](ColumnPair pair) {
        return std::min(sample_.share_in(pair.first, pair.second),
                        sample_.share_in(pair.second, pair.first)) >= 0.5;
    };
    if (are_alike(outer) && are_alike(inner) &&
        4 * sample_.n_loops(outer) >= sample_.rows().size() &&
        sample_.share_with_several(inner, outer) >= 0.3) {
        throw ParseError(0, concat("each person may be named by two columns; if so, set columns=",
                                   columns[0], "+", columns[1], ",", columns[2], "+", columns[3],
                                   ", and if not, ", advice_for({columns[0], columns[1]})));
    }
}

// As in SIF, a word or a code for the kind of tie may stand between the ids.
void IdChooser::refuse_if_kind_is_between(const Columns& columns) const {
    if (columns.size() < 3 || sample_.values(columns[1]).size() > 1 ||
        sample_.holds(columns[0]) != sample_.holds(columns[1])) {
        return;
    }
    const ColumnPair outer{columns[0], columns[2]};
    const std::size_t n_rows = sample_.rows().size();
    const bool may_be_ids =
        sample_.holds(columns[0]) == Holds::text
            ? layout_.header.empty() && n_rows > 2 && sample_.holds(columns[2]) == Holds::text &&
                  2 * sample_.values(columns[2]).size() > n_rows
            : n_rows > 4 && sample_.looks_like_ids(outer) && has_hardly_loops(outer);
    if (may_be_ids) {
        refuse_either({columns[0], columns[1]}, outer);
    }
}

bool IdChooser::choose_by_names() {
    std::vector<Twins> people;
    std::vector<Twins> others;
    for (const Twins& twins : twins_) {
        if (can_be_ids(twins.columns) && twins.topic == Topic::person) {
            people.push_back(twins);
        } else if (can_be_ids(twins.columns) &&
                   (is_group(twins.topic) || twins.topic == Topic::unknown)) {
            others.push_back(twins);
        }
    }
    // From and to may also be when.
    const auto is_when = [&](const Twins& twins) {
        return plain_name(layout_.name_of(twins.columns.first)) == "from" &&
               sample_.is_interval(twins.columns);
    };
    if (people.size() > 1 && is_when(people[0]) &&
        sample_.share_with_several(people[0].columns, people[1].columns) +
                sample_.share_with_several(people[1].columns, people[0].columns) >
            0 &&
        sample_.n_distinct(people[0].columns) > sample_.n_distinct(people[1].columns) &&
        sample_.share_with_several(people[1].columns, people[0].columns) >= 0.5) {
        layout_.interval = people[0].columns;
        people.erase(people.begin());
    }
    const Columns columns = candidates();
    const auto leads = [&](const Twins& twins) {
        return !columns.empty() && twins.columns.first == columns[0];
    };
    if (people.empty() && std::ranges::none_of(others, leads)) {
        return false;
    }
    const auto fineness = [&](const Twins& twins) {
        return std::pair(!is_group(twins.topic), sample_.n_distinct(twins.columns));
    };
    const Twins id = people.empty() ? std::ranges::max(others, {}, fineness) : people[0];
    for (const Twins& rival : people) {
        if (sample_.share_with_several(id.columns, rival.columns) >= 0.3 &&
            sample_.looks_like_ids(rival.columns)) {
            refuse_either(id.columns, rival.columns);
        }
    }
    // Numbers under from and to, beside two columns of names.
    Columns rest = columns;
    std::erase_if(rest,
                  [&](std::size_t i) { return i == id.columns.first || i == id.columns.second; });
    if (is_when(id) && rest.size() >= 2 && sample_.looks_like_ids({rest[0], rest[1]}) &&
        sample_.n_loops({rest[0], rest[1]}) == 0 &&
        sample_.share_with_several({rest[0], rest[1]}, id.columns) >= 0.5) {
        refuse_either({rest[0], rest[1]}, id.columns);
    }

    std::set<ColumnPair> parts{id.columns};
    for (const Twins& part : others) {
        if (part.columns != id.columns && is_part_of_id(part, id)) {
            parts.insert(part.columns);
        }
    }
    layout_.source = layout_.target = {};
    for (const auto& [first, second] : parts) {
        layout_.source.push_back(first);
        layout_.target.push_back(second);
    }
    if (std::ranges::none_of(others, [](const Twins& twins) { return is_group(twins.topic); })) {
        refuse_if_numbered_within(id.columns);
    }
    return true;
}

// Rows of "start end i j" in bare numbers.
bool IdChooser::opens_with_interval(const Columns& columns) const {
    if (columns.size() < 4 || sample_.rows().size() < 4) {
        return false;
    }
    const ColumnPair when{columns[0], columns[1]};
    const ColumnPair who{columns[2], columns[3]};
    if (!sample_.is_interval(when) || !sample_.looks_like_ids(who) || !has_hardly_loops(who)) {
        return false;
    }
    const auto is_unix_time = [&](std::size_t column) {
        const double largest = sample_.largest(column);
        return (largest > 9e8 && largest < 2.2e9) || (largest > 9e11 && largest < 2.2e12);
    };
    const bool has_fewer_names = 10 * sample_.n_distinct(who) < 9 * sample_.n_distinct(when);
    if (is_unix_time(who.first) && sample_.is_interval(who) && !is_unix_time(when.first)) {
        return false;
    }
    if ((is_unix_time(when.first) && !is_unix_time(who.first)) ||
        (sample_.holds(who.first) == Holds::text && has_fewer_names)) {
        return true;
    }
    if (has_fewer_names || !sample_.is_interval(who)) {
        refuse_either(when, who);
    }
    return false;
}

// Whether these are clearly rows of "t i j". Throws if they only may be.
bool IdChooser::opens_with_times(const Columns& columns) const {
    if (columns.size() < 3 || sample_.holds(columns[0]) != Holds::integers ||
        sample_.values(columns[2]).size() < 3) {
        return false;
    }
    const std::size_t first = columns[0];
    const ColumnPair later{columns[1], columns[2]};
    const std::size_t n_rows = sample_.rows().size();
    const double third_shared = sample_.share_in(later.second, later.first);
    const bool first_is_apart =
        sample_.share_in(first, later.first) < 0.05 && sample_.values(first).size() > 1;
    const bool rises = sample_.never_falls(first);
    const bool may_be_people = sample_.looks_like_ids(later) && has_hardly_loops(later);
    const bool numbered =
        sample_.counts_rows(first) &&
        ((n_rows >= 20 && sample_.values(later.second).size() > 10) ||
         (may_be_people && n_rows >= 5 &&
          (sample_.n_loops({first, later.first}) > 0 || n_rows > sample_.n_distinct(later))));

    // People meet again and again, and never themselves.
    std::set<std::pair<std::string_view, std::string_view>> pairs;
    for (const Row& row : sample_.rows()) {
        pairs.emplace(cell_of(row, later.first), cell_of(row, later.second));
    }
    const bool meet_again = may_be_people && 5 * pairs.size() < 4 * n_rows;
    const bool is_far_larger =
        sample_.largest(first) > 1e7 && sample_.largest(later.first) < 1e6 && may_be_people;
    if (((n_rows >= 20 && meet_again) || is_far_larger) && rises && first_is_apart && !numbered) {
        return true;
    }
    if (sample_.holds(later.first) == Holds::integers && (third_shared >= 0.25 || may_be_people) &&
        (numbered || (first_is_apart && (rises || meet_again)) || (rises && meet_again))) {
        throw ParseError(
            0, concat("the first column may hold times or row numbers rather than ids; if so, set "
                      "format=contacts or ",
                      advice_for(later), ", and if not, ", advice_for({first, later.first})));
    }
    return false;
}

// A table of who belongs where has one column of people.
std::optional<ColumnPair> IdChooser::person_and_group(const Columns& columns) const {
    Columns people;
    Columns groups;
    for (const std::size_t column : columns) {
        (is_group(topic(column)) ? groups : people).push_back(column);
    }
    if (people.empty() || groups.empty() ||
        (people.size() > 1 &&
         sample_.share_with_several({people[0], people[0]}, {people[1], people[1]}) > 0) ||
        (people.size() > 1 &&
         (sample_.holds(people[0]) == sample_.holds(people[1]) || people.size() > 2))) {
        return std::nullopt;
    }
    if (groups.size() > 1) {
        throw ParseError(
            0, concat("the columns ", shown({groups[0], groups[1]}),
                      " both hold groups; choose one, as in ", advice_for({people[0], groups[0]}),
                      ", or use graphs.from_affiliations"));
    }
    return std::minmax(people[0], groups[0]);
}

ColumnPair IdChooser::best_pair(const Columns& columns) const {
    const ColumnPair first{columns[0], columns[1]};
    const bool are_alike = sample_.holds(first.first) == sample_.holds(first.second);
    const bool have_names_in_common = are_alike && sample_.share_in(first.first, first.second) > 0;
    std::vector<ColumnPair> likely;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        for (std::size_t j = i + 1; j < columns.size(); ++j) {
            if (sample_.looks_like_ids({columns[i], columns[j]})) {
                likely.emplace_back(columns[i], columns[j]);
            }
        }
    }
    if (columns.size() == 2 ||
        (have_names_in_common && (layout_.header.empty() || likely.empty() || likely[0] == first ||
                                  !sample_.is_unique(first.first)))) {
        return first;
    }
    if (likely.empty()) {
        const ColumnPair next{columns[1], columns[2]};
        if (!are_alike && sample_.holds(next.first) == sample_.holds(next.second) &&
            (sample_.holds(next.first) == Holds::text || !layout_.header.empty())) {
            refuse_either(first, next);
        }
        return first;
    }
    // Names that two columns share are no accident, but small numbers may be.
    const auto is_text = [&](ColumnPair pair) { return sample_.holds(pair.first) == Holds::text; };
    if (std::ranges::count_if(likely, is_text) == 1 &&
        (!are_alike || sample_.n_loops(*std::ranges::find_if(likely, is_text)) == 0)) {
        const ColumnPair names = *std::ranges::find_if(likely, is_text);
        if (!are_alike || names.first <= first.second) {
            return names;
        }
    }
    if (!are_alike && likely.size() == 1 && likely[0].first <= first.second &&
        !layout_.header.empty()) {
        return likely[0];
    }
    if (are_alike && !is_text(likely[0]) && likely[0].first == first.first) {
        return first;
    }
    // The first rows of a sorted list often have few sources, none of them a target yet.
    if (are_alike && layout_.header.empty() && !is_text(likely[0]) &&
        sample_.values(first.first).size() * 4 < sample_.rows().size()) {
        return first;
    }
    refuse_either(first, likely[0]);
}

void IdChooser::choose_by_values(bool may_be_contacts) {
    Columns columns = candidates();
    const auto is_person = [&](std::size_t column) { return topic(column) == Topic::person; };
    const auto is_when = [&](std::size_t column) { return sample_.holds(column) == Holds::times; };
    if (columns.size() < 2) {
        const bool are_unfit = topic(1) == Topic::attribute || topic(1) == Topic::tie ||
                               is_when(0) != is_when(1) ||
                               (sample_.width() > 2 && (is_when(0) || topic(0) == Topic::time));
        if (are_unfit && !sample_.values(1).empty()) {
            throw ParseError(0,
                             "there are no two columns that seem to hold people; if there are, "
                             "choose them, as in columns=0,1");
        }
        return;
    }
    if (const auto pair = person_and_group(columns)) {
        take(*pair);
        return;
    }
    if (opens_with_interval(columns)) {
        layout_.interval = {columns[0], columns[1]};
        take({columns[2], columns[3]});
        return;
    }
    Columns people;
    std::ranges::copy_if(columns, std::back_inserter(people), is_person);
    if (people.size() == 2 && sample_.holds(people[0]) == sample_.holds(people[1]) &&
        sample_.share_in(people[0], people[1]) > 0 &&
        plain_name(layout_.name_of(people[0])) != "id") {
        columns = people;
    }
    if (may_be_contacts && opens_with_times(columns)) {
        layout_.is_contact_list = true;
        take({columns[1], columns[2]});
        return;
    }
    refuse_if_in_unnamed_parts(columns);
    refuse_if_kind_is_between(columns);
    const ColumnPair ids = best_pair(columns);
    take(ids);
    if (!is_group(topic(ids.first)) && !is_group(topic(ids.second))) {
        refuse_if_numbered_within(ids);
    }
}

void IdChooser::settle_modes(const ReadOptions& options) {
    const ColumnPair ids{layout_.source.back(), layout_.target.back()};
    const bool first_is_group = is_group(topic(ids.first));
    const bool are_twins = std::ranges::count(twins_, ids, &Twins::columns) > 0;
    const bool share_names = sample_.holds(ids.first) == Holds::text && sample_.looks_like_ids(ids);
    if (are_twins || share_names) {
        return;
    }
    layout_.is_two_mode = first_is_group != is_group(topic(ids.second));
    layout_.people_are_second = layout_.is_two_mode && first_is_group;
    // Two kinds that are each counted from 1 give rows such as "1,1", and seldom end near each
    // other.
    const auto [fewer, more] =
        std::minmax({sample_.largest(ids.first), sample_.largest(ids.second)});
    const bool are_counted_apart =
        topic(ids.first) != Topic::made_up && topic(ids.second) == Topic::unknown &&
        sample_.is_numbered_through(ids.first) && sample_.is_numbered_through(ids.second) &&
        sample_.n_loops(ids) > 0 && 3 * fewer <= 2 * more;
    if (!layout_.is_two_mode && !options.two_mode && sample_.share_in(ids.first, ids.second) > 0 &&
        (are_counted_apart ||
         name_two_kinds(layout_.name_of(ids.first), layout_.name_of(ids.second)))) {
        throw ParseError(0, concat("the columns ", shown(ids),
                                   " have ids in common; set two_mode=keep if they are numbered "
                                   "separately, and two_mode=off if not"));
    }
}

void IdChooser::find_interval() {
    Columns times;
    for (std::size_t i = 0; i < sample_.width(); ++i) {
        if (sample_.holds(i) == Holds::times) {
            times.push_back(i);
        }
    }
    const auto is_id = [&](std::size_t column) {
        return column == layout_.source[0] || column == layout_.target[0];
    };
    auto found = layout_.interval ? layout_.interval : named_start_and_end(layout_.header);
    if (!found && times.size() == 2 && sample_.is_interval({times[0], times[1]})) {
        found = {times[0], times[1]};
    }
    layout_.interval =
        found && !is_id(found->first) && !is_id(found->second) ? found : std::nullopt;
}

}  // namespace

std::size_t chosen_column(const std::string& choice, const Row& header) {
    if (const auto position = as_integer(choice); position && *position >= 0) {
        return static_cast<std::size_t>(*position);
    }
    if (const auto named = find_column(header, choice)) {
        return *named;
    }
    std::string names;
    for (const std::string& name : header) {
        names += (names.empty() ? "" : ", ") + excerpt(name);
    }
    throw ParseError(0, concat("there is no column ", excerpt(choice),
                               header.empty() ? " and no header" : "; the header has ", names));
}

Columns chosen_parts(const std::string& choice, const Row& header) {
    const std::size_t plus = choice.rfind('+');
    if (plus == npos || find_column(header, choice)) {
        return {chosen_column(choice, header)};
    }
    Columns parts = chosen_parts(choice.substr(0, plus), header);
    parts.push_back(chosen_column(choice.substr(plus + 1), header));
    return parts;
}

void choose_id_columns(Layout& layout, const Sample& sample, const Preamble& preamble,
                       const ReadOptions& options) {
    IdChooser chooser(layout, sample);
    if (!options.columns.empty()) {
        layout.source = chosen_parts(options.columns[0], layout.header);
        layout.target = chosen_parts(options.columns[1], layout.header);
        require(layout.source != layout.target, "columns must be two different columns, got ",
                options.columns[0], " twice");
    } else if (options.times) {
        if (!preamble.is_konect && !chooser.choose_by_names()) {
            chooser.choose_by_values(false);
        }
    } else if (!preamble.is_konect && !chooser.choose_by_names()) {
        if (!options.contacts) {
            refuse_matrix(layout.header, sample);
        }
        if (options.contacts == true &&
            (sample.width() == 3 || !sample.is_interval({0, 1}) ||
             !sample.looks_like_ids({2, 3})) &&
            !named_time_column(layout.header) && !named_start_and_end(layout.header)) {
            layout.source = {1};
            layout.target = {2};
        } else if (options.contacts != false || !layout.header.empty()) {
            chooser.choose_by_values(!options.contacts);
        }
    }
    chooser.settle_modes(options);
    if (layout.times) {
        require(!layout.times->uses(layout.source[0]) && !layout.times->uses(layout.target[0]),
                "beside the times, there are no two columns that seem to hold people; set columns "
                "to them");
        layout.interval.reset();
        layout.is_contact_list = true;
        return;
    }
    chooser.find_interval();
    const bool has_named_ids =
        std::ranges::any_of(twin_columns(layout.header), [&](const Twins& twins) {
            return twins.topic == Topic::person ||
                   plain_name(layout.header[twins.columns.first]) == "v1";
        });
    const bool is_timed = named_time_column(layout.header) && !named_weight_column(layout.header) &&
                          !layout.is_two_mode &&
                          (has_named_ids || (options.columns.empty() && layout.source[0] > 0));
    layout.is_contact_list = options.contacts.value_or(layout.is_contact_list || is_timed);
}

}  // namespace epinet
