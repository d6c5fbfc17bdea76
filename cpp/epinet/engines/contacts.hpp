// The transmitting contacts of cases: whom each would infect if they were susceptible, and after
// what delay. They depend on the run and the node alone, not on when the node is infected, so an
// outbreak is a search through one fixed random graph, and every engine sees the same one.
//
// Cases are taken in batches, one stage at a time. The arithmetic then vectorises, and the cache
// misses of many cases overlap. Where edges differ in their hazard, contacts are drawn as if each
// had the greatest, and then thinned out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "epinet/engines/coins.hpp"
#include "epinet/engines/contact_list.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class ContactSampler {
public:
    explicit ContactSampler(const RunState& state);

    // Both take as many of `cases` as make a batch, from the front, and return that number.
    // Contacts with nodes in `ignored` are left out, though draw_targets may keep some. All arrays
    // must end in a Buffer's slack.
    std::size_t draw_targets(std::span<const Node> cases, const NodeSet& ignored);
    [[nodiscard]] std::span<const Node> targets() const { return {targets_.data(), n_contacts_}; }

    // Writes when the cases recover, and appends to `contacts`.
    std::size_t draw_timed(std::span<const Infection> cases, const NodeSet& ignored,
                           double* recovered, ContactList& contacts);

private:
    static constexpr std::size_t batch_size = 128;

    // An item is a Node or an Infection.
    template <bool timed, Isa isa, class Item>
    EPINET_KERNEL void find_contacts(IsaTag<isa> tag, std::span<const Item> cases,
                                     const NodeSet& ignored);
    template <Isa isa, class Item>
    EPINET_KERNEL void load_batch(IsaTag<isa> tag, std::span<const Item> cases);
    template <Isa isa>
    EPINET_KERNEL void draw_periods(IsaTag<isa> tag);
    template <Isa isa>
    EPINET_KERNEL void draw_exponential_of_each(IsaTag<isa> tag, std::uint64_t counter,
                                                double* values, double mean = 1);
    template <Isa isa>
    EPINET_KERNEL void draw_stage_exponentials(IsaTag<isa> tag);
    void draw_courses();
    EPINET_KERNEL void set_thresholds();
    [[nodiscard]] double exposure_of(Node i) const;
    [[nodiscard]] Node owner_of(std::size_t block) const;
    void add_later_blocks();
    template <class Item>
    EPINET_KERNEL void fetch_ahead(std::size_t first, std::span<const Item> upcoming) const;
    template <Isa isa, class Item>
    EPINET_KERNEL void flip_edges(IsaTag<isa> tag, std::span<const Item> upcoming);
    template <Isa isa>
    EPINET_KERNEL void drop_light_edges(IsaTag<isa> tag);
    template <bool timed, Isa isa>
    EPINET_KERNEL void read_targets(IsaTag<isa> tag, const NodeSet& ignored);
    void make_attempts();
    template <bool timed, Isa isa>
    EPINET_KERNEL void drop_ignored(IsaTag<isa> tag, const NodeSet& ignored);
    template <Isa isa>
    EPINET_KERNEL void draw_exponentials(IsaTag<isa> tag);
    void stream_hub_contacts(const NodeSet& ignored);
    void weigh_contacts();
    void add_contact(Node source, const Node* arc, Node target, double exponential);
    EPINET_KERNEL void schedule(double* recovered, ContactList& contacts);
    void schedule_courses(double* recovered, ContactList& contacts);
    void make_room_for_blocks(std::size_t count);
    void make_room_for_contacts(std::size_t count);

    const RunState& state_;
    const Model& model_;
    Isa isa_;
    Pacer pacer_;

    bool fetches_ahead_ = false;
    const void* foreseen_ = nullptr;  // the cases whose degrees the last batch has fetched
    std::size_t n_cases_ = 0;
    Buffer<Node> nodes_;
    Buffer<double> infected_;  // all 0 if nobody needs the times
    bool is_plain_ = true;
    Buffer<double> periods_;  // if plain
    // If not.
    Buffer<double> latency_exponentials_;
    Buffer<double> period_exponentials_;
    Buffer<Course> courses_;

    Buffer<float> rough_exposures_;
    std::unique_ptr<PathSampler> paths_;
    Buffer<Node> wide_cases_;  // those with more than one block
    Buffer<Node> hubs_;

    // Block i is the first of case i. Later blocks follow those of all the cases.
    std::size_t n_blocks_ = 0;
    Buffer<Node> owners_;
    Buffer<Key> keys_;
    Buffer<const Node*> rows_;
    Buffer<Node> n_edges_;  // from the start of the block to the end of the row
    Buffer<std::uint64_t> thresholds_;
    Coins coins_;
    Buffer<std::uint64_t> transmitting_;

    std::size_t n_contacts_ = 0;
    bool chose_many_ = false;  // in the last batch, so that whole rows are best read at once
    Buffer<Node> targets_;
    Buffer<std::uint32_t> edges_;  // 16 * block + lane
    Buffer<Key> edge_keys_;
    Buffer<std::uint64_t> edge_coins_;  // as wide as the keys, to share their vectors
    Buffer<double> exponentials_;       // the delays, in units of the hazard
};

}  // namespace epinet
