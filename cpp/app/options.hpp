#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "epinet/engines/ensemble.hpp"
#include "epinet/io/layout.hpp"

namespace epinet::app {

struct UsageError : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

enum class Report : std::uint8_t { summary, curves, generations, events };

struct ModelChoice {
    std::string name;
    std::map<std::string, double> parameters;

    // Also replaces r0 with the tau that it stands for.
    Model build(const Graph& graph);
};

struct Options {
    std::string graph;
    ReadOptions reading;
    ModelChoice model;
    std::optional<std::uint64_t> seed;
    Conditions conditions;  // without the seed, or the nodes, which are named by label
    std::vector<std::string> initial_infected;
    std::vector<std::string> immune;
    Runs runs;
    Report report = Report::summary;
    std::vector<double> times;
    bool json = false;
    std::optional<std::string> message;  // to print instead of running
};

Options parse_options(std::span<char*> arguments);

}  // namespace epinet::app
