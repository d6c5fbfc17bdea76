#include "epinet/engines/contacts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <utility>

#include "epinet/engines/coins.hpp"
#include "epinet/engines/contact_stream.hpp"

namespace epinet {
namespace {

// A batch ends early once it has this many edges or attempts, which bounds memory.
constexpr std::size_t batch_budget = std::size_t{1} << 15;

constexpr std::size_t rows_ahead = 16;

}  // namespace

ContactSampler::ContactSampler(const RunState& state)
    : state_(state),
      model_(state.scenario().model()),
      isa_(state.scenario().conditions().isa),
      periods_(batch_size),
      courses_(batch_size),
      paths_(state.make_path_sampler()),
      wide_cases_(batch_size) {
    std::ranges::fill(periods_, model_.is_generational() ? 1 : never);  // unless they are random
    make_room_for_blocks(2 * batch_size);
}

[[gnu::noinline]] void ContactSampler::make_room_for_blocks(std::size_t count) {
    const auto grow = [count](auto& buffer) {
        const std::size_t before = buffer.size();
        buffer.resize(2 * count + rows_ahead);
        std::fill(buffer.begin() + before, buffer.end(),
                  typename std::decay_t<decltype(buffer)>::value_type{});
    };
    grow(owners_);
    grow(keys_);
    grow(rows_);
    grow(n_edges_);
    grow(escapes_);
    grow(transmitting_);
    make_room_for_contacts(count * n_lanes);
}

[[gnu::noinline]] void ContactSampler::make_room_for_contacts(std::size_t count) {
    const std::size_t size = std::max(2 * count, targets_.size());
    targets_.resize(size);
    edges_.resize(size);
    edge_keys_.resize(size);
    edge_lanes_.resize(size);
    exponentials_.resize(size);
}

template <Isa isa>
void ContactSampler::load_batch(IsaTag<isa> tag, std::span<const Node> cases) {
    const std::size_t count = n_cases_ = n_blocks_ = std::min(cases.size(), batch_size);
    const Node** __restrict rows = rows_.data();
    Node* __restrict n_edges = n_edges_.data();
    Key* __restrict keys = keys_.data();
    Node* __restrict wide_end = wide_cases_.data();
    const auto load_rows = [&](const auto& row_of) {
        for (Node i = 0; i < count; ++i) {
            const std::span<const Node> row = row_of(cases[i]);
            rows[i] = row.data();
            n_edges[i] = static_cast<Node>(row.size());
            keys[i] = cases[i];
            *wide_end = i;
            wide_end += row.size() > n_lanes ? 1 : 0;
        }
    };
    state_.graph().with_rows(load_rows);
    wide_cases_.resize(static_cast<std::size_t>(wide_end - wide_cases_.data()));
    for (std::size_t i = 0; i < std::min(count, rows_ahead); ++i) {
        prefetch(rows[i]);
        prefetch_beyond(rows[i], n_lanes - 1);
    }
    for_each_draw(tag, count,
                  [=, run_key = state_.key()](std::size_t i) { keys[i] = draw(run_key, keys[i]); });
}

template <Isa isa>
void ContactSampler::draw_periods(IsaTag<isa> tag) {
    const double hazard = model_.transmission_hazard();
    const Key* keys = keys_.data();
    double* periods = periods_.data();
    double* escapes = escapes_.data();
    if (model_.recovery_hazard() == 0 || model_.is_generational()) {
        const double escape = hazard == 0 ? 1 : portable_exp(-hazard * periods[0]);
        for_each_padded(n_cases_, [=](std::size_t i) { escapes[i] = escape; });
        return;
    }
    for_each_draw(tag, n_cases_,
                  [=](std::size_t i) { periods[i] = to_uniform(draw(keys[i], counter::period)); });
    for_each_padded(n_cases_, [=, mean = 1 / model_.recovery_hazard()](std::size_t i) {
        periods[i] = -mean * portable_log(periods[i]);
    });
    if (model_.is_discrete()) {
        for_each_padded(n_cases_, [=](std::size_t i) { periods[i] = std::floor(periods[i]) + 1; });
    }
    for_each_padded(n_cases_,
                    [=](std::size_t i) { escapes[i] = portable_exp(-hazard * periods[i]); });
}

// Leaves the logarithms of the escape probabilities.
[[gnu::noinline]] void ContactSampler::draw_courses(const double* infected) {
    if (paths_) {
        paths_->draw_all({cases_, n_cases_}, keys_.data());
    }
    for (std::size_t i = 0; i < n_cases_; ++i) {
        const Course& course = courses_[i] =
            state_.course_of(cases_[i], keys_[i], infected == nullptr ? 0 : infected[i],
                             paths_ ? (*paths_)[i] : Path());
        keys_[i] = course.key;
        escapes_[i] = -course.exposure;
        if (model_.attempts() > 0 ? course.last_age == 0 : course.exposure == 0) {
            n_edges_[i] = 0;
        }
    }
}

double ContactSampler::exposure_of(Node i) const {
    return is_plain_ ? model_.transmission_hazard() * periods_[i] : courses_[i].exposure;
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
    if (const std::size_t most = n_cases_ + n_edges / n_lanes; most + rows_ahead > keys_.size()) {
        make_room_for_blocks(most);
    }
    for (const Node i : wide_cases_) {
        for (Node first = n_lanes; i < n_cases_ && first < n_edges_[i]; first += n_lanes) {
            const std::size_t block = n_blocks_++;
            owners_[block] = i;
            keys_[block] = block_key(keys_[i], first);
            rows_[block] = rows_[i] + first;
            n_edges_[block] = n_edges_[i] - first;
            escapes_[block] = escapes_[i];
        }
    }
}

template <bool timed, Isa isa>
void ContactSampler::flip_edges(IsaTag<isa> tag, std::span<const Node> upcoming) {
    const Graph& graph = state_.graph();
    const std::size_t n_blocks = n_blocks_;
    std::uint64_t* transmitting = transmitting_.data();
    for (std::size_t first = 0; first < n_blocks; first += 8) {
        flip_blocks(tag, &keys_[first], &escapes_[first], transmitting + first);
        // Spread among the arithmetic, these misses cost nothing.
        for (std::size_t i = first; i < std::min(first + 8, upcoming.size()); ++i) {
            graph.prefetch_degree(upcoming[i]);
        }
    }
    for_each_padded(n_blocks, [=, n_edges = n_edges_.data()](std::size_t i) {
        transmitting[i] &= first_lanes(n_edges[i]);
    });

    const Node* const* rows = rows_.data();
    Node* targets = targets_.data();
    std::uint32_t* edges = edges_.data();
    std::size_t count = 0;
    for (std::size_t block = 0; block < n_blocks; ++block) {
        prefetch(rows[block + rows_ahead]);
        prefetch_beyond(rows[block + rows_ahead], n_lanes - 1);
        const auto chosen = static_cast<Mask>(transmitting[block]);
        if constexpr (timed) {
            count += compress_with_places(tag, chosen, rows[block],
                                          static_cast<std::uint32_t>(block * n_lanes),
                                          targets + count, edges + count);
        } else {
            count += compress(tag, chosen, rows[block], targets + count);
        }
    }
    n_contacts_ = count;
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

template <bool timed, Isa isa>
void ContactSampler::drop_ignored(IsaTag<isa> tag, const NodeSet& ignored) {
    Node* targets = targets_.data();
    std::uint32_t* edges = edges_.data();
    const std::size_t count = n_contacts_;
    std::size_t n_kept = 0;
    for (std::size_t i = 0; i < count; i += n_lanes) {
        const Mask kept = with_clear_bit(tag, first_lanes(count - i), targets + i, ignored.words());
        if constexpr (timed) {
            compress(tag, kept, edges + i, edges + n_kept);
        }
        n_kept += compress(tag, kept, targets + i, targets + n_kept);
    }
    n_contacts_ = n_kept;
}

template <Isa isa>
void ContactSampler::draw_exponentials(IsaTag<isa> tag) {
    const std::size_t count = n_contacts_;
    const std::uint32_t* edges = edges_.data();
    const Key* __restrict block_keys = keys_.data();
    Key* __restrict keys = edge_keys_.data();
    std::uint64_t* __restrict lanes = edge_lanes_.data();
    for (std::size_t i = 0; i < count; ++i) {
        keys[i] = block_keys[edges[i] / n_lanes];
        lanes[i] = edges[i] % n_lanes;
    }
    double* values = exponentials_.data();
    for_each_draw(tag, count, [=](std::size_t i) { values[i] = edge_uniform(keys[i], lanes[i]); });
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
        add_contact(block < n_cases_ ? block : owners_[block], rows_[block] + edges_[i] % n_lanes,
                    targets_[i], exponentials_[i]);
    }
}

[[gnu::noinline]] void ContactSampler::stream_hub_contacts(const NodeSet& ignored) {
    for (const Node i : hubs_) {
        stream_contacts(state_.graph(), cases_[i], keys_[i], exposure_of(i),
                        [&](const Node* arc, Node target, double exponential) {
                            pacer_.advance(1);
                            if (!ignored.contains(target)) {
                                add_contact(i, arc, target, exponential);
                            }
                        });
    }
}

template <bool timed, Isa isa>
void ContactSampler::find_contacts(IsaTag<isa> tag, std::span<const Node> cases,
                                   const double* infected, const NodeSet& ignored) {
    cases_ = cases.data();
    is_plain_ = state_.is_plain();
    hubs_.clear();
    n_contacts_ = 0;
    load_batch(tag, cases);
    if (!is_plain_) {
        draw_courses(infected);
        for_each_padded(n_cases_, [escapes = escapes_.data()](std::size_t i) {
            escapes[i] = portable_exp(escapes[i]);
        });
    } else if (model_.attempts() == 0) {
        draw_periods(tag);
    }
    if (model_.attempts() > 0) {
        make_attempts();
    } else if (model_.transmission_hazard() > 0) {
        add_later_blocks();
        flip_edges<timed>(tag, cases.subspan(n_cases_));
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

Cursor ContactSampler::append_targets(Infections& contacts) {
    const std::size_t before = contacts.size();
    contacts.resize(before + n_contacts_);
    std::copy_n(targets_.data(), n_contacts_, contacts.nodes.data() + before);
    return Cursor(contacts, before);
}

void ContactSampler::schedule(const double* infected, double* recovered, Infections& contacts) {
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

    const Cursor added = append_targets(contacts);
    double* __restrict times = added.times;
    Node* __restrict sources = added.sources;
    const std::uint32_t* edges = edges_.data();
    const Node* owners = owners_.data();
    const double* periods = periods_.data();
    const Node* cases = cases_;
    for (std::size_t i = 0; i < count; ++i) {
        const Node source = owners[edges[i] / n_lanes];
        // Rounding must not carry a contact past its source's recovery.
        times[i] = infected[source] + std::min(delays[i], periods[source]);
        sources[i] = cases[source];
    }
    for_each_padded(n_cases_, [=](std::size_t i) { recovered[i] = infected[i] + periods[i]; });
}

void ContactSampler::schedule_courses(double* recovered, Infections& contacts) {
    const Cursor added = append_targets(contacts);
    for (std::size_t i = 0; i < n_contacts_; ++i) {
        const Node source = edges_[i] / n_lanes;
        added.times[i] = state_.first_contact_time(courses_[source], exponentials_[i]);
        added.sources[i] = cases_[source];
    }
    for (std::size_t i = 0; i < n_cases_; ++i) {
        recovered[i] = courses_[i].recovered;
    }
}

std::size_t ContactSampler::draw_targets(std::span<const Node> cases, const NodeSet& ignored) {
    if (state_.thins()) {
        draw_timed(cases, nullptr, ignored, nullptr, nullptr);
    } else {
        dispatch(isa_, [&](auto isa) { find_contacts<false>(isa, cases, nullptr, ignored); });
    }
    return n_cases_;
}

std::size_t ContactSampler::draw_timed(std::span<const Node> cases, const double* infected,
                                       const NodeSet& ignored, double* recovered,
                                       Infections* contacts) {
    dispatch(isa_, [&](auto isa) {
        find_contacts<true>(isa, cases, infected, ignored);
        if (is_plain_) {
            schedule(infected, recovered, *contacts);
        }
    });
    if (!is_plain_ && contacts != nullptr) {
        schedule_courses(recovered, *contacts);
    }
    return n_cases_;
}

}  // namespace epinet
