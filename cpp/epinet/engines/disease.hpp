// From the description of a disease to its model. The description is a table with `tau` and
// `states`, and each state one with `duration`, `to` and `infectiousness`. Infection leads to the
// first state, a name with no entry is final, and "S" is susceptible again. `to` is a state, or a
// table of chances by state, one of which may be "rest". See groups.hpp for values by group.
#pragma once

#include <string>
#include <vector>

#include "epinet/engines/groups.hpp"
#include "epinet/engines/model.hpp"

namespace epinet {

// Names the mistakes that show without a network. Returns the states: S, those described, and the
// other final ones.
std::vector<std::string> check_disease(const Value& description);

Model disease_model(const Value& description, const People& people);

}  // namespace epinet
