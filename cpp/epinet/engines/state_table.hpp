// A disease of any number of states. A case starts in the first, stays in each for a random time,
// and then takes one of its branches, until it is in a final state or susceptible again. That whole
// path is a function of the case's key, so it can be drawn again wherever it is needed.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "epinet/engines/per_node.hpp"
#include "epinet/random/delay.hpp"
#include "epinet/runtime/buffer.hpp"
#include "epinet/runtime/isa.hpp"

namespace epinet {

// A place among a model's states.
using State = std::uint32_t;
inline constexpr State susceptible_state = 0;
inline constexpr State first_state = 1;  // to which infection leads

// A stay in one state. It begins where the one before it ends, or at infection.
struct Stage {
    double end;  // as a time since infection
    double infectiousness;
    State state;
};

// The last stage has no end, unless the path is endless and was cut off.
using Path = std::span<const Stage>;

struct StateTable {
    struct Branch {
        double up_to;  // its chance, with those of the branches before it
        State to;
    };
    struct Row {
        double infectiousness = 0;
        std::uint32_t duration = 0;  // a place in `durations`, unless the state is final
        std::uint32_t first_branch = 0;
        std::uint32_t n_branches = 0;

        // What a draw needs most often, without a look elsewhere. See add_row.
        bool is_random = false;
        double length = never;  // if it is not random
        double first_chance = 1;
        std::array<State, 2> first_two{};
    };

    std::vector<std::string> names;
    std::vector<Row> rows;  // kinds of people by states, row-major
    std::vector<Branch> branches;
    std::vector<Delay> durations;
    KindOfNode kinds;
    bool is_recurrent = false;  // whether a case can turn susceptible again
    bool is_endless = false;    // or go round a loop with no way out

    [[nodiscard]] std::size_t n_kinds() const { return rows.size() / names.size(); }
    [[nodiscard]] std::size_t kind_of(Node v) const { return kinds ? (*kinds)[v] : 0; }
    [[nodiscard]] std::span<const Row> rows_of(std::size_t kind) const {
        return {&rows[kind * names.size()], names.size()};
    }
    [[nodiscard]] std::span<const Branch> branches_of(const Row& row) const {
        return {branches.data() + row.first_branch, row.n_branches};
    }

    // Its duration and its branches must be there already.
    void add_row(Row row);
    // The state that follows a case's stage with this number.
    [[nodiscard]] State next_state(const Row& row, Key case_key, std::uint64_t stage) const;
};

// Draws the paths of cases, one at a time or in batches, which are quicker and the same.
class PathSampler {
public:
    // Only an endless path is cut off, after the stage that holds the time `horizon`.
    PathSampler(const StateTable& table, double horizon, Isa isa);

    // Each is good until the next draw.
    Path draw_one(Node v, Key case_key);
    // Without `with_times`, only the states are right.
    void draw_all(std::span<const Node> nodes, const Key* case_keys, bool with_times = true);
    void prefetch_kind(Node v) const {
        if (table_.kinds) {
            prefetch(&(*table_.kinds)[v]);
        }
    }
    [[nodiscard]] Path operator[](std::size_t i) const {
        return {stages_.data() + starts_[i], starts_[i + 1] - starts_[i]};
    }

private:
    // A stage of one of a batch's cases.
    struct Step {
        const StateTable::Row* row;
        State state;
        std::uint32_t case_number;
        std::uint32_t number;  // within its path
    };

    void append_path(Node v, Key case_key);
    void draw_states(std::span<const Node> nodes, const Key* case_keys);
    void draw_lengths(const Key* case_keys);

    const StateTable& table_;
    double horizon_;
    Isa isa_;
    Buffer<Stage> stages_;
    Buffer<std::size_t> starts_;
    Buffer<Step> steps_;
    Buffer<double> draws_;
};

inline double start_of_stage(Path path, std::size_t i) { return i == 0 ? 0 : path[i - 1].end; }

// When the case first turns infectious, as a time since infection; `never` if it does not.
inline double first_infectious(Path path) {
    double first = never;
    for (std::size_t i = path.size(); i-- > 0;) {
        first = path[i].infectiousness > 0 ? start_of_stage(path, i) : first;
    }
    return first;
}

// When it is infectious for the last time, or 0.
inline double last_infectious(Path path) {
    double last = 0;
    for (const Stage& stage : path) {
        last = stage.infectiousness > 0 ? stage.end : last;
    }
    return last;
}

// When its illness is over: it enters a final state, or the last one before it is susceptible.
inline double end_of_illness(Path path) {
    std::size_t last = path.size() - 1;
    if (path[last].end < never) {
        return never;
    }
    last -= path[last].state == susceptible_state ? 1 : 0;
    return path[last].infectiousness > 0 ? path[last].end : start_of_stage(path, last);
}

inline double return_to_susceptible(Path path) {
    return path.back().state == susceptible_state ? start_of_stage(path, path.size() - 1) : never;
}

// The integral of infectiousness between two times since infection.
inline double infectiousness_between(Path path, double from, double to) {
    double total = 0;
    for (const Stage& stage : path) {
        const double end = std::max(std::min(stage.end, to), from);
        total += stage.infectiousness > 0 ? stage.infectiousness * (end - from) : 0;
        from = end;
    }
    return total;
}

// The time since infection at which that integral from `from` reaches `amount`.
inline double time_of_infectiousness(Path path, double from, double amount) {
    double last = from;
    for (const Stage& stage : path) {
        if (stage.infectiousness > 0 && stage.end > from) {
            const double within = stage.infectiousness * (stage.end - from);
            if (amount <= within) {
                return std::min(from + amount / stage.infectiousness, stage.end);
            }
            amount -= within;
            last = stage.end;
        }
        from = std::max(from, stage.end);
    }
    return last;
}

}  // namespace epinet
