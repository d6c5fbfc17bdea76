#include "epinet/io/weight_columns.hpp"

#include <algorithm>

#include "epinet/io/field_values.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/id_columns.hpp"

namespace epinet {
namespace {

std::size_t column_after_ids(const Layout& layout) {
    const std::size_t next =
        std::max(std::ranges::max(layout.source), std::ranges::max(layout.target)) + 1;
    return next + (layout.layer_column == next && layout.layer_key.empty() ? 1 : 0);
}

void find_tie_column(Layout& layout, const Sample& sample, const ReadOptions& options) {
    const auto is_free = [&](std::size_t column) {
        return std::ranges::count(layout.source, column) +
                   std::ranges::count(layout.target, column) ==
               0;
    };
    if (const auto named = named_weight_column(layout.header); named && is_free(*named)) {
        layout.tie_column = named;
        return;
    }
    for (std::size_t column = 0; column < std::min(layout.header.size(), sample.width());
         ++column) {
        const bool may_number_rows = sample.is_unique(column) && sample.never_falls(column) &&
                                     sample.holds(column) == Holds::integers;
        const std::string name = plain_name(layout.header[column]);
        if ((topic_of(layout.header[column]) == Topic::tie || name == "contact") &&
            is_free(column) && !may_number_rows && !name.ends_with("id")) {
            layout.tie_column = column;
            return;
        }
    }
    // A third column without a name. Times never fall, or else are large.
    const bool is_unnamed =
        layout.header.size() < 3 || topic_of(layout.header[2]) == Topic::made_up;
    if (is_unnamed && layout.n_columns == 3 && column_after_ids(layout) == 2 &&
        options.columns.empty() && sample.is_numeric(2) && sample.largest(2) < 1000 &&
        (!sample.never_falls(2) || sample.values(2).size() == 2)) {
        layout.tie_column = 2;
        layout.zero_is_in_doubt = sample.holds(2) == Holds::integers;  // which may be codes
    }
}

std::string key_in_dicts(const Sample& sample, std::size_t column) {
    for (const std::string_view name : weight_names()) {
        if (std::ranges::any_of(sample.values(column),
                                [&](auto dict) { return dict_entry(dict, name).has_value(); })) {
            return std::string(name);
        }
    }
    return "weight";
}

}  // namespace

void choose_weights(Layout& layout, const Sample& sample, const Preamble& preamble,
                    const ReadOptions& options) {
    const bool is_wanted = options.weighted == true;
    const std::string& choice = options.weight_column;
    if (layout.lists_partners() || !layout.further_targets.empty()) {
        if (is_wanted) {
            throw ParseError(0, "a list of each person's partners has no weights");
        }
        return;
    }
    const std::size_t next = column_after_ids(layout);
    if (!sample.values(next).empty() &&
        std::ranges::all_of(sample.values(next), [](auto cell) { return cell.starts_with('{'); }) &&
        layout.header.empty()) {
        layout.dict_key =
            choice.empty() || as_integer(choice) ? key_in_dicts(sample, next) : choice;
        (is_wanted ? layout.weight_column : layout.tie_column) = next;
        return;
    }
    const auto named = named_weight_column(layout.header);
    const std::size_t n_others = layout.n_columns - (layout.layer_column ? 1 : 0);
    const std::size_t end = layout.layer_column == n_others ? n_others : layout.n_columns;
    if (!is_wanted || (layout.is_contact_list && choice.empty())) {
        if (!preamble.is_konect) {
            find_tie_column(layout, sample, options);
        }
    } else if (layout.interval && !find_column(layout.header, "duration") &&
               (choice.empty()
                    ? !named && n_others == layout.source.size() + layout.target.size() + 2
                    : choice == "duration")) {
        layout.weighs_by_duration = true;
    } else if (!choice.empty()) {
        layout.weight_column = chosen_column(choice, layout.header);
    } else if (named || (next < end && (next + 1 == end || preamble.is_konect))) {
        layout.weight_column = named.value_or(next);
        if (!named && next < layout.header.size() && topic_of(layout.header[next]) == Topic::time &&
            (sample.largest(next) > 9e8 || plain_name(layout.header[next]) == "year")) {
            throw ParseError(0,
                             "the only other column holds times; if they are the weights, set "
                             "weight to its name");
        }
    } else {
        throw ParseError(
            0, next >= end && !layout.interval
                   ? "there is no column of weights"
                   : "several columns could be the weights; set weight to one's name or position");
    }
}

}  // namespace epinet
