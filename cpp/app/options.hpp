#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "epinet/engines/ensemble.hpp"
#include "epinet/graph/playback.hpp"
#include "epinet/io/layout.hpp"
#include "model_choice.hpp"

namespace epinet::app {

struct UsageError : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

enum class Report : std::uint8_t { summary, curves, generations, events, nodes };

struct Options {
    std::string graph;
    ReadOptions reading;
    Playback playback;  // without its start, which may be a date
    std::string start;
    ModelChoice model;
    std::optional<std::uint64_t> seed;
    Conditions conditions;  // without the seed, or anything that needs the graph
    std::vector<std::string> initial_infected;
    std::vector<std::string> immune;
    std::vector<std::string> vaccinated;
    std::string susceptibility;  // a file
    std::string infectiousness;
    // Descriptions, which may name groups of the graph's people.
    std::vector<Value> vaccinations;
    std::vector<Value> changes;
    std::vector<Value> testing;
    std::optional<Value> tracing;
    Runs runs;
    Report report = Report::summary;
    std::vector<double> times;
    bool json = false;
    std::optional<std::string> message;  // to print instead of running
};

Options parse_options(std::span<const std::string> arguments);

}  // namespace epinet::app
