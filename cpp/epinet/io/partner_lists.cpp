#include "epinet/io/partner_lists.hpp"

#include <algorithm>
#include <set>

#include "epinet/io/field_values.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/lookalikes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// What the fields from some column on look like, if they are taken for partners.
struct Tail {
    std::set<std::size_t> lengths;
    std::set<std::string_view> names;
    bool repeats_within_row = false;
    bool is_integers = true;
};

Tail tail_of(const Sample& sample, std::size_t start) {
    Tail tail;
    for (const Row& row : sample.rows()) {
        std::set<std::string_view> in_row;
        std::size_t length = 0;
        for (std::size_t i = 0; i < row.size(); ++i) {
            if (!stands_for_nobody(row[i])) {
                length = i + 1;
                tail.repeats_within_row = !in_row.insert(row[i]).second || tail.repeats_within_row;
                tail.is_integers = tail.is_integers && as_integer(row[i]);
                if (i >= start) {
                    tail.names.insert(row[i]);
                }
            }
        }
        tail.lengths.insert(length);
    }
    return tail;
}

double share_among_ids(const Tail& tail, const Sample& sample, std::size_t other_column) {
    const auto n_known = std::ranges::count_if(tail.names, [&](std::string_view name) {
        return sample.values(0).contains(name) || sample.values(other_column).contains(name);
    });
    return static_cast<double>(n_known) /
           static_cast<double>(std::max<std::size_t>(tail.names.size(), 1));
}

// The second field is one of a few words that are nobody's name.
bool is_sif(const Sample& sample) {
    const Tail tail = tail_of(sample, 2);
    return sample.holds(1) == Holds::text && sample.share_in(1, 0) == 0 &&
           sample.share_in(1, 2) == 0 && 2 * sample.values(1).size() <= sample.rows().size() &&
           !tail.lengths.contains(2) && sample.holds(0) == sample.holds(2) &&
           share_among_ids(tail, sample, 0) > 0 &&
           (sample.values(3).empty() ||
            (sample.holds(3) == sample.holds(0) &&
             (tail.lengths.size() > 1 || sample.share_in(3, 0) + sample.share_in(3, 2) > 0)));
}

// Each person has one row, and the fields after the second hold people too.
bool is_adjacency_list(const Sample& sample) {
    const Tail tail = tail_of(sample, 2);
    const double share = share_among_ids(tail, sample, 1);
    if (sample.rows().size() < 3 || tail.names.size() + tail.lengths.size() < 3 ||
        sample.holds(0) != sample.holds(2) || tail.repeats_within_row) {
        return false;
    }
    const bool is_ragged = tail.lengths.size() >= 3;
    if (sample.is_unique(0) &&
        (tail.lengths.size() > 5 ||
         (share >= 0.5 &&
          (tail.is_integers ? is_ragged
                            : sample.holds(0) == Holds::text && sample.share_in(1, 0) > 0)))) {
        return true;
    }
    // Small weights are among the ids too, but they would not cover them, nor always differ from
    // both.
    const bool may_be =
        tail.is_integers
            ? sample.is_unique(0) && (sample.rows().size() >= 5 || tail.lengths.size() > 1) &&
                  sample.share_in(1, 0) > 0 && share >= 0.8 &&
                  (3 * tail.names.size() >= 2 * sample.rows().size() || tail.lengths.size() > 1)
            : sample.holds(0) == Holds::text && share >= 0.5 && sample.share_in(1, 0) > 0;
    if (may_be) {
        throw ParseError(0, concat("the third column seems to hold people too; set format=adjlist "
                                   "if each row is a person and their partners, ",
                                   tail.is_integers ? "columns=1,2 if the rows are numbered, " : "",
                                   "or columns=0,1 if not"));
    }
    return false;
}

