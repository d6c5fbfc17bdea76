#include "epinet/engines/contacts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <tuple>
#include <type_traits>
#include <utility>

#include "epinet/engines/contact_stream.hpp"

namespace epinet {
namespace {

// A batch ends early once it has this many edges or attempts, which bounds memory.
constexpr std::size_t batch_budget = std::size_t{1} << 15;

constexpr Node node_of(Node v) { return v; }
constexpr Node node_of(const Infection& one) { return one.node; }

// Appends a contact with each target. time_and_source(i) gives the rest of it.
template <class Rest>
EPINET_KERNEL inline void append_contacts(std::span<const Node> targets,
                                          const Rest& time_and_source, ContactList& contacts) {
    double* __restrict times = contacts.times.extend(targets.size());
    Node* __restrict nodes = contacts.nodes.extend(targets.size());
    Node* __restrict sources = contacts.sources.extend(targets.size());
    for (std::size_t i = 0; i < targets.size(); ++i) {
        std::tie(times[i], sources[i]) = time_and_source(i);
    }
    for_each_padded<n_lanes>(targets.size(),
                             [=, from = targets.data()](std::size_t i) { nodes[i] = from[i]; });
}

}  // namespace

ContactSampler::ContactSampler(const RunState& state)
    : state_(state),
      model_(state.scenario().model()),
      isa_(state.scenario().conditions().isa),
      nodes_(batch_size),
      infected_(Buffer<double>::zeros(batch_size)),
      periods_(batch_size),
      latency_exponentials_(Buffer<double>::zeros(batch_size)),
      period_exponentials_(Buffer<double>::zeros(batch_size)),
      courses_(batch_size),
      rough_exposures_(Buffer<float>::zeros(batch_size)),
      paths_(state.make_path_sampler()),
      wide_cases_(batch_size) {
    std::ranges::fill(periods_, model_.is_generational() ? 1 : never);  // unless they are random
    make_room_for_blocks(2 * batch_size);
}

[[gnu::noinline]] void ContactSampler::make_room_for_blocks(std::size_t count) {
    const auto grow = [count](auto& buffer) {
        const std::size_t before = buffer.size();
        buffer.resize(2 * count + n_lanes);
        std::fill(buffer.begin() + before, buffer.end(),
                  typename std::decay_t<decltype(buffer)>::value_type{});
    };
    grow(owners_);
    grow(keys_);
    grow(rows_);
    grow(n_edges_);
    grow(thresholds_);
    grow(transmitting_);
    coins_.make_room(keys_.size());
    make_room_for_contacts(count * n_lanes);
}

[[gnu::noinline]] void ContactSampler::make_room_for_contacts(std::size_t count) {
    const std::size_t size = std::max(2 * count, targets_.size());
    targets_.resize(size);
    edges_.resize(size);
    edge_keys_.resize(size);
    edge_coins_.resize(size);
    exponentials_.resize(size);
}

template <Isa isa, class Item>
void ContactSampler::load_batch(IsaTag<isa> tag, std::span<const Item> cases) {
    const std::size_t count = n_cases_ = n_blocks_ = std::min(cases.size(), batch_size);
    // The processor overlaps the misses of a few cases by itself.
    fetches_ahead_ = count > 4 && !state_.graph().fits_in_cache();
    if (fetches_ahead_ && cases.data() != foreseen_) {
        for (const Item& one : cases.first(count)) {
            state_.graph().prefetch_degree(node_of(one));
        }
    }
    Node* __restrict nodes = nodes_.data();
    double* __restrict infected = infected_.data();
    const Node** __restrict rows = rows_.data();
    Node* __restrict n_edges = n_edges_.data();
    Key* __restrict keys = keys_.data();
    Node* __restrict wide_end = wide_cases_.data();
    const auto load_rows = [&](const auto& row_of) {
        for (Node i = 0; i < count; ++i) {
            const Node v = node_of(cases[i]);
            const std::span<const Node> row = row_of(v);
            keys[i] = nodes[i] = v;
            if constexpr (std::is_same_v<Item, Infection>) {
                infected[i] = cases[i].time;
            }
            rows[i] = row.data();
            n_edges[i] = static_cast<Node>(row.size());
            *wide_end = i;
            wide_end += row.size() > n_lanes ? 1 : 0;
        }
    };
    state_.graph().with_rows(load_rows);
    wide_cases_.resize(static_cast<std::size_t>(wide_end - wide_cases_.data()));
    for_each_draw(tag, count,
                  [=, run_key = state_.key()](std::size_t i) { keys[i] = draw(run_key, keys[i]); });
}

template <Isa isa>
void ContactSampler::draw_exponential_of_each(IsaTag<isa> tag, std::uint64_t counter,
                                              double* values, double mean) {
    const Key* keys = keys_.data();
    for_each_draw(tag, n_cases_,
                  [=](std::size_t i) { values[i] = to_uniform(draw(keys[i], counter)); });
    for_each_padded(n_cases_, [=](std::size_t i) { values[i] = -mean * portable_log(values[i]); });
}

template <Isa isa>
void ContactSampler::draw_periods(IsaTag<isa> tag) {
    const double hazard = model_.transmission_hazard();
    double* periods = periods_.data();
    if (model_.recovery_hazard() == 0 || model_.is_generational()) {
        std::fill_n(thresholds_.data(), n_cases_, threshold_at(rough_exposure(exposure_of(0))));
        return;
    }
    draw_exponential_of_each(tag, counter::period, periods, 1 / model_.recovery_hazard());
    if (model_.is_discrete()) {
        for_each_padded(n_cases_, [=](std::size_t i) { periods[i] = std::floor(periods[i]) + 1; });
    }
    for_each_padded<n_lanes>(n_cases_, [=, exposures = rough_exposures_.data()](std::size_t i) {
        exposures[i] = rough_exposure(hazard * periods[i]);
    });
    set_thresholds();
}

template <Isa isa>
void ContactSampler::draw_stage_exponentials(IsaTag<isa> tag) {
    if (!paths_) {
        draw_exponential_of_each(tag, counter::period, period_exponentials_.data());
        if (model_.has_latency()) {
            draw_exponential_of_each(tag, counter::latency, latency_exponentials_.data());
        }
    }
}

[[gnu::noinline]] void ContactSampler::draw_courses() {
    if (paths_) {
        paths_->draw_all({nodes_.data(), n_cases_}, keys_.data());
    }
    for (std::size_t i = 0; i < n_cases_; ++i) {
        const Course& course = courses_[i] =
            state_.course_of(nodes_[i], keys_[i], infected_[i], paths_ ? (*paths_)[i] : Path(),
                             {latency_exponentials_[i], period_exponentials_[i]});
        keys_[i] = course.key;
        rough_exposures_[i] = rough_exposure(course.exposure);
        if (model_.attempts() > 0 ? course.last_age == 0 : course.exposure == 0) {
            n_edges_[i] = 0;
        }
    }
}

void ContactSampler::set_thresholds() {
    const float* exposures = rough_exposures_.data();
    for_each_padded<n_lanes>(n_cases_, [=, thresholds = thresholds_.data()](std::size_t i) {
        thresholds[i] = threshold_at(exposures[i]);
    });
}

double ContactSampler::exposure_of(Node i) const {
    return is_plain_ ? model_.transmission_hazard() * periods_[i] : courses_[i].exposure;
}

Node ContactSampler::owner_of(std::size_t block) const {
    return block < n_cases_ ? static_cast<Node>(block) : owners_[block];
}

void ContactSampler::add_later_blocks() {
    std::size_t n_edges = 0;
    for (const Node i : wide_cases_) {
        if (is_streamed(n_edges_[i], exposure_of(i))) {
            hubs_.push_back(i);
            n_edges_[i] = 0;
        }
        n_edges += n_edges_[i];
        if (n_edges > batch_budget) {
            n_cases_ = n_blocks_ = i + 1;
            break;
        }
    }
    if (const std::size_t most = n_cases_ + n_edges / n_lanes; most + n_lanes > keys_.size()) {
        make_room_for_blocks(most);
    }
    for (const Node i : wide_cases_) {
        for (Node first = n_lanes; i < n_cases_ && first < n_edges_[i]; first += n_lanes) {
            const std::size_t block = n_blocks_++;
            owners_[block] = i;
            keys_[block] = block_key(keys_[i], first);
            rows_[block] = rows_[i] + first;
            n_edges_[block] = n_edges_[i] - first;
            thresholds_[block] = thresholds_[i];
        }
    }
}

// The first and last chosen places of a group's rows, and the degrees of as many cases of the next
// batch. Spread among the arithmetic, these misses cost little.
template <class Item>
void ContactSampler::fetch_ahead(std::size_t first, std::span<const Item> upcoming) const {
    const Graph& graph = state_.graph();
    for (std::size_t block = first; block < std::min(first + Coins::group, n_blocks_); ++block) {
        const Mask chosen = static_cast<Mask>(transmitting_[block]) & first_lanes(n_edges_[block]);
        // With none chosen it fetches the first row again, which costs less than a branch.
        const Node* row = rows_[block * static_cast<std::size_t>(chosen != 0)];
        prefetch_beyond(row, std::countr_zero(chosen | 1U << n_lanes) % n_lanes);
        prefetch_beyond(row, std::bit_width(chosen | 1) - 1);
        if (block < upcoming.size()) {
            graph.prefetch_degree(node_of(upcoming[block]));
        }
    }
}

template <Isa isa, class Item>
void ContactSampler::flip_edges(IsaTag<isa> tag, std::span<const Item> upcoming) {
    const std::size_t n_blocks = n_blocks_;
    const Node* n_edges = n_edges_.data();
    std::uint64_t* transmitting = transmitting_.data();
    const auto settle = [this](std::size_t block) {
        const double exposure = block < n_blocks_ ? exposure_of(owner_of(block)) : 0;
        return flip_block(keys_[block], portable_exp(-exposure));
    };
    foreseen_ = upcoming.empty() ? nullptr : upcoming.data();
    coins_.toss(tag, 0, keys_.data());
    for (std::size_t first = 0; first < n_blocks; first += Coins::group) {
        // One group ahead, since a vector cannot be read at once from words that were just written.
        if (first + Coins::group < n_blocks) {
            coins_.toss(tag, first + Coins::group, keys_.data());
        }
        coins_.compare(first, thresholds_.data(), settle, transmitting);
        if (fetches_ahead_) {
            fetch_ahead(first, upcoming);
        }
    }
    for_each_padded(n_blocks, [=](std::size_t i) { transmitting[i] &= first_lanes(n_edges[i]); });
}

// Where most edges are far lighter than the heaviest, most of those chosen would be thinned out.
template <Isa isa>
void ContactSampler::drop_light_edges(IsaTag<isa> tag) {
    const Graph& graph = state_.graph();
    const Adjacency arcs = graph.adjacency();
    const double susceptibility = state_.scenario().max_susceptibility();
    for (std::size_t block = 0; block < n_blocks_; ++block) {
        const Course& course = courses_[owner_of(block)];
        const std::uint64_t first = graph.arc_number(rows_[block]);
        if (first + n_lanes <= arcs.entries.size()) {
            const double bound = course.hazard * (course.strength * susceptibility);
            transmitting_[block] &= coins_.heavy_enough(tag, block, bound, arcs.weights + first);
        }
    }
}

template <bool timed, Isa isa>
void ContactSampler::read_targets(IsaTag<isa> tag, const NodeSet& ignored) {
    const std::uint64_t* transmitting = transmitting_.data();
    const Node* const* rows = rows_.data();
    Node* targets = targets_.data();
    std::uint32_t* edges = edges_.data();
    const std::size_t n_blocks = n_blocks_;
    std::size_t count = 0;
    const auto list_edges = [&](std::size_t block) {
        return list_lanes(tag, static_cast<Mask>(transmitting[block]),
                          static_cast<std::uint32_t>(block * n_lanes), edges + count);
    };
    if constexpr (has_wide_vectors(isa)) {
        if (!fetches_ahead_ || chose_many_) {
            for (std::size_t block = 0; block < n_blocks; ++block) {
                if constexpr (timed) {
                    list_edges(block);
                }
                count += compress(tag, static_cast<Mask>(transmitting[block]), rows[block],
                                  targets + count);
            }
            n_contacts_ = count;
            return;
        }
    }
    // Only the chosen places are read, so a case that infects nobody costs no wait for its row.
    for (std::size_t block = 0; block < n_blocks; ++block) {
        count += list_edges(block);
    }
    const std::uint32_t* words = ignored.words();
    const auto read = [=](std::size_t i) {
        return targets[i] = rows[edges[i] / n_lanes][edges[i] % n_lanes];
    };
    if (!fetches_ahead_) {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < count; ++i) {
            read(i);
        }
    } else {
        for (std::size_t i = 0; i < count; ++i) {
            prefetch(words + read(i) / 32);
        }
    }
    n_contacts_ = count;
}

