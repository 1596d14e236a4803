#include "io/codecs/tiff/tiff_no_data.hpp"

#include <cfloat>
#include <cmath>
#include <cstring>
#include <opencv2/core.hpp>

#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

// printf's default of six digits is off by less than this share.
constexpr long double kPrintedFloatError = 1e-5L;

double largest_float(const Layout& layout) {
  return layout.bits == 64 ? DBL_MAX : FLT_MAX;
}

bool is_near_extreme(long double value, const Layout& layout) {
  return layout.kind == SampleKind::floating &&
         std::abs(std::abs(value) / largest_float(layout) - 1) < kPrintedFloatError;
}

}  // namespace

std::optional<double> no_data_in(const std::string& text, const Layout& layout) {
  // Microsoft's C library prints NaN and infinity as 1.#QNAN, 1.#IND and 1.#INF.
  const std::size_t mark = text.find("1.#");
  const std::string plain =
      mark == std::string::npos
          ? text
          : text.substr(0, mark) + (text.substr(mark).starts_with("1.#INF") ? "inf" : "nan");
  // Rounded up, the largest double is no double any more.
  const auto wide = leading_number<long double>(plain);
  if (!wide) return std::nullopt;
  if (is_near_extreme(*wide, layout) && std::abs(*wide) > largest_float(layout))
    return *wide < 0 ? -largest_float(layout) : largest_float(layout);
  const double value = leading_number<double>(plain).value_or(static_cast<double>(*wide));
  if (layout.kind == SampleKind::floating) {
    cv::Mat sample(1, 1, CV_64F, value);
    for (const int depth : {CV_MAT_DEPTH(layout.mat_type()), CV_64F}) sample.convertTo(sample, depth);
    return sample.at<double>(0);
  }
  const double lowest = layout.kind == SampleKind::signed_integer ? -layout.full_scale() - 1 : 0;
  return value == std::trunc(value) && value >= lowest && value <= layout.full_scale() ? std::optional(value)
                                                                                       : std::nullopt;
}

std::optional<double> extreme_float_near(double no_data, const Layout& layout) {
  if (!is_near_extreme(no_data, layout) || std::abs(no_data) == largest_float(layout)) return std::nullopt;
  return std::copysign(largest_float(layout), no_data);
}

void restore_no_data(std::vector<std::uint8_t>& stored, const Layout& layout, const std::string& text) {
  if (layout.kind == SampleKind::floating || layout.bits != 64) return;
  const auto restore = [&](auto sample) {
    const auto exact = leading_number<decltype(sample)>(text);
    for (std::size_t at = 0; exact && at < stored.size(); at += sizeof sample) {
      std::memcpy(&sample, &stored[at], sizeof sample);
      if (static_cast<double>(sample) == static_cast<double>(*exact))
        std::memcpy(&stored[at], &*exact, sizeof sample);
    }
  };
  layout.kind == SampleKind::signed_integer ? restore(std::int64_t{}) : restore(std::uint64_t{});
}

}  // namespace tvdenoise::io
