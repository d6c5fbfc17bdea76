// What EdgeListParser does when it keeps the times of a list of contacts.
#include <algorithm>
#include <utility>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Reads up to fifteen digits, which are exact. The text must end in something else.
bool read_plain_time(const char*& cursor, double& time) {
    const char* start = cursor;
    std::uint64_t whole = 0;
    for (; is_digit(*cursor); ++cursor) {
        whole = 10 * whole + static_cast<std::uint64_t>(*cursor - '0');
    }
    time = static_cast<double>(static_cast<std::int64_t>(whole));
    return cursor > start && cursor - start <= 15;
}

bool skip_plain_word(const char*& cursor) {
    const char* start = cursor;
    while (is_digit(*cursor) || is_letter(*cursor)) {
        ++cursor;
    }
    return cursor > start;
}

}  // namespace

void EdgeListParser::prepare_for_times(const TimeColumns& times, const TimeOptions& chosen) {
    times_.emplace(times, chosen.day_first);
    plain_rows_ = times.scale == TimeScale::numbers && !times.length && !layout_.weight_column &&
                  !layout_.tie_column && layout_.source.size() == 1 && layout_.target.size() == 1 &&
                  layout_.separator != any_separator &&
                  std::max(layout_.source[0], layout_.target[0]) < layout_.n_columns;
    if (plain_rows_) {
        plain_fields_.assign(layout_.n_columns, PlainField::unused);
        plain_fields_[layout_.source[0]] = PlainField::source;
        plain_fields_[layout_.target[0]] = PlainField::target;
        plain_fields_[times.start[0]] = PlainField::start;
        for (const std::size_t column : times.end) {
            plain_fields_[column] = PlainField::end;
        }
    }
}

// Returns whether the row has only whole numbers and bare words, and then moves to its end.
bool EdgeListParser::take_plain_contact(const char*& cursor) {
    const char separator = layout_.separator;
    const char either = separator == blanks ? '\t' : separator;
    Edge pair{};
    double start = 0;
    double end = -1;
    for (std::size_t column = 0; column < plain_fields_.size(); ++column) {
        if (column > 0 && *cursor != separator && *cursor != either) {
            return false;
        }
        cursor += column > 0 ? 1 : 0;
        const PlainField kind = plain_fields_[column];
        bool is_plain = false;
        if (kind <= PlainField::target) {
            is_plain = read_plain_id(cursor, kind == PlainField::source ? pair.u : pair.v);
        } else if (kind <= PlainField::end) {
            is_plain = read_plain_time(cursor, kind == PlainField::start ? start : end);
        } else {
            is_plain = skip_plain_word(cursor);
        }
        if (!is_plain) {
            return false;
        }
    }
    if ((*cursor != '\n' && *cursor != '\r') || (end >= 0 && end < start) || !times_) {
        return false;
    }
    collector_.add_plain_edge(pair.u, pair.v);
    times_->add_plain_start(start);
    if (end >= 0) {
        times_->add_plain_end(end);
    }
    return true;
}

ParsedTimes EdgeListParser::build_timeline(ContactTimes& times, const Labels& labels,
                                           Dropped& dropped) {
    // Phones note a scan that found nobody as a contact with -1.
    const auto& ids = labels.integers;
    if (ids.size() > 10 && ids[0] < 0 && ids[3] >= 0) {
        throw ParseError(0, concat("a few ids such as ", ids[0],
                                   " are negative, and may stand for nobody; if so, remove those "
                                   "rows, and if not, set text_ids"));
    }
    require(options_.directed != true || !declared_undirected_,
            "the file says that its contacts are undirected");
    ContactRecords records{std::move(collector_.edges()), {}, {}, {}};
    records.weights = weights_.finish(layout_.separator, false, without_thousands_marks);
    records.directed = options_.directed == true;
    const auto day_zero = times.finish(layout_.separator, records, later_notes_);
    auto [timeline, n_loops, notes] =
        timeline_from_records(ids.size() + labels.texts.size(), std::move(records));
    dropped.loops = n_loops;
    later_notes_.insert(later_notes_.end(), notes.begin(), notes.end());
    return {std::move(timeline), day_zero};
}

}  // namespace epinet
