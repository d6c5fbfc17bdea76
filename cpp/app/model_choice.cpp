#include "model_choice.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "epinet/engines/disease.hpp"
#include "epinet/engines/model_names.hpp"
#include "epinet/platform/system.hpp"
#include "files.hpp"
#include "toml.hpp"

namespace epinet::app {

void ModelChoice::settle() {
    std::vector<std::string> given(r0_method ? 1 : 0, "r0_method");
    for (const auto& [parameter, value] : parameters) {
        given.push_back(parameter);
    }
    for (const auto& [parameter, text] : distributions) {
        given.push_back(parameter);
    }
    if (!disease_file.empty()) {
        require_disease_flags(name, given);
        name = "disease";
        return;
    }
    SettledModel settled = settle_model(name, given, true);
    name = settled.name;
    parameters.merge(settled.defaults);
}

Delay ModelChoice::stage(const std::string& rate) const {
    const auto given = distributions.find(rival_parameters(rate)[1]);
    return given == distributions.end() ? Delay::exponential(parameters.at(rate), rate)
                                        : Delay::parse(given->second, given->first);
}

void ModelChoice::settle_r0(const Model& model, const Graph& graph) {
    const auto r0 = parameters.extract("r0");
    if (!r0) {
        return;
    }
    const R0Method method = r0_method.value_or(R0Method::degrees);
    const auto [tau, caution] = rate_for_r0(r0.mapped(), method, model, graph);
    parameters["tau"] = tau;
    remarks = {caution};
    // The check takes some simulations, so only a person at a terminal gets it.
    if (platform::is_terminal(platform::Output::errors)) {
        const R0Check check = check_r0(r0.mapped(), method, model.with_rate(tau), graph);
        remarks.push_back(check.fact + (check.advice.empty() ? "" : " " + check.advice));
    }
    std::erase(remarks, "");
}

Model ModelChoice::build_disease(const Graph& graph, const People& people) {
    const Model stated = reading(disease_file, [&](Input& input, std::string_view piece) {
        Value description = parse_toml(whole_text(input, piece));
        if (description.find("tau") == nullptr && !parameters.empty()) {
            description.add("tau", Value::of(1));
        }
        return disease_model(description, people);
    });
    settle_r0(stated, graph);
    return stated.with_rate(
        parameters.try_emplace("tau", stated.transmission_hazard()).first->second);
}

Model ModelChoice::build(const Graph& graph, const People& people) {
    if (!disease_file.empty()) {
        return build_disease(graph, people);
    }
    if (name == "max-bound") {
        return Model::max_bound(static_cast<std::uint64_t>(parameters.at("c")));
    }
    if (parameters.contains("p")) {
        return Model::discrete_sir(parameters.at("p"),
                                   name == "reed-frost" ? 1 : parameters.at("recovery"));
    }
    const Delay infectious = name == "si" ? Delay::exponential(0) : stage("gamma");
    // A latent period changes the chance of transmission only on timed contacts.
    Stages shape{Delay::exponential(1), infectious};
    if (name == "seir" && graph.timing() != nullptr) {
        shape.latent = stage("sigma");
    }
    settle_r0(Model::continuous(shape), graph);
    Stages stages{stage("tau"), infectious};
    if (name == "seir") {
        stages.latent = stage("sigma");
    } else if (name == "sis" || name == "sirs") {
        stages.immune = name == "sis" ? Delay::fixed(0) : stage("omega");
    }
    return Model::continuous(stages);
}

}  // namespace epinet::app
