// Numbers as C, Fortran, Julia and spreadsheets spell them, whatever the global locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <orthant/io/detail/text.hpp>

namespace orthant::detail::io {

/// The parts of a number's spelling.
struct Numeral {
  enum class Kind { finite, infinity, nan };

  Kind kind = Kind::finite;
  bool negative = false;
  std::string_view whole;
  char mark = 0;  ///< '.', ',' or none
  std::string_view fraction;
  std::optional<std::int64_t> exponent;
  std::string_view magnitude;  ///< the whole spelling after the sign

  /// Whether the mark could as well separate thousands, as in 1,234.
  bool may_be_grouped() const {
    return fraction.size() == 3 && !exponent && !whole.empty() && whole.size() <= 3 &&
           whole.front() != '0';
  }
};

/// Reads all of `text` as the exponent of `numeral`.
inline bool scan_exponent(std::string_view text, Numeral& numeral) {
  const char letter = take_one_of(text, "eEdDqQf");
  const char sign = take_one_of(text, "+-");
  const std::string_view digits = take_while(text, is_digit);
  // Fortran drops the letter to make room for a third digit: 0.1-100.
  const bool fortran = sign != 0 && numeral.mark == '.' && digits.size() == 3;
  if (!text.empty() || digits.empty() || (letter == 0 && !fortran)) return false;

  constexpr std::int64_t saturated = 1'000'000'000'000;  // more than a file has digits
  std::int64_t value = 0;
  for (const char digit : digits) value = std::min(saturated, 10 * value + (digit - '0'));
  numeral.exponent = sign == '-' ? -value : value;
  return true;
}

/// Splits `text` into its parts, if all of it is one number.
inline std::optional<Numeral> scan_number(std::string_view text) {
  Numeral numeral;
  numeral.negative = take_one_of(text, "+-") == '-';
  numeral.magnitude = text;
  numeral.whole = take_while(text, is_digit);
  numeral.mark = take_one_of(text, ".,");
  numeral.fraction = take_while(text, is_digit);

  if (numeral.mark == ',' && (numeral.whole.empty() || numeral.fraction.empty())) return {};
  if (!numeral.whole.empty() || !numeral.fraction.empty()) {
    if (!text.empty() && !scan_exponent(text, numeral)) return {};
  } else if (is_one_of(numeral.magnitude, {"inf", "infinity"})) {
    numeral.kind = Numeral::Kind::infinity;
  } else if (is_one_of(numeral.magnitude, {"nan", "nan(ind)"})) {
    numeral.kind = Numeral::Kind::nan;
  } else {
    return {};
  }
  return numeral;
}

/// The complaint about `text`, which scan_number has refused.
inline std::string not_a_number(std::string_view text) {
  std::string plain(text);
  const bool grouped = std::erase_if(plain, [](char c) { return contains(".,' ", c); }) > 1 &&
                       scan_number(plain).has_value();
  return excerpt(text) + " is not a number" + (grouped ? "; leave out thousands separators" : "");
}

template <std::floating_point Scalar>
Scalar finite_magnitude(const Numeral& numeral) {
#ifdef __cpp_lib_to_chars  // the quick way, for the usual spelling within the normal range
  if constexpr (!std::same_as<Scalar, long double>) {  // which MinGW's rounds to a double
    Scalar value{};
    const char* const end = numeral.magnitude.data() + numeral.magnitude.size();
    const auto parsed = std::from_chars(numeral.magnitude.data(), end, value);
    if (parsed.ec == std::errc{} && parsed.ptr == end) return value;
  }
#endif
  // The locale decides only what strtod takes for the decimal mark, so give it none.
  const auto shift = static_cast<std::int64_t>(numeral.fraction.size());
  const std::string plain = std::string(numeral.whole).append(numeral.fraction) + 'e' +
                            std::to_string(numeral.exponent.value_or(0) - shift);
  if constexpr (std::same_as<Scalar, float>) {
    return std::strtof(plain.c_str(), nullptr);
  } else if constexpr (std::same_as<Scalar, double>) {
    return std::strtod(plain.c_str(), nullptr);
  } else {
    return std::strtold(plain.c_str(), nullptr);
  }
}

/// The nearest Scalar, or nothing if a finite number is too large for it.
template <std::floating_point Scalar>
std::optional<Scalar> to_scalar(const Numeral& numeral) {
  Scalar value = std::numeric_limits<Scalar>::infinity();
  if (numeral.kind == Numeral::Kind::nan) value = std::numeric_limits<Scalar>::quiet_NaN();
  if (numeral.kind == Numeral::Kind::finite) {
    value = finite_magnitude<Scalar>(numeral);
    if (std::isinf(value)) return {};
  }
  return numeral.negative ? -value : value;
}

/// A size or an index. MATLAB writes these as 3.0000000e+00. One too large to be counted exactly
/// comes back as 2^53, which is beyond every limit.
inline std::optional<std::int64_t> to_count(std::string_view text) {
  constexpr double largest = 0x1p53;
  const std::optional<Numeral> numeral = scan_number(text);
  if (!numeral || numeral->kind != Numeral::Kind::finite || numeral->negative ||
      numeral->may_be_grouped()) {
    return {};
  }
  const double value = std::min(finite_magnitude<double>(*numeral), largest);
  if (value != std::floor(value)) return {};
  return static_cast<std::int64_t>(value);
}

}  // namespace orthant::detail::io
