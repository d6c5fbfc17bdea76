#include "epinet/graph/contact_records.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <utility>

#include "epinet/graph/recording_step.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace {

constexpr double largest_value = 1e100;
constexpr double for_ever = std::numeric_limits<double>::infinity();

struct Record {
    double start;
    double end;
    double weight;
};

struct Losses {
    std::uint64_t loops = 0;
    std::uint64_t weightless = 0;
    std::uint64_t lengthless = 0;
    std::uint64_t overlapping = 0;
};

void check_records(std::uint64_t n_nodes, const ContactRecords& records) {
    const auto& [pairs, starts, ends, weights, duration, directed, are_dated] = records;
    const std::size_t count = pairs.size();
    require(starts.size() == count && (ends.empty() || ends.size() == count) &&
                (weights.empty() || weights.size() == count),
            "each contact needs one pair, one start, and at most one end and one weight");
    require(count > 0, "there are no contacts");
    require(count < no_node, "a list can have at most ", no_node - 1, " contacts");
    require(!duration || *duration >= 0, "duration must be 0 or more, got ", duration.value_or(0));
    require_buildable(static_cast<double>(n_nodes), 0);
    require_memory(32 * static_cast<double>(count), concat("a list of ", count, " contacts"));
    for (std::size_t i = 0; i < count; ++i) {
        checkpoint_at(i);
        require(pairs[i].u < n_nodes && pairs[i].v < n_nodes, "a contact names a node outside ",
                n_nodes, " nodes");
        require(std::abs(starts[i]) <= largest_value, "a contact must start at a finite time, got ",
                starts[i]);
        if (!ends.empty()) {
            require(ends[i] >= starts[i] && (ends[i] <= largest_value || ends[i] == for_ever),
                    "a contact cannot start at ", starts[i], " and end at ", ends[i]);
        }
        if (!weights.empty()) {
            require(weights[i] >= 0 && weights[i] <= largest_value, "weights must be from 0 to ",
                    largest_value, ", got ", weights[i]);
        }
    }
}

// Also puts the lower end of an undirected pair first.
void drop_idle_records(ContactRecords& records, Losses& losses) {
    auto& [pairs, starts, ends, weights, duration, directed, are_dated] = records;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
        checkpoint_at(i);
        const auto [u, v] = pairs[i];
        if (u == v || (!weights.empty() && weights[i] == 0)) {
            ++(u == v ? losses.loops : losses.weightless);
            continue;
        }
        pairs[kept] = directed ? Edge{u, v} : Edge{std::min(u, v), std::max(u, v)};
        for (Buffer<double>* column : {&starts, &ends, &weights}) {
            if (kept < i && !column->empty()) {
                (*column)[kept] = (*column)[i];
            }
        }
        ++kept;
    }
    require(kept > 0, "every contact is of somebody with themselves or has a weight of 0");
    pairs.resize(kept);
    for (Buffer<double>* column : {&starts, &ends, &weights}) {
        column->resize(std::min(kept, column->size()));
    }
}

// Afterwards `duration` is known, and the records are instants if it is 0 and they have no ends.
void settle_duration(ContactRecords& records, std::vector<std::string>& notes) {
    auto& duration = records.duration;
    const auto shown = [&] { return length_text(duration.value_or(0), records.are_dated); };
    const std::size_t count = records.starts.size();
    std::size_t n_brief = 0;
    for (std::size_t i = 0; i < records.ends.size(); ++i) {
        n_brief += records.ends[i] == records.starts[i] ? 1 : 0;
    }
    if (n_brief == count) {
        records.ends = {};
        duration = duration.value_or(0);
    }
    if (records.ends.empty() && !duration) {
        duration = recording_step(records);
        notes.push_back(concat("each contact is taken to last ", shown(),
                               ", the step of the recording; set duration to change that"));
    } else if (records.ends.empty()) {
        notes.push_back(duration == 0.0 ? "the contacts are instants"
                                        : "each contact lasts " + shown());
    } else if (n_brief > 0) {
        require(duration.has_value(), n_brief, " of the ", count,
                " contacts end as they start, while the others last; set duration to how long "
                "those last, or to 0 to leave them out");
        if (duration != 0.0) {
            notes.push_back(concat("contacts that end as they start are taken to last ", shown(),
                                   ": ", n_brief));
        }
    } else if (duration) {
        notes.emplace_back("duration not used, since every contact has its own end");
    }
    duration = duration.value_or(0);
}

// The records under their first node, in the order that they had. Node 0 comes last, so that the
// memory of each node's records can be given back as the timeline grows.
struct FiledRecords {
    Buffer<std::uint32_t> first_of_node;
    Buffer<Node> partners;
    Buffer<double> starts;
    Buffer<double> ends;
    Buffer<double> weights;

