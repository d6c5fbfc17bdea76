#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "epinet/graph/rows.hpp"

namespace epinet {

// Null if everyone is of kind 0.
using KindOfNode = std::shared_ptr<const std::vector<std::uint32_t>>;

// A value for each node, kept once for each kind of node.
template <class T>
class PerNode {
public:
    // NOLINTNEXTLINE(misc-explicit-constructor): one value stands for everybody's
    PerNode(T for_all) : values_{std::move(for_all)} {}
    PerNode(std::vector<T> by_kind, KindOfNode kinds)
        : values_(std::move(by_kind)), kinds_(std::move(kinds)) {}

    const T& operator[](Node v) const { return values_[kind_of(v)]; }
    [[nodiscard]] std::uint32_t kind_of(Node v) const { return kinds_ ? (*kinds_)[v] : 0; }
    [[nodiscard]] const std::vector<T>& values() const { return values_; }
    [[nodiscard]] bool fits(Node n_nodes) const { return !kinds_ || kinds_->size() == n_nodes; }
    [[nodiscard]] bool is_always(const T& value) const {
        return std::ranges::all_of(values_, [&](const T& one) { return one == value; });
    }

private:
    std::vector<T> values_;
    KindOfNode kinds_;
};

}  // namespace epinet
