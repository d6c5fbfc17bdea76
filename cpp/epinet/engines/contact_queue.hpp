// Contacts in order of time, at a nearly constant cost each: a calendar queue (Brown 1988). The
// near future is cut into buckets of a few contacts, and only the current one is kept in order.
// When the buckets run out, new ones are fitted to what is left.
#pragma once

#include <cstdint>
#include <vector>

#include "epinet/graph/rows.hpp"

namespace epinet {

struct Contact {
    double time;
    double factor;  // on the edge's hazard, if its next contact is still to be drawn; otherwise 0
    Node target;
    Node source;
    std::uint32_t lot;  // decides among simultaneous infectors
    std::uint32_t next = 0;
};

class ContactQueue {
public:
    void clear();
    void push(const Contact& contact);
    // Takes the first contact, unless there is none up to the time `until`.
    bool pop(double until, Contact& contact);

private:
    bool open_next_bucket();
    void lay_out_buckets();

    double start_ = 0;
    double buckets_per_time_ = 0;
    std::size_t n_opened_ = 0;
    std::vector<Contact> opened_;  // a heap
    // Each bucket, and the unused part of the pool, is a list that ends at place 0.
    Buffer<std::uint32_t> buckets_;
    Buffer<Contact> pool_;
    std::uint32_t unused_ = 0;
    Buffer<Contact> beyond_;
    Buffer<Contact> spare_;
};

}  // namespace epinet
