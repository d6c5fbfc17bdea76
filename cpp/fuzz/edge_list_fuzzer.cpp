// Any bytes must give an error or a graph that survives writing, wherever they are cut.
// `make fuzz` runs it. The first byte chooses the options and the cuts.
#include <cstdlib>

#include "../tests/reading.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using epinet::test::reading_of;
    if (size == 0) {
        return 0;
    }
    const std::string_view text(reinterpret_cast<const char*>(data) + 1, size - 1);
    epinet::ReadOptions options{.mutual = (data[0] & 1) != 0, .text_ids = (data[0] & 2) != 0};
    if ((data[0] & 4) != 0) {
        options.weighted = true;
        options.combine = epinet::Combine::max;
    }
    if ((data[0] & 9) == 8) {
        options.directed = true;
    }
    if (size % 7 == 0) {
        options.partners =
            size % 2 == 0 ? epinet::Partners::rest_of_row : epinet::Partners::after_kind;
    }
    if (size % 5 == 0) {
        options.layer_column = size % 2 == 0 ? "2" : "layer";
    }
    if (size % 11 == 0) {
        options.two_mode = true;
    }
    if (size % 3 == 0) {
        options.times = {.duration = size % 2 == 0 ? "20" : ""};
    }
    const std::string whole = reading_of(text, size, options);
    const std::string cut = reading_of(text, 1 + data[0] / 8, options);
    if (whole != cut || (!whole.starts_with("error: ") && reading_of(whole, 7) != whole)) {
        std::abort();
    }
    return 0;
}