template <bool timed, Isa isa>
void ContactSampler::drop_ignored(IsaTag<isa> tag, const NodeSet& ignored) {
    Node* targets = targets_.data();
    std::uint32_t* edges = edges_.data();
    const std::size_t count = n_contacts_;
    std::size_t n_kept = 0;
    if constexpr (has_wide_vectors(isa)) {
        for (std::size_t i = 0; i < count; i += n_lanes) {
            const Mask kept =
                with_clear_bit(tag, first_lanes(count - i), targets + i, ignored.words());
            if constexpr (timed) {
                compress(tag, kept, edges + i, edges + n_kept);
            }
            n_kept += compress(tag, kept, targets + i, targets + n_kept);
        }
    } else if constexpr (timed) {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < count; ++i) {
            const Node target = targets[n_kept] = targets[i];
            edges[n_kept] = edges[i];
            n_kept += ignored.contains(target) ? 0 : 1;
        }
    } else {
        return;  // the caller's own test of each target costs no more
    }
    n_contacts_ = n_kept;
}

void ContactSampler::make_attempts() {
    const std::size_t attempts = model_.attempts();
    n_cases_ = std::min(n_cases_, batch_budget / attempts + 1);
    if (n_cases_ * attempts > targets_.size()) {
        make_room_for_contacts(n_cases_ * attempts);
    }
    Node* __restrict slots = targets_.data();
    std::uint32_t* __restrict edges = edges_.data();
    std::size_t count = 0;
    for (Node i = 0, n_cases = static_cast<Node>(n_cases_); i < n_cases; ++i) {
        const Key key = keys_[i];
        const Node degree = n_edges_[i];
        for (std::size_t attempt = 0; attempt < attempts && degree > 0; ++attempt, ++count) {
            slots[count] =
                static_cast<Node>(to_index(draw(key, counter::attempts + attempt), degree));
            edges[count] = i * n_lanes;
            prefetch(rows_[i] + slots[count]);
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        slots[i] = rows_[edges[i] / n_lanes][slots[i]];
    }
    n_contacts_ = count;
}

template <Isa isa>
void ContactSampler::draw_exponentials(IsaTag<isa> tag) {
    const std::size_t count = n_contacts_;
    const std::uint32_t* edges = edges_.data();
    const Key* __restrict block_keys = keys_.data();
    Key* __restrict keys = edge_keys_.data();
    std::uint64_t* __restrict coins = edge_coins_.data();
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t block = edges[i] / n_lanes;
        const std::size_t lane = edges[i] % n_lanes;
        keys[i] = skip_draws(block_keys[block], lane);
        coins[i] = coins_.coin(block, lane);
    }
    double* values = exponentials_.data();
    for_each_draw(tag, count, [=](std::size_t i) {
        values[i] = uniform_of(coins[i], draw(keys[i], counter::fine_bits));
    });
    for_each_padded(count, [=](std::size_t i) { values[i] = -portable_log(values[i]); });
}

