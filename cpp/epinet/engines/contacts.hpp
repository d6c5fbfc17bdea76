// The transmitting contacts of cases: whom each would infect if they were susceptible, and after
// what delay. They depend on the run and the node alone, not on when the node is infected, so an
// outbreak is a search through one fixed random graph, and every engine sees the same one.
//
// Cases are taken in batches, one stage at a time. The arithmetic then vectorises, and the cache
// misses of many cases overlap.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "epinet/engines/scenario.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class ContactSampler {
public:
    explicit ContactSampler(const Scenario& scenario);

    // Both take as many of `cases` as make a batch, from the front, and return that number.
    // This one fills targets().
    std::size_t draw_targets(Key run_key, std::span<const Node> cases);
    // This one fills all four views, and leaves out the targets that are in `ignored`.
    std::size_t draw_timed(Key run_key, std::span<const Node> cases, const NodeSet& ignored);

    // One entry per contact. A source is a position in the batch.
    [[nodiscard]] std::span<const Node> targets() const { return {targets_.data(), n_contacts_}; }
    [[nodiscard]] std::span<const Node> sources() const { return {sources_.data(), n_contacts_}; }
    [[nodiscard]] std::span<const double> delays() const { return {delays_.data(), n_contacts_}; }
    // One entry per case.
    [[nodiscard]] std::span<const double> periods() const { return {periods_.data(), n_cases_}; }

private:
    static constexpr std::size_t batch_size = 128;
    // Vector loops run on to a multiple of this, which spares them a scalar tail.
    static constexpr std::size_t lanes = 8;

    static std::size_t padded(std::size_t count) { return (count + lanes - 1) / lanes * lanes; }

    template <Isa isa>
    void pick_slots(IsaTag<isa> tag, Key run_key, std::span<const Node> cases);
    void load_batch(Key run_key, std::span<const Node> cases);
    void draw_periods();
    template <Isa isa>
    void flip_edges(IsaTag<isa> tag, std::span<const Node> upcoming);
    void make_attempts();
    void draw_delays();
    void stream_hub_contacts(const NodeSet* ignored);
    [[nodiscard]] double to_delay(double exponential, std::size_t source) const;
    void make_room(std::size_t n_contacts);

    Graph graph_;
    Model model_;
    Isa isa_;
    Pacer pacer_;

    std::size_t n_cases_ = 0;
    std::array<const Node*, batch_size> rows_{};
    std::array<Node, batch_size> degrees_{};
    alignas(64) std::array<Key, batch_size> keys_{};
    alignas(64) std::array<double, batch_size> periods_{};
    alignas(64) std::array<double, batch_size> escapes_{};
    alignas(64) std::array<std::int32_t, batch_size> thresholds_{};
    Buffer<Node> hubs_;

    std::size_t n_contacts_ = 0;
    std::size_t room_ = 0;
    Buffer<Node> sources_;
    Buffer<std::uint32_t> slots_;
    Buffer<Node> targets_;
    Buffer<Key> source_keys_;
    Buffer<double> delays_;
};

}  // namespace epinet
