#include "epinet/engines/contacts.hpp"

#include <algorithm>
#include <cmath>

#include "epinet/engines/coins.hpp"

namespace epinet {
namespace {

// A node with more neighbours than this, and less hazard on each, draws its few contacts directly
// instead of flipping a coin per edge. Changing either number changes what a seed gives.
constexpr Node hub_degree = 128;
constexpr double hub_hazard = 1.0 / 64;

// A batch ends early once it holds this many contacts, which bounds memory on dense graphs.
constexpr std::size_t contact_budget = std::size_t{1} << 16;

[[gnu::noinline]] std::uint32_t settle_ties(std::uint32_t tied, Key key, std::uint32_t first,
                                            double escape) {
    std::uint32_t transmitting = 0;
    for (std::uint32_t i = 0; i < coin_block; ++i) {
        if (((tied >> i) & 1) != 0 && edge_uniform(key, first + i) > escape) {
            transmitting |= 1U << i;
        }
    }
    return transmitting;
}

}  // namespace

ContactSampler::ContactSampler(const Scenario& scenario)
    : graph_(scenario.graph()), model_(scenario.model()), isa_(scenario.conditions().isa) {
    // These stand unless the period is random.
    const double hazard = model_.transmission_hazard();
    const double period = model_.is_generational() ? 1 : never;
    const double escape = hazard == 0 ? 1 : portable_exp(-hazard * period);
    periods_.fill(period);
    escapes_.fill(escape);
    thresholds_.fill(coin_threshold(escape));
    make_room(batch_size * coin_block);
}

[[gnu::noinline]] void ContactSampler::make_room(std::size_t n_contacts) {
    room_ = std::max(n_contacts, 2 * room_);
    const std::size_t size = room_ + coin_block;
    sources_.resize(size);
    slots_.resize(size);
    targets_.resize(size);
    source_keys_.resize(size);
    delays_.resize(size);
}

void ContactSampler::load_batch(Key run_key, std::span<const Node> cases) {
    n_cases_ = std::min(cases.size(), batch_size);
    for (std::size_t i = 0; i < n_cases_; ++i) {
        const std::span<const Node> row = graph_.neighbours(cases[i]);
        rows_[i] = row.data();
        degrees_[i] = static_cast<Node>(row.size());
        keys_[i] = cases[i];
    }
    const std::size_t count = padded(n_cases_);
    for (std::size_t i = 0; i < count; ++i) {
        keys_[i] = draw(run_key, keys_[i]);
    }
}

void ContactSampler::draw_periods() {
    const double mean = 1 / model_.recovery_hazard();
    const double hazard = model_.transmission_hazard();
    const std::size_t count = padded(n_cases_);
    for (std::size_t i = 0; i < count; ++i) {
        periods_[i] = mean * to_exponential(draw(keys_[i], counter::period));
    }
    if (model_.is_discrete()) {
        for (std::size_t i = 0; i < count; ++i) {
            periods_[i] = std::floor(periods_[i]) + 1;
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        escapes_[i] = portable_exp(-hazard * periods_[i]);
    }
    for (std::size_t i = 0; i < count; ++i) {
        thresholds_[i] = coin_threshold(escapes_[i]);
    }
}

template <Isa isa>
void ContactSampler::flip_edges(IsaTag<isa> tag, std::span<const Node> upcoming) {
    std::size_t count = 0;
    const auto flip_block = [&](Node source, std::uint32_t first, std::uint32_t width) {
        const Key key = keys_[source];
        auto [transmitting, tied] = flip_coins(tag, key, first, thresholds_[source]);
        if (tied != 0) [[unlikely]] {
            transmitting |= settle_ties(tied, key, first, escapes_[source]);
        }
        transmitting &= (1U << width) - 1;
        std::fill_n(sources_.data() + count, coin_block, source);
        count += store_slots(tag, transmitting, first, slots_.data() + count);
    };

    for (Node source = 0; source < n_cases_; ++source) {
        const Node degree = degrees_[source];
        prefetch(rows_[source]);
        prefetch(rows_[source] + degree);
        if (source < upcoming.size()) {
            graph_.prefetch_degree(upcoming[source]);
        }
        if (degree <= coin_block) [[likely]] {
            flip_block(source, 0, degree);
            continue;
        }
        if (degree > hub_degree && model_.transmission_hazard() * periods_[source] < hub_hazard) {
            hubs_.push_back(source);
            continue;
        }
        // Also leaves room for one block from each case still to come.
        if (const std::size_t needed = count + degree + batch_size * coin_block; needed > room_) {
            make_room(needed);
        }
        for (std::uint32_t first = 0; first < degree; first += coin_block) {
            flip_block(source, first, std::min(degree - first, coin_block));
        }
        pacer_.advance(degree);
        if (count > contact_budget) {
            n_cases_ = source + 1;
        }
    }
    n_contacts_ = count;
}

void ContactSampler::make_attempts() {
    const std::size_t attempts = model_.attempts();
    n_cases_ = std::min(n_cases_, contact_budget / attempts + 1);
    if (n_cases_ * attempts > room_) {
        make_room(n_cases_ * attempts);
    }
    std::size_t count = 0;
    for (Node source = 0; source < n_cases_; ++source) {
        const Node degree = degrees_[source];
        for (std::size_t attempt = 0; attempt < attempts && degree > 0; ++attempt) {
            const auto slot = to_index(draw(keys_[source], counter::attempts + attempt), degree);
            prefetch(rows_[source] + slot);
            sources_[count] = source;
            slots_[count++] = static_cast<std::uint32_t>(slot);
        }
    }
    n_contacts_ = count;
}

template <Isa isa>
void ContactSampler::pick_slots(IsaTag<isa> tag, Key run_key, std::span<const Node> cases) {
    load_batch(run_key, cases);
    hubs_.clear();
    n_contacts_ = 0;
    if (model_.recovery_hazard() > 0 && !model_.is_generational()) {
        draw_periods();
    }
    if (model_.attempts() > 0) {
        make_attempts();
    } else if (model_.transmission_hazard() > 0) {
        flip_edges(tag, cases.subspan(n_cases_));
    }
    pacer_.advance(n_cases_ + n_contacts_);
}

double ContactSampler::to_delay(double exponential, std::size_t source) const {
    const double wait = exponential * (1 / model_.transmission_hazard());
    // Rounding must not carry a contact past its source's recovery.
    return std::min(model_.is_discrete() ? std::floor(wait) + 1 : wait, periods_[source]);
}

void ContactSampler::draw_delays() {
    double* delays = delays_.data();
    if (model_.is_generational()) {
        std::fill_n(delays, n_contacts_, 1.0);
        return;
    }
    Key* keys = source_keys_.data();
    std::uint32_t* slots = slots_.data();
    std::fill_n(keys + n_contacts_, lanes, 0);
    std::fill_n(slots + n_contacts_, lanes, 0);
    const std::size_t count = padded(n_contacts_);
#pragma omp simd simdlen(lanes)
    for (std::size_t i = 0; i < count; ++i) {
        delays[i] = -portable_log(edge_uniform(keys[i], slots[i]));
    }
    for (std::size_t i = 0; i < n_contacts_; ++i) {
        delays[i] = to_delay(delays[i], sources_[i]);
    }
}

// The Poisson processes of a node's edges add up to one, whose events each pick an edge at random.
// An edge picked twice does no harm, since only its first contact can infect.
[[gnu::noinline]] void ContactSampler::stream_hub_contacts(const NodeSet* ignored) {
    for (const Node source : hubs_) {
        const Node degree = degrees_[source];
        const double exposure = model_.transmission_hazard() * periods_[source];
        Stream random(draw(keys_[source], counter::contact_stream));
        double elapsed = random.exponential() / degree;
        while (elapsed < exposure) {
            if (n_contacts_ == room_) {
                make_room(n_contacts_ + 1);
            }
            const Node target = rows_[source][random.below(degree)];
            if (ignored == nullptr || !ignored->contains(target)) {
                sources_[n_contacts_] = source;
                targets_[n_contacts_] = target;
                delays_[n_contacts_++] = to_delay(elapsed, source);
            }
            elapsed += random.exponential() / degree;
            pacer_.advance(1);
        }
    }
}

std::size_t ContactSampler::draw_targets(Key run_key, std::span<const Node> cases) {
    dispatch(isa_, [this, run_key, cases](auto isa) {
        pick_slots(isa, run_key, cases);
        for (std::size_t i = 0; i < n_contacts_; ++i) {
            targets_[i] = rows_[sources_[i]][slots_[i]];
        }
    });
    stream_hub_contacts(nullptr);
    return n_cases_;
}

std::size_t ContactSampler::draw_timed(Key run_key, std::span<const Node> cases,
                                       const NodeSet& ignored) {
    dispatch(isa_, [this, run_key, cases, &ignored](auto isa) {
        pick_slots(isa, run_key, cases);
        const std::size_t count = n_contacts_;
        for (std::size_t i = 0; i < count; ++i) {
            targets_[i] = rows_[sources_[i]][slots_[i]];
        }
        std::size_t kept = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const Node source = sources_[i];
            const Node target = targets_[i];
            sources_[kept] = source;
            targets_[kept] = target;
            slots_[kept] = slots_[i];
            source_keys_[kept] = keys_[source];
            kept += ignored.contains(target) ? 0 : 1;
        }
        n_contacts_ = kept;
        draw_delays();
    });
    stream_hub_contacts(&ignored);
    return n_cases_;
}

}  // namespace epinet
