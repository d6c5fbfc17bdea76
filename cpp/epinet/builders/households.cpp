#include "epinet/builders/households.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "epinet/random/shuffle.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace {

// A person, filed under a household, a workplace or a place.
struct Member {
    std::uint32_t key;
    Node person;
    auto operator<=>(const Member&) const = default;
};

Buffer<Member> members_by_key(std::span<const Node> keys) {
    Buffer<Member> members;
    for (Node person = 0; person < keys.size(); ++person) {
        if (keys[person] != no_node) {
            members.push_back({keys[person], person});
        }
    }
    if (!std::ranges::is_sorted(members)) {
        interruptible_sort(std::span(members));
    }
    return members;
}

template <class Visit>
void for_each_key(std::span<Member> members, const Visit& visit) {
    for (Pacer pacer; !members.empty(); pacer.advance(16)) {
        const auto end = std::ranges::find_if(
            members, [key = members[0].key](const Member& other) { return other.key != key; });
        visit(std::span(members.begin(), end));
        members = {end, members.end()};
    }
}

void link_all(std::span<const Member> group, Buffer<Edge>& edges) {
    if (group.size() > 1000) {
        require_memory(10 * std::pow(group.size(), 2),
                       concat("linking everyone in a group of ", group.size()));
        checkpoint();
    }
    for (std::size_t i = 0; i < group.size(); ++i) {
        for (const Member& earlier : group.first(i)) {
            edges.push_back({earlier.person, group[i].person});
        }
    }
}

// Places that are near on this curve through the unit square are near in the square.
std::uint32_t place_on_hilbert_curve(Point point) {
    constexpr std::uint32_t side = 1U << 15;
    auto x = static_cast<std::uint32_t>(point.x * (side - 1));
    auto y = static_cast<std::uint32_t>(point.y * (side - 1));
    std::uint32_t place = 0;
    for (std::uint32_t half = side / 2; half > 0; half /= 2) {
        const std::uint32_t right = x / half % 2;
        const std::uint32_t up = y / half % 2;
        place = 4 * place + ((3 * right) ^ up);
        if (up == 0) {
            const std::uint32_t flip = right * (side - 1);
            x = std::exchange(y, x ^ flip) ^ flip;
        }
    }
    return place;
}

// A Laplace step, reflected at the borders.
double commute_from(double home, double mean_distance, Stream& random) {
    const double distance = mean_distance * random.exponential();
    return std::abs(std::remainder(home + (random.below(2) == 0 ? distance : -distance), 2));
}

void require_plausible(const Population& population) {
    const auto& shares = population.household_shares;
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    require(std::abs(total - 1) < 0.02 && std::ranges::min(shares) >= 0,
            "household_shares must be shares of 0 or more that add up to 1, got a sum of ", total);
    require_probability("employment", population.employment);
    require(population.mean_workplace_size >= 1 && population.mean_workplace_size <= max_nodes,
            "mean_workplace_size must be between 1 and ", max_nodes, ", got ",
            population.mean_workplace_size);
    require(population.commute >= 0 && population.commute <= 1,
            "commute must be between 0 and 1, the side of the square, got ", population.commute);
}

// Fills `positions` too, if it is not empty.
Buffer<Node> draw_homes(Node n, std::vector<double> shares, std::span<Point> positions,
                        Stream random) {
    std::partial_sum(shares.begin(), shares.end(), shares.begin());
    Buffer<Node> homes;
    for (Node home = 0; homes.size() < n; ++home) {
        checkpoint_at(home);
        const Point place{random.uniform(), random.uniform()};
        const auto drawn = std::ranges::lower_bound(shares, random.uniform() * shares.back());
        for (auto size = drawn - shares.begin() + 1; size > 0 && homes.size() < n; --size) {
            if (!positions.empty()) {
                positions[homes.size()] = place;
            }
            homes.push_back(home);
        }
    }
    return homes;
}

// Lines the workers up by where they work, and cuts the line into workplaces.
Buffer<Node> draw_workplaces(Node n, const Population& population, std::span<const Point> homes,
                             Stream random) {
    Buffer<Node> jobs(n);
    for (Node person = 0; person < n; ++person) {
        checkpoint_at(person);
        if (random.uniform() >= population.employment) {
            jobs[person] = no_node;
        } else if (homes.empty()) {
            jobs[person] = static_cast<Node>(random.below(no_node));
        } else {
            jobs[person] =
                place_on_hilbert_curve({commute_from(homes[person].x, population.commute, random),
                                        commute_from(homes[person].y, population.commute, random)});
        }
    }
    Node workplace = 0;
    for (const Member& worker : members_by_key(jobs)) {
        jobs[worker.person] = workplace;
        workplace += random.uniform() * population.mean_workplace_size < 1 ? 1 : 0;
    }
    return jobs;
}

}  // namespace

Graph from_affiliations(std::span<const Node> households, std::span<const Node> workplaces,
                        WorkGroups groups, std::uint64_t seed) {
    require(!households.empty() && households.size() == workplaces.size(),
            "households and workplaces must each have one entry per person, got ",
            households.size(), " and ", workplaces.size());
    require(groups.group_size >= 1, "group_size must be 1 or more, got 0");
    Buffer<Edge> edges;
    Buffer<Member> members = members_by_key(households);
    for_each_key(members, [&](std::span<Member> household) { link_all(household, edges); });

    Stream random(seed, Purpose::edges);
    members = members_by_key(workplaces);
    if (groups.shuffled) {
        Buffer<Node> workers(members.size());
        std::ranges::transform(members, workers.begin(), &Member::person);
        shuffle(std::span(workers), random.bits());
        for (std::size_t i = 0; i < members.size(); ++i) {
            members[i].person = workers[i];
        }
    }
    for_each_key(members, [&](std::span<Member> staff) {
        shuffle(staff, random.bits());
        while (!staff.empty()) {
            const std::size_t size = std::min<std::uint64_t>(groups.group_size, staff.size());
            link_all(staff.first(size), edges);
            staff = staff.subspan(size);
        }
    });
    members = {};
    return graph_from_edges(households.size(), std::move(edges)).graph;
}

BuiltGraph households(std::uint64_t n, const Population& population, WorkGroups groups,
                      std::uint64_t seed) {
    require(n >= 1, "n must be 1 or more, got 0");
    require_plausible(population);
    require_buildable(static_cast<double>(n), 3 * static_cast<double>(n));
    Buffer<Point> positions(population.commute > 0 ? n : 0);
    const Buffer<Node> homes = draw_homes(static_cast<Node>(n), population.household_shares,
                                          positions, Stream(seed, Purpose::positions));
    const Buffer<Node> jobs = draw_workplaces(static_cast<Node>(n), population, positions,
                                              Stream(seed, Purpose::degrees));
    return {from_affiliations(homes, jobs, groups, seed), std::move(positions)};
}

}  // namespace epinet
