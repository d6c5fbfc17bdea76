#pragma once

#include <functional>
#include <string_view>

#include "epinet/io/node_ids.hpp"
#include "options.hpp"

namespace epinet::app {

using Sink = std::function<void(std::string_view)>;

// Runs and writes in portions, so memory does not grow with the number of runs.
void write_report(const Options& options, const Scenario& scenario, const Labels& labels,
                  const Sink& sink);

}  // namespace epinet::app
