// A k-d tree for nearest-neighbour queries on points that are removed one by one. Empty branches
// are skipped, so queries stay fast when few points are left, and median splits make it
// indifferent to clustering.
#pragma once

#include <compare>
#include <cstddef>
#include <span>
#include <vector>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

// Ordered by distance, with ties going to the lower index.
struct Neighbour {
    double squared_distance;
    Node node;
    auto operator<=>(const Neighbour&) const = default;
};

class PointIndex {
public:
    explicit PointIndex(std::span<const Point> points);

    void remove(Node node);

    // Hints for a query near `node` that will come soon, the first some time before the second.
    void prefetch_cells(Node node) const;
    void prefetch_points(Node node) const;

    // The `count` remaining points nearest to `origin`, or all if there are fewer, in no
    // particular order. Only those that come after `beyond` count. Valid until the next query.
    std::span<const Neighbour> nearest(Point origin, std::size_t count, Neighbour beyond = {-1, 0});

private:
    struct Entry {
        Point point;
        Node node;
    };

    // The children of cell c are 2 c and 2 c + 1, and the root is 1.
    struct Cell {
        Point low;
        Point high;
        Node lowest_node;
        Node first;      // of its entries
        Node remaining;  // points in a leaf; children that have any, in other cells
    };

    void build(std::size_t cell, std::span<Entry> entries);
    void search(std::size_t cell);
    [[nodiscard]] Neighbour best_possible(std::size_t cell) const;
    [[nodiscard]] bool improves(const Neighbour& candidate) const;

    Buffer<Entry> entries_;
    Buffer<Cell> cells_;
    Buffer<Node> leaf_of_;
    std::size_t first_leaf_ = 1;

    Point origin_{};
    Neighbour beyond_{};
    std::size_t wanted_ = 0;
    std::vector<Neighbour> found_;  // a heap with the farthest on top
};

}  // namespace epinet
