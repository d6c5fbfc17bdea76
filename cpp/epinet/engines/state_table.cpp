#include "epinet/engines/state_table.hpp"

#include <bit>
#include <numeric>

#include "epinet/engines/counters.hpp"
#include "epinet/runtime/lanes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::uint64_t max_stages = 1'000'000;

[[noreturn]] void refuse_long_path(const std::string& state) {
    reject("a case changed state more than ", max_stages, " times, in a loop through ", state,
           "; give the loop a likelier way out, or longer durations");
}

}  // namespace

void StateTable::add_row(Row row) {
    if (const std::span<const Branch> own = branches_of(row); !own.empty()) {
        const std::span<const double> times = durations[row.duration].atoms();
        row.is_random = times.size() != 1;
        row.length = row.is_random ? 0 : times[0];
        row.first_chance = own[0].up_to;
        row.first_two = {own[0].to, own[own.size() > 1 ? 1 : 0].to};
    }
    rows.push_back(row);
}

inline State StateTable::next_state(const Row& row, Key case_key, std::uint64_t stage) const {
    const double uniform = to_uniform(draw(case_key, counter::path + 2 * stage + 1));
    if (row.n_branches <= 2) [[likely]] {
        return row.first_two[uniform > row.first_chance ? 1 : 0];
    }
    return std::ranges::lower_bound(branches_of(row), uniform, {}, &Branch::up_to)->to;
}

PathSampler::PathSampler(const StateTable& table, double horizon, Isa isa)
    : table_(table), horizon_(table.is_endless ? horizon : never), isa_(isa) {}

Path PathSampler::draw_one(Node v, Key case_key) {
    stages_.clear();
    append_path(v, case_key);
    return stages_;
}

[[gnu::flatten]] void PathSampler::append_path(Node v, Key case_key) {
    const StateTable::Row* rows = table_.rows_of(table_.kind_of(v)).data();
    State state = first_state;
    double time = 0;
    for (std::uint64_t stage = 0; stage < max_stages; ++stage) {
        const StateTable::Row& row = rows[state];
        if (row.n_branches == 0) {
            stages_.push_back({never, row.infectiousness, state});
            return;
        }
        time +=
            row.is_random
                ? table_.durations[row.duration].sample(draw(case_key, counter::path + 2 * stage))
                : row.length;
        stages_.push_back({time, row.infectiousness, state});
        if (time > horizon_) {
            return;
        }
        state = table_.next_state(row, case_key, stage);
    }
    refuse_long_path(table_.names[state]);
}

// The first stage of every case, then every second one, and so on. So no step waits for the one
// before it, and nothing branches on chance.
void PathSampler::draw_states(std::span<const Node> nodes, const Key* case_keys) {
    steps_.resize(nodes.size());
    for (std::uint32_t i = 0; i < nodes.size(); ++i) {
        steps_[i] = {&table_.rows_of(table_.kind_of(nodes[i]))[first_state], first_state, i, 0};
    }
    std::size_t* lengths = starts_.data() + 1;
    for (std::size_t first = 0, end = steps_.size(); first < end;) {
        if (steps_[first].number == max_stages) {
            refuse_long_path(table_.names[steps_[first].state]);
        }
        steps_.reserve(end + (end - first));
        Step* steps = steps_.data();
        std::size_t count = end;
        for (; first < end; ++first) {
            const auto [row, state, case_number, number] = steps[first];
            const State next = table_.next_state(*row, case_keys[case_number], number);
            steps[count] = {row - state + next, next, case_number, number + 1};
            count += row->n_branches > 0 ? 1 : 0;
            lengths[case_number] = number + 1;
        }
        steps_.resize(end = count);
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    stages_.resize(steps_.size());
    for (const auto [row, state, case_number, number] : steps_) {
        stages_[starts_[case_number] + number] = {row->length, row->infectiousness, state};
    }
}

void PathSampler::draw_lengths(const Key* case_keys) {
    std::size_t count = 0;
    for (const Step step : steps_) {
        steps_[count] = step;
        count += step.row->is_random ? 1 : 0;
    }
    draws_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint64_t slot = counter::path + 2 * std::uint64_t{steps_[i].number};
        draws_[i] = to_uniform(draw(case_keys[steps_[i].case_number], slot));
    }
    dispatch(isa_, [draws = draws_.data(), count](auto /*isa*/) {
        for_each_padded(count, [=](std::size_t i) { draws[i] = -portable_log(draws[i]); });
    });
    for (std::size_t i = 0; i < count; ++i) {
        const auto [row, state, case_number, number] = steps_[i];
        stages_[starts_[case_number] + number].end =
            table_.durations[row->duration].time_at(draws_[i]);
    }
    // From lengths to ends. Time starts again after a stage with no end, without a branch.
    double time = 0;
    for (Stage& stage : stages_) {
        stage.end += time;
        const auto bits = std::bit_cast<std::uint64_t>(stage.end);
        time = std::bit_cast<double>(bits * (bits != std::bit_cast<std::uint64_t>(never) ? 1 : 0));
    }
}

void PathSampler::draw_all(std::span<const Node> nodes, const Key* case_keys, bool with_times) {
    stages_.clear();
    starts_.resize(nodes.size() + 1);
    starts_[0] = 0;
    if (table_.is_endless) {
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            append_path(nodes[i], case_keys[i]);
            starts_[i + 1] = stages_.size();
        }
        return;
    }
    draw_states(nodes, case_keys);
    if (with_times) {
        draw_lengths(case_keys);
    }
}

}  // namespace epinet
