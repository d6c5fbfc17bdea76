#include "epinet/builders/torus.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

Buffer<Point> grid_positions(Node side) {
    Buffer<Point> positions;
    positions.reserve(std::size_t{side} * side);
    for (Node y = 0; y < side; ++y) {
        for (Node x = 0; x < side; ++x) {
            positions.push_back({(x + 0.5) / side, (y + 0.5) / side});
        }
    }
    return positions;
}

Rows torus_rows(Node side, std::size_t dim, Node n_nodes) {
    // On a side of 2, both steps along an axis lead to the same node.
    const std::size_t degree = dim * std::min<Node>(side - 1, 2);
    Rows rows{Buffer<std::uint64_t>(std::size_t{n_nodes} + 1), Buffer<Node>(n_nodes * degree)};
    rows.offsets[0] = 0;
    std::vector<Node> coordinates(dim, 0);
    std::vector<Node> strides(dim, 1);
    for (std::size_t axis = 1; axis < dim; ++axis) {
        strides[axis] = strides[axis - 1] * side;
    }

    for (Node v = 0; v < n_nodes; ++v) {
        checkpoint_at(v);
        rows.offsets[v + 1] = (v + 1) * degree;
        // Later axes take longer steps, so filling from both ends inwards sorts the row.
        Node* low = rows[v].data();
        Node* high = low + degree;
        for (std::size_t axis = dim; axis-- > 0 && degree > 0;) {
            const Node step = strides[axis];
            const Node at = coordinates[axis];
            if (side > 2 && at == side - 1) {
                *low++ = v - at * step;
            }
            if (side > 2 && at == 0) {
                *--high = v + (side - 1) * step;
            }
            if (at > 0) {
                *low++ = v - step;
            }
            if (at < side - 1) {
                *--high = v + step;
            }
        }
        for (std::size_t axis = 0; axis < dim && ++coordinates[axis] == side; ++axis) {
            coordinates[axis] = 0;
        }
    }
    return rows;
}

}  // namespace

BuiltGraph torus(std::uint64_t side, std::uint64_t dim) {
    require(side >= 1, "side must be 1 or more, got 0");
    require(dim >= 1 && dim <= 64, "dim must be between 1 and 64, got ", dim);
    const double n_nodes = std::round(std::pow(side, dim));
    require_buildable(n_nodes, n_nodes * static_cast<double>(dim));
    const auto length = static_cast<Node>(side);
    return {Graph(torus_rows(length, dim, static_cast<Node>(n_nodes))),
            dim == 2 ? grid_positions(length) : Buffer<Point>()};
}

}  // namespace epinet