    void keep_first(std::size_t count) {
        const auto shorten = [count](auto& column) {
            if (!column.empty()) {
                column.resize(count);
                column.shrink_to_fit();
            }
        };
        shorten(partners);
        shorten(starts);
        shorten(ends);
        shorten(weights);
    }
};

template <class T, class Value>
Buffer<T> scattered(std::span<const Node> places, std::size_t stride, const Value& value) {
    constexpr std::size_t lead = 32;
    Buffer<T> moved(places.size() / stride);
    for (std::size_t i = 0; i < moved.size(); ++i) {
        checkpoint_at(i);
        if (i + lead < moved.size()) {
            prefetch(&moved[places[stride * (i + lead)]]);
        }
        moved[places[stride * i]] = value(i);
    }
    return moved;
}

// A column at a time, which keeps the peak low.
FiledRecords file_under_first_node(Node n_nodes, ContactRecords& records) {
    Buffer<Edge> pairs = std::move(records.pairs);
    const std::size_t count = pairs.size();
    FiledRecords filed{Buffer<std::uint32_t>::zeros(n_nodes), {}, {}, {}, {}};
    Buffer<std::uint32_t>& cursors = filed.first_of_node;
    for (const Edge pair : pairs) {
        ++cursors[pair.u];
    }
    std::inclusive_scan(std::reverse_iterator(cursors.end()),
                        std::reverse_iterator(cursors.begin()),
                        std::reverse_iterator(cursors.end()));
    for (std::size_t i = count; i-- > 0;) {
        pairs[i].u = --cursors[pairs[i].u];
    }
    filed.partners = scattered<Node>(ends_of(pairs), 2, [&](std::size_t i) { return pairs[i].v; });

    const std::span<Node> packed = ends_of(pairs);
    for (std::size_t i = 0; i < count; ++i) {
        packed[i] = packed[2 * i];
    }
    pairs.resize((count + 1) / 2);
    pairs.shrink_to_fit();
    const auto move = [&](Buffer<double> column) {
        return scattered<double>(ends_of(pairs).first(column.size()), 1,
                                 [&](std::size_t i) { return column[i]; });
    };
    filed.starts = move(std::move(records.starts));
    filed.ends = move(std::move(records.ends));
    filed.weights = move(std::move(records.weights));
    return filed;
}

// Turns the records of one pair after another into contacts that do not overlap.
class Merger {
public:
    Merger(const ContactRecords& records, Losses& losses)
        : are_instants_(records.ends.empty() && records.duration == 0.0),
          is_weighted_(!records.weights.empty()),
          unit_(records.are_dated ? seconds_per_day : 1),
          losses_(losses) {}

    // Returns whether the pair has any contact.
    bool add_pair(std::span<Record> records) {
        const auto is_earlier = [](const Record& a, const Record& b) { return a.start < b.start; };
        if (!std::ranges::is_sorted(records, is_earlier)) {
            interruptible_sort(records, is_earlier);
        }
        for (std::size_t first = 0, next = 1; first < records.size(); first = next++) {
            Record whole = records[first];
            for (; next < records.size() && overlaps(whole, records[next].start); ++next) {
                whole.end = std::max(whole.end, records[next].end);
                whole.weight = std::max(whole.weight, records[next].weight);
                ++losses_.overlapping;
            }
            if (next < records.size()) {
                whole.end = std::min(whole.end, records[next].start);
            }
            if (is_weighted_ && !are_instants_ && next > first + 1) {
                add_by_greatest_weight(records.subspan(first, next - first), whole.end);
            } else {
                add(whole);
            }
        }
        return columns.close_pair();
    }

    MeetingColumns columns;
    double first_start = for_ever;
    double last_end = -for_ever;

private:
    // 0.2 + 0.1 is a little more than 0.3, and must only touch it.
    static bool overlaps(const Record& earlier, double start) {
        return start == earlier.start || earlier.end - start > rounding_at(start);
    }

    void add(const Record& contact) {
        const double start = contact.start / unit_;
        const double end = contact.end / unit_;
        if (!are_instants_ && end <= start) {
            return;  // a sliver between two records, which rounding has closed
        }
        columns.starts.push_back(start);
        if (!are_instants_) {
            columns.ends.push_back(end);
        }
        if (is_weighted_) {
            columns.weights.push_back(contact.weight);
        }
        first_start = std::min(first_start, start);
        last_end = std::max(last_end, end);
    }

