#include "epinet/builders/point_index.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::size_t leaf_size = 32;

}  // namespace

PointIndex::PointIndex(std::span<const Point> points)
    : entries_(points.size()), leaf_of_(points.size()) {
    for (Node v = 0; v < points.size(); ++v) {
        entries_[v] = {points[v], v};
    }
    while (first_leaf_ * leaf_size < points.size()) {
        first_leaf_ *= 2;
    }
    cells_.resize(2 * first_leaf_);
    build(1, entries_);
}

void PointIndex::build(std::size_t cell, std::span<Entry> entries) {
    if (entries.size() > 4096) {
        checkpoint();
    }
    Cell box{entries[0].point, entries[0].point, entries[0].node,
             static_cast<Node>(entries.data() - entries_.data()), 2};
    for (const auto& [point, node] : entries) {
        box.low = {std::min(box.low.x, point.x), std::min(box.low.y, point.y)};
        box.high = {std::max(box.high.x, point.x), std::max(box.high.y, point.y)};
        box.lowest_node = std::min(box.lowest_node, node);
    }
    cells_[cell] = box;
    if (cell >= first_leaf_) {
        cells_[cell].remaining = static_cast<Node>(entries.size());
        for (const Entry& entry : entries) {
            leaf_of_[entry.node] = static_cast<Node>(cell);
        }
        return;
    }
    const auto axis = box.high.x - box.low.x > box.high.y - box.low.y ? &Point::x : &Point::y;
    const std::size_t half = entries.size() / 2;
    std::ranges::nth_element(
        entries, entries.begin() + static_cast<std::ptrdiff_t>(half), {},
        [axis](const Entry& entry) { return std::pair(entry.point.*axis, entry.node); });
    build(2 * cell, entries.first(half));
    build(2 * cell + 1, entries.subspan(half));
}

void PointIndex::remove(Node node) {
    std::size_t cell = leaf_of_[node];
    const std::span<Entry> leaf(&entries_[cells_[cell].first], cells_[cell].remaining);
    *std::ranges::find(leaf, node, &Entry::node) = leaf.back();
    while (cell >= 1 && --cells_[cell].remaining == 0) {
        cell /= 2;
    }
}

void PointIndex::prefetch_cells(Node node) const {
    for (std::size_t cell = leaf_of_[node] & ~1U; cell >= 1024; cell = cell / 2 & ~1U) {
        prefetch(&cells_[cell]);
        prefetch(&cells_[cell + 1]);
        prefetch(&cells_[cell + 1].remaining);
    }
}

void PointIndex::prefetch_points(Node node) const {
    for (const Node cell : {leaf_of_[node], std::max(leaf_of_[node] ^ 1, 1U)}) {
        for (Node i = 0; i < cells_[cell].remaining; i += 2) {
            prefetch(&entries_[cells_[cell].first + i]);
        }
    }
}

std::span<const Neighbour> PointIndex::nearest(Point origin, std::size_t count, Neighbour beyond) {
    origin_ = origin;
    beyond_ = beyond;
    wanted_ = count;
    found_.clear();
    search(1);
    return found_;
}

Neighbour PointIndex::best_possible(std::size_t cell) const {
    const Cell& box = cells_[cell];
    const double dx = std::clamp(origin_.x, box.low.x, box.high.x) - origin_.x;
    const double dy = std::clamp(origin_.y, box.low.y, box.high.y) - origin_.y;
    return {dx * dx + dy * dy, box.lowest_node};
}

bool PointIndex::improves(const Neighbour& candidate) const {
    return found_.size() < wanted_ || candidate < found_.front();
}

void PointIndex::search(std::size_t cell) {
    if (cell >= first_leaf_) {
        const std::span<const Entry> leaf(&entries_[cells_[cell].first], cells_[cell].remaining);
        for (const auto& [point, node] : leaf) {
            const double dx = point.x - origin_.x;
            const double dy = point.y - origin_.y;
            if (const Neighbour candidate{dx * dx + dy * dy, node};
                improves(candidate) && beyond_ < candidate) {
                if (found_.size() == wanted_) {
                    std::ranges::pop_heap(found_);
                    found_.pop_back();
                }
                found_.push_back(candidate);
                std::ranges::push_heap(found_);
            }
        }
        return;
    }
    std::pair near(best_possible(2 * cell), 2 * cell);
    std::pair far(best_possible(2 * cell + 1), 2 * cell + 1);
    if (far.first < near.first) {
        std::swap(near, far);
    }
    for (const auto& [bound, child] : {near, far}) {
        if (cells_[child].remaining > 0 && improves(bound)) {
            search(child);
        }
    }
}

}  // namespace epinet
