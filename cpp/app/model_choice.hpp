// From the flags that describe a model to the model.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "epinet/engines/groups.hpp"
#include "epinet/engines/realized_r0.hpp"
#include "epinet/graph/graph.hpp"

namespace epinet::app {

struct ModelChoice {
    std::string name;
    std::string disease_file;
    std::map<std::string, double> parameters;
    std::map<std::string, std::string> distributions;
    std::optional<R0Method> r0_method;
    std::vector<std::string> remarks;  // on what the R0 means for the graph, once it is built

    // Finds the name if none was given, and adds the defaults.
    void settle();
    // Also replaces r0 with the tau that it stands for.
    Model build(const Graph& graph, const People& people);

private:
    [[nodiscard]] Delay stage(const std::string& rate) const;
    Model build_disease(const Graph& graph, const People& people);
    void settle_r0(const Model& model, const Graph& graph);
};

}  // namespace epinet::app
