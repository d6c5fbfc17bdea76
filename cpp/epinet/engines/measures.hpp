// Interventions from their descriptions, which are tables of Python's keywords. Without `people`,
// the result serves only to check the values of all groups.
#pragma once

#include <string_view>

#include "epinet/engines/groups.hpp"
#include "epinet/engines/interventions.hpp"

namespace epinet {

// The caller adds any nodes, or any graph.
Vaccination vaccination_from(const Value& description, const People* people);
Change change_from(const Value& description, const People* people);
Isolation isolation_from(const Value& description, const People* people);
Testing testing_from(const Value& description, const People* people);
Tracing tracing_from(const Value& description, const People* people);

// From a command line's text such as "on=I,share=0.6,layers=work/school,among=age:65+". A change's
// graph comes last, and is left as text; its `layer` says where its factor holds.
Value parse_measure(std::string_view text);
// From "age:65+" or "department:sales/support".
Value parse_among(std::string_view text);

}  // namespace epinet
