#include "epinet/builders/ages.hpp"

#include <algorithm>
#include <utility>

#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// These decide what a seed gives, so they never change. With the default population they give
// about 20% children, 60% adults and 20% seniors.
constexpr double retired_share = 0.92;  // of the households of one or two with no job
constexpr double child_share_of_two = 0.17;
constexpr double senior_share_of_two = 0.5;
constexpr double child_share_of_more = 0.8;
constexpr double senior_share_of_more = 0.07;
constexpr int youngest_parent = 20;
constexpr int oldest_parent = 42;

constexpr int adult = first_adult_age;
constexpr int senior = first_senior_age;

// Stands in for the age until it is drawn.
enum Role : std::uint8_t { child_role, adult_role, senior_role };

int between(int least, int most, Stream& random) {
    return least + static_cast<int>(random.below(most - least + 1));
}

// Fewer with each year, up to 99.
int age_of_senior(Stream& random) {
    const int one = between(senior, 99, random);
    return std::min(one, between(senior, 99, random));
}

int age_of_partner(int age, int least, int most, Stream& random) {
    return between(std::max(least, age - 4), std::min(most, age + 4), random);
}

Role role_without_job(std::size_t household_size, Stream& random) {
    const bool is_pair = household_size == 2;
    const double u = random.uniform() - (is_pair ? child_share_of_two : child_share_of_more);
    if (u < 0) {
        return child_role;
    }
    return u < (is_pair ? senior_share_of_two : senior_share_of_more) ? senior_role : adult_role;
}

void draw_household(std::span<const Node> jobs, std::span<Node> ages, Stream random) {
    const std::size_t size = jobs.size();
    auto head = static_cast<std::size_t>(
        std::ranges::find_if(jobs, [](Node job) { return job != no_node; }) - jobs.begin());
    if (head == size && size <= 2 && random.uniform() < retired_share) {
        const int age = age_of_senior(random);
        ages.back() = age_of_partner(age, senior, 99, random);
        ages.front() = age;
        return;
    }
    head = head == size ? 0 : head;
    bool has_child = false;
    bool has_senior = false;
    for (std::size_t i = 0; i < size; ++i) {
        ages[i] = i == head || jobs[i] != no_node ? adult_role : role_without_job(size, random);
        has_child = has_child || ages[i] == child_role;
        has_senior = has_senior || ages[i] == senior_role;
    }

    // The head's age follows from that of a child, so that children of all ages are as common.
    const int child_age = between(0, adult - 1, random);
    const bool partner_is_retired = size == 2 && has_senior;
    int head_age = between(partner_is_retired ? 56 : youngest_parent, senior - 1, random);
    if (has_child) {
        head_age = child_age + between(youngest_parent + 3, oldest_parent - 5, random);
    }
    bool has_partner = false;
    for (std::size_t i = 0; i < size; ++i) {
        int age = head_age;
        if (ages[i] == child_role) {
            age = between(std::max({0, child_age - 5, head_age - oldest_parent}),
                          std::min({adult - 1, child_age + 5, head_age - youngest_parent}), random);
        } else if (ages[i] == senior_role) {
            age = partner_is_retired ? between(senior, senior + 7, random) : age_of_senior(random);
        } else if (i != head) {
            const bool is_grown_child = std::exchange(has_partner, true) && head_age >= 44;
            age = is_grown_child ? between(adult, 24, random)
                                 : age_of_partner(head_age, adult, senior - 1, random);
        }
        ages[i] = age;
    }
}

}  // namespace

Buffer<Node> draw_ages(std::span<const Node> homes, std::span<const Node> jobs, Key key) {
    Buffer<Node> ages(homes.size());
    for (std::size_t first = 0, end = 0; first < homes.size(); first = end) {
        checkpoint_at(homes[first]);
        while (end < homes.size() && homes[end] == homes[first]) {
            ++end;
        }
        draw_household(jobs.subspan(first, end - first),
                       std::span(ages).subspan(first, end - first),
                       Stream(draw(key, homes[first])));
    }
    return ages;
}

}  // namespace epinet
