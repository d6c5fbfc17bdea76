#include "epinet/runtime/decimal.hpp"

#include <array>
#include <bit>
#include <limits>
#include <string>

#include "epinet/io/fields.hpp"
#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::test {
namespace {

// So that -0 differs from 0.
std::optional<std::uint64_t> bits_of(std::optional<double> number) {
    return number ? std::optional(std::bit_cast<std::uint64_t>(*number)) : std::nullopt;
}

void check_both_readers(std::string_view text, std::optional<double> expected) {
    CAPTURE(std::string(text));
    REQUIRE(bits_of(read_decimal(text)) == bits_of(expected));
    REQUIRE(bits_of(read_decimal_by_strtod(text)) == bits_of(expected));
}

}  // namespace

TEST_CASE("decimals are read as the compiler reads them, halfway cases included") {
    check_both_readers("-0", -0.0);
    check_both_readers("0e99999999999999999999", 0.0);
    check_both_readers(".5", 0.5);
    check_both_readers("-007.E+2", -700.0);
    check_both_readers("1e22", 1e22);
    check_both_readers("1e23", 1e23);
    check_both_readers("9007199254740993", 0x1p53);
    check_both_readers("9007199254740993.0000000000000000000001", 0x1p53 + 2);
    check_both_readers("9007199254740993e-2", 9007199254740993e-2);
    check_both_readers("2.2250738585072011e-308", 0x0.fffffffffffffp-1022);
    check_both_readers("3e-324", std::numeric_limits<double>::denorm_min());
    check_both_readers("1.7976931348623158e308", std::numeric_limits<double>::max());
    check_both_readers("0." + std::string(400, '0') + "1e400", 0.1);
}

TEST_CASE("what is not wholly a finite decimal is no number") {
    for (const char* text :
         {"", "-", ".", "+1", " 1", "1 ", "1,5", "1e", "1e+", "e5", "--1", "1.2.3", "0x10", "inf",
          "nan", "1.8e308", "2e-324", "1e99999999999999999999", "1e-99999999999999999999"}) {
        check_both_readers(text, std::nullopt);
    }
}

TEST_CASE("any double reads back from its shortest text") {
    Stream random(3);
    for (int trial = 0; trial < 20'000; ++trial) {
        const auto any = std::bit_cast<double>(random.bits());
        const double everyday = static_cast<double>(random.below(100'000'000)) / 1000;
        for (const double number : {any, everyday, random.uniform()}) {
            std::string text;
            append_number(text, number);
            check_both_readers(text, std::isfinite(number) ? std::optional(number) : std::nullopt);
        }
    }
}

#ifdef __cpp_lib_to_chars
TEST_CASE("the stand-in for from_chars agrees with it on random text") {
    constexpr std::array<std::string_view, 14> tokens{
        "0", "1", "5", "9", "30", "32", "000", "4503599627", "99999999", ".", "e", "E", "-", "+"};
    Stream random(5);
    int n_numbers = 0;
    for (int trial = 0; trial < 100'000; ++trial) {
        std::string text;
        for (std::uint64_t length = random.below(9); length > 0; --length) {
            text += tokens[random.below(tokens.size())];
        }
        check_both_readers(text, read_decimal(text));
        n_numbers += read_decimal(text) ? 1 : 0;
    }
    CHECK(n_numbers > 20'000);
}
#endif

}  // namespace epinet::test