// Turns the exponential into the model's own hazard, and keeps the contact if the case gets there.
void ContactSampler::add_contact(Node source, const Node* arc, Node target, double exponential) {
    if (!is_plain_) {
        exponential /= state_.factor_on(courses_[source], arc, target);
        if (!state_.gets_to(courses_[source], exponential)) {
            return;
        }
    }
    if (n_contacts_ == targets_.size()) {
        make_room_for_contacts(n_contacts_);
    }
    targets_[n_contacts_] = target;
    edges_[n_contacts_] = source * n_lanes;
    exponentials_[n_contacts_++] = exponential;
}

[[gnu::noinline]] void ContactSampler::weigh_contacts() {
    const std::size_t count = std::exchange(n_contacts_, 0);
    for (std::size_t i = 0; i < count; ++i) {
        const Node block = edges_[i] / n_lanes;
        add_contact(owner_of(block), rows_[block] + edges_[i] % n_lanes, targets_[i],
                    exponentials_[i]);
    }
}

[[gnu::noinline]] void ContactSampler::stream_hub_contacts(const NodeSet& ignored) {
    for (const Node i : hubs_) {
        stream_contacts(state_.graph(), nodes_[i], keys_[i], exposure_of(i),
                        [&](const Node* arc, Node target, double exponential) {
                            pacer_.advance(1);
                            if (!ignored.contains(target)) {
                                add_contact(i, arc, target, exponential);
                            }
                        });
    }
}