// Such as pupil, friend1, friend2, friend3.
bool settle_nominations(Layout& layout, const Sample& sample) {
    const Columns run = numbered_columns(layout.header);
    const bool has_other_ids =
        !run.empty() && std::ranges::any_of(twin_columns(layout.header), [&](const Twins& twins) {
            return twins.topic == Topic::person &&
                   std::ranges::count(run, twins.columns.second) == 0;
        });
    if (run.empty() || has_other_ids) {
        return false;
    }
    const std::string_view name = layout.name_of(run[0]);
    std::optional<std::size_t> owner;
    for (std::size_t column = 0; column < sample.width(); ++column) {
        const Topic topic = topic_of(layout.name_of(column));
        const bool may_be_person = topic == Topic::person || topic == Topic::unknown ||
                                   sample.holds(column) == Holds::text;
        const bool is_apart =
            std::ranges::count(run, column) == 0 && (column < run[0] || topic == Topic::person);
        if (may_be_person && is_apart && sample.holds(column) == sample.holds(run[0]) &&
            (owner ? sample.share_in(run[0], column) > sample.share_in(run[0], *owner)
                   : sample.share_in(run[0], column) > 0 ||
                         (topic == Topic::person && names_a_partner(name)))) {
            owner = column;
        }
    }
    const bool are_people =
        topic_of(name) == Topic::person || (owner && sample.holds(*owner) == Holds::text);
    if (!are_people ||
        (run.size() == 2 && (!owner || (!names_a_partner(name) && !sample.is_unique(*owner))))) {
        return false;
    }
    // Beside person1 and person2, a column of numbers called id most likely counts the rows.
    if (run.size() == 2 && !names_a_partner(name) && sample.holds(run[0]) != Holds::text) {
        return false;
    }
    if (!owner || (run.size() == 2 && sample.holds(*owner) == Holds::integers &&
                   sample.is_full(run[1]) && sample.counts_rows(*owner) &&
                   sample.n_loops({*owner, run[0]}) + sample.n_loops({*owner, run[1]}) > 0)) {
        throw ParseError(0,
                         concat("more than two columns may hold people; set format=adjlist if each "
                                "row is a person and their partners, or choose two, as in columns=",
                                run[0], ",", run[1]));
    }
    layout.source = {*owner};
    layout.target = {run[0]};
    layout.further_targets.assign(run.begin() + 1, run.end());
    return true;
}

}  // namespace

bool all_open_with_colon(std::span<const NumberedLine> rows) {
    return std::ranges::all_of(rows, [](const NumberedLine& row) {
        const std::string_view text = trim(row.text);
        const std::string_view first = text.substr(0, text.find_first_of(" \t,;"));
        return first.size() > 1 && first.ends_with(':');
    });
}

Partners declared_partners(std::span<const NumberedLine> rows, const Preamble& preamble,
                           const ReadOptions& options) {
    if (!options.columns.empty()) {
        require(options.partners <= Partners::one,
                "columns cannot go with adjlist or sif, which use every column");
        return Partners::one;
    }
    if (options.partners != Partners::detect || options.contacts) {
        return std::max(options.partners, Partners::one);
    }
    if (has_ending(options.file_name, ".sif")) {
        return Partners::after_kind;
    }
    const bool is_list = has_ending(options.file_name, ".adjlist") || preamble.is_from_networkx ||
                         (rows.size() > 1 && all_open_with_colon(rows));
    return is_list ? Partners::rest_of_row : Partners::detect;
}

bool settle_partner_lists(Layout& layout, const Sample& sample, const ReadOptions& options) {
    if (layout.partners == Partners::detect) {
        layout.partners = Partners::one;
        if (settle_nominations(layout, sample)) {
            return true;
        }
        const bool has_names = std::ranges::any_of(
            layout.header, [](const auto& name) { return topic_of(name) != Topic::made_up; });
        if (has_names || options.weighted == true) {
            return false;
        }
        if (is_sif(sample)) {
            layout.partners = Partners::after_kind;
        } else if (is_adjacency_list(sample)) {
            layout.partners = Partners::rest_of_row;
        }
    }
    layout.target = {layout.partners == Partners::after_kind ? 2U : 1U};
    return layout.lists_partners();
}

}  // namespace epinet
