#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "epinet/runtime/parallel.hpp"

namespace epinet {

// For a job of many short steps, where starting threads for each would cost more than they save.
// The threads start when first needed and end with the crew. The caller works too, and takes any
// task that no other thread has reached, so a busy machine costs little.
class Crew {
public:
    explicit Crew(int threads);
    ~Crew();
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;

    [[nodiscard]] std::size_t size() const { return size_; }

    // Into how many tasks to cut this much work, if each needs `least`. With a few for each thread,
    // a slow one holds up the others less.
    [[nodiscard]] std::size_t n_shares(std::size_t work, std::size_t least) const {
        return size_ == 1 ? 1 : std::clamp<std::size_t>(work / least, 1, 4 * size_);
    }

    // Runs tasks 0 to count - 1.
    void share(std::size_t count, const Task& task);

private:
    class Helpers;

    std::size_t size_;
    std::unique_ptr<Helpers> helpers_;
};

}  // namespace epinet