template <bool timed, Isa isa, class Item>
void ContactSampler::find_contacts(IsaTag<isa> tag, std::span<const Item> cases,
                                   const NodeSet& ignored) {
    is_plain_ = state_.is_plain();
    hubs_.clear();
    n_contacts_ = 0;
    load_batch(tag, cases);
    if (!is_plain_) {
        draw_stage_exponentials(tag);
        draw_courses();
        set_thresholds();
    } else if (model_.attempts() == 0) {
        draw_periods(tag);
    }
    if (model_.attempts() > 0) {
        make_attempts();
    } else if (model_.transmission_hazard() > 0) {
        add_later_blocks();
        flip_edges(tag, cases.subspan(n_cases_));
        if (const Graph& graph = state_.graph();
            timed && graph.is_weighted() && graph.max_weight() > 2 * graph.mean_weight()) {
            drop_light_edges(tag);
        }
        read_targets<timed>(tag, ignored);
        chose_many_ = n_contacts_ > 3 * n_blocks_;
    }
    pacer_.advance(n_blocks_ + n_contacts_);
    drop_ignored<timed>(tag, ignored);
    if (timed && model_.attempts() == 0 && !(is_plain_ && model_.is_generational())) {
        draw_exponentials(tag);
        if (!is_plain_) {
            weigh_contacts();
        }
    }
    if (!hubs_.empty()) {
        stream_hub_contacts(ignored);
    }
}

