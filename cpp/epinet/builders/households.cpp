#include "epinet/builders/households.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "epinet/builders/ages.hpp"
#include "epinet/graph/layering.hpp"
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

// Per person, their numbers or no_node. Both are empty if there are no schools.
struct Schooling {
    Buffer<Node> schools;
    Buffer<Node> classes;
};

// Lines the pupils up by where they live, and cuts the line into schools of about three classes
// for each age.
Schooling draw_schools(std::span<const Node> ages, std::span<const Point> positions,
                       std::uint64_t class_size, Key key) {
    Schooling schooling{Buffer<Node>(ages.size()), Buffer<Node>(ages.size())};
    std::ranges::fill(schooling.schools, no_node);
    std::ranges::fill(schooling.classes, no_node);
    Buffer<Member> pupils;
    for (Node person = 0; person < ages.size(); ++person) {
        checkpoint_at(person);
        if (ages[person] >= first_school_age && ages[person] < first_adult_age) {
            pupils.push_back(
                {positions.empty() ? 0 : place_on_hilbert_curve(positions[person]), person});
        }
    }
    if (!positions.empty()) {  // otherwise households are in random order already
        interruptible_sort(std::span(pupils));
    }
    // Calls `use` with each of the fewest parts of at most this size, which are about equal.
    const auto divide = [](std::span<Member> all, std::uint64_t most, const auto& use) {
        for (std::size_t n_left = (all.size() + most - 1) / most; n_left > 0; --n_left) {
            const std::size_t size = all.size() / n_left;
            use(all.first(size));
            all = all.subspan(size);
        }
    };
    class_size = std::min<std::uint64_t>(class_size, max_nodes);
    Node n_schools = 0;
    Node n_classes = 0;
    divide(pupils, 3 * class_size * (first_adult_age - first_school_age),
           [&](std::span<Member> school) {
               for (Member& pupil : school) {
                   pupil.key = ages[pupil.person];
                   schooling.schools[pupil.person] = n_schools;
               }
               ++n_schools;
               interruptible_sort(school);
               for_each_key(school, [&](std::span<Member> year) {
                   shuffle(year, draw(key, n_classes));
                   divide(year, class_size, [&](std::span<Member> classmates) {
                       for (const Member& pupil : classmates) {
                           schooling.classes[pupil.person] = n_classes;
                       }
                       ++n_classes;
                   });
               });
           });
    return schooling;
}

// Nobody has both a job and a class.
Layers layers_of(const Graph& graph, std::span<const Node> homes, std::span<const Node> classes) {
    std::vector<std::string> names{"household", "work", "school"};
    names.resize(classes.empty() ? 2 : 3);
    Layers layers = separate_layers(std::move(names), graph.n_arcs());
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        checkpoint_at(u);
        const std::uint32_t away = classes.empty() || classes[u] == no_node ? 1 : 2;
        const Node home = homes[u];
        const std::uint32_t with_same_home = home == no_node ? away : 0;
        for (const Node& v : graph.neighbours(u)) {
            layers.mix_of_arc[graph.arc_number(&v)] = homes[v] == home ? with_same_home : away;
        }
    }
    return layers;
}

BuiltGraph link_groups(Buffer<Node> households, Buffer<Node> workplaces,
                       std::span<const Node> classes, WorkGroups groups, std::uint64_t seed) {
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
            workplaces[workers[i]] = members[i].key;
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
    members = members_by_key(classes);
    for_each_key(members, [&](std::span<Member> classmates) { link_all(classmates, edges); });
    members = {};
    const Graph graph = graph_from_edges(households.size(), std::move(edges)).graph;
    BuiltGraph built{graph.with_layers(layers_of(graph, households, classes))};
    built.attributes.push_back({"household", std::move(households)});
    built.attributes.push_back({"workplace", std::move(workplaces)});
    return built;
}

NumberedAttribute age_groups_of(std::span<const Node> ages) {
    NumberedAttribute groups{"age_group", Buffer<Node>(ages.size()), {"adult", "child", "senior"}};
    std::ranges::transform(ages, groups.numbers.begin(), [](Node age) {
        return (age < first_adult_age ? 1 : 0) + (age >= first_senior_age ? 2 : 0);
    });
    return groups;
}

}  // namespace

BuiltGraph from_affiliations(std::span<const Node> households, std::span<const Node> workplaces,
                             WorkGroups groups, std::uint64_t seed) {
    require(!households.empty() && households.size() == workplaces.size(),
            "households and workplaces must each have one entry per person, got ",
            households.size(), " and ", workplaces.size());
    const auto copy_of = [](std::span<const Node> numbers) {
        Buffer<Node> copy(numbers.size());
        std::ranges::copy(numbers, copy.begin());
        return copy;
    };
    return link_groups(copy_of(households), copy_of(workplaces), {}, groups, seed);
}

BuiltGraph households(std::uint64_t n, const Population& population, WorkGroups groups,
                      std::uint64_t seed) {
    require(n >= 1, "n must be 1 or more, got 0");
    require_plausible(population);
    require_buildable(static_cast<double>(n), 3 * static_cast<double>(n));
    Buffer<Point> positions(population.commute > 0 ? n : 0);
    Buffer<Node> homes = draw_homes(static_cast<Node>(n), population.household_shares, positions,
                                    Stream(seed, Purpose::positions));
    Buffer<Node> jobs = draw_workplaces(static_cast<Node>(n), population, positions,
                                        Stream(seed, Purpose::degrees));
    Buffer<Node> ages = draw_ages(homes, jobs, key_for(seed, Purpose::ages));
    Schooling schooling;
    if (population.class_size > 0) {
        const auto n_pupils = static_cast<double>(n) / 8;
        require_buildable(
            static_cast<double>(n),
            n_pupils * std::min(static_cast<double>(population.class_size), n_pupils / 12) / 2);
        schooling =
            draw_schools(ages, positions, population.class_size, key_for(seed, Purpose::schools));
    }

    BuiltGraph built =
        link_groups(std::move(homes), std::move(jobs), schooling.classes, groups, seed);
    built.positions = std::move(positions);
    auto& attributes = built.attributes;
    attributes.insert(attributes.begin(), age_groups_of(ages));
    attributes.insert(attributes.begin(), NumberedAttribute{"age", std::move(ages)});
    if (population.class_size > 0) {
        attributes.push_back({"school", std::move(schooling.schools)});
        attributes.push_back({"school_class", std::move(schooling.classes)});
    }
    return built;
}

}  // namespace epinet