    // The records leave no gap until `end`.
    void add_by_greatest_weight(std::span<const Record> records, double end) {
        std::priority_queue<std::pair<double, double>> open;  // weights and ends
        Record piece{records[0].start, records[0].start, 0};
        for (std::size_t next = 0; piece.end < end;) {
            const double now = piece.end;
            for (; next < records.size() && records[next].start <= now; ++next) {
                open.emplace(records[next].weight, records[next].end);
            }
            while (open.top().second <= now) {
                open.pop();
            }
            if (open.top().first != piece.weight) {
                add(piece);
                piece = {now, now, open.top().first};
            }
            piece.end =
                std::min(open.top().second, next < records.size() ? records[next].start : end);
        }
        add(piece);
    }

    bool are_instants_;
    bool is_weighted_;
    double unit_;
    Losses& losses_;
};

// Hands the merger each node's records partner by partner. Returns each node's partners.
Rows merge_by_pair(FiledRecords filed, double duration, Merger& merger, Losses& losses) {
    const auto n_nodes = static_cast<Node>(filed.first_of_node.size());
    Rows rows{Buffer<std::uint64_t>::zeros(std::size_t{n_nodes} + 1), {}};
    auto cursor_of = Buffer<std::uint32_t>::zeros(n_nodes);
    std::vector<Node> partners;
    Buffer<Record> records;
    Pacer pacer;
    std::size_t end = filed.partners.size();
    for (Node u = 0; u < n_nodes; end = filed.first_of_node[u++]) {
        if (filed.partners.size() - end > (std::size_t{1} << 18)) {
            filed.keep_first(end);
        }
        const std::size_t first = filed.first_of_node[u];
        const auto is_dropped = [&](std::size_t i) {
            return duration == 0 && !filed.ends.empty() && filed.ends[i] == filed.starts[i];
        };
        pacer.advance(end - first);
        partners.clear();
        for (std::size_t i = first; i < end; ++i) {
            if (is_dropped(i)) {
                ++losses.lengthless;
            } else if (cursor_of[filed.partners[i]]++ == 0) {
                partners.push_back(filed.partners[i]);
            }
        }
        std::ranges::sort(partners);
        std::uint32_t n_placed = 0;
        for (const Node v : partners) {
            n_placed += std::exchange(cursor_of[v], n_placed);
        }
        records.resize(n_placed);
        for (std::size_t i = first; i < end; ++i) {
            if (is_dropped(i)) {
                continue;
            }
            const double start = filed.starts[i];
            const bool has_end = !filed.ends.empty() && filed.ends[i] > start;
            require(has_end || duration == 0 || start + duration > start, "a duration of ",
                    duration, " is lost in the rounding of times as large as ", start);
            records[cursor_of[filed.partners[i]]++] = {
                start, has_end ? filed.ends[i] : start + duration,
                filed.weights.empty() ? 1 : filed.weights[i]};
        }
        Record* own = records.begin();
        for (const Node v : partners) {
            Record* next = records.begin() + std::exchange(cursor_of[v], 0);
            if (merger.add_pair({std::exchange(own, next), next})) {
                rows.entries.push_back(v);
            }
        }
        rows.offsets[u + 1] = rows.entries.size();
    }
    return rows;
}

}  // namespace

BuiltTimeline timeline_from_records(std::uint64_t n_nodes, ContactRecords records) {
    check_records(n_nodes, records);
    Losses losses;
    drop_idle_records(records, losses);
    std::vector<std::string> notes;
    settle_duration(records, notes);
    const double duration = records.duration.value_or(0);
    double pause = 0;
    if (records.ends.empty() && duration == 0) {
        pause = usual_gap(records.starts) / (records.are_dated ? seconds_per_day : 1);
        pause = pause > 0 ? pause : 1;
    }

    Merger merger(records, losses);
    Rows rows = merge_by_pair(file_under_first_node(static_cast<Node>(n_nodes), records), duration,
                              merger, losses);
    require(!rows.entries.empty(),
            "the contacts are too short to tell their ends from their starts");
    if (!records.directed) {
        rows = mirror(rows);
    }
    for (const auto& [what, count] :
         {std::pair("contacts with a weight of 0 dropped: ", losses.weightless),
          std::pair("contacts that end as they start dropped: ", losses.lengthless),
          std::pair("records that repeat or overlap another of their pair merged: ",
                    losses.overlapping)}) {
        if (count > 0) {
            notes.push_back(concat(what, count));
        }
    }
    const Extent extent{merger.first_start, merger.last_end,
                        merger.last_end - merger.first_start + pause};
    return {Timeline(Graph(std::move(rows), records.directed), std::move(merger.columns), extent),
            losses.loops, std::move(notes)};
}

}  // namespace epinet