void ContactSampler::schedule(double* recovered, ContactList& contacts) {
    std::iota(owners_.begin(), owners_.begin() + n_cases_, 0);
    const std::size_t count = n_contacts_;
    double* __restrict delays = exponentials_.data();
    const double mean = 1 / model_.transmission_hazard();
    if (model_.is_generational()) {
        std::fill_n(delays, count, 1.0);
    } else if (model_.is_discrete()) {
        for_each_padded(count,
                        [=](std::size_t i) { delays[i] = std::floor(delays[i] * mean) + 1; });
    } else {
        for_each_padded(count, [=](std::size_t i) { delays[i] *= mean; });
    }

    const std::uint32_t* edges = edges_.data();
    const Node* owners = owners_.data();
    const Node* nodes = nodes_.data();
    const double* infected = infected_.data();
    const double* periods = periods_.data();
    const auto contact = [=](std::size_t i) {
        const Node source = owners[edges[i] / n_lanes];
        // Rounding must not carry a contact past its source's recovery.
        const double delay = std::min(delays[i], periods[source]);
        return std::pair(infected[source] + delay, nodes[source]);
    };
    append_contacts(targets(), contact, contacts);
    for_each_padded(n_cases_, [=](std::size_t i) { recovered[i] = infected[i] + periods[i]; });
}

void ContactSampler::schedule_courses(double* recovered, ContactList& contacts) {
    const auto contact = [this](std::size_t i) {
        const Node source = edges_[i] / n_lanes;
        const double time = state_.first_contact_time(courses_[source], exponentials_[i]);
        return std::pair(time, nodes_[source]);
    };
    append_contacts(targets(), contact, contacts);
    for (std::size_t i = 0; i < n_cases_; ++i) {
        recovered[i] = courses_[i].recovered;
    }
}

std::size_t ContactSampler::draw_targets(std::span<const Node> cases, const NodeSet& ignored) {
    // Thinning needs the waits, although nobody needs the times.
    if (state_.thins()) {
        dispatch(isa_, [&](auto isa) { find_contacts<true>(isa, cases, ignored); });
    } else {
        dispatch(isa_, [&](auto isa) { find_contacts<false>(isa, cases, ignored); });
    }
    return n_cases_;
}

std::size_t ContactSampler::draw_timed(std::span<const Infection> cases, const NodeSet& ignored,
                                       double* recovered, ContactList& contacts) {
    dispatch(isa_, [&](auto isa) {
        find_contacts<true>(isa, cases, ignored);
        if (is_plain_) {
            schedule(recovered, contacts);
        }
    });
    if (!is_plain_) {
        schedule_courses(recovered, contacts);
    }
    return n_cases_;
}

}  // namespace epinet
