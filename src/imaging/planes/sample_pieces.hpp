#pragma once

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <cstdint>
#include <limits>

#include "imaging/planes/sample_rows.hpp"
#include "runtime/instruction_set.hpp"

// What reading and writing samples share: pieces of an image as real numbers, with the hidden samples marked.

namespace tvdenoise::imaging {

#if CV_VERSION_MAJOR * 100 + CV_VERSION_MINOR >= 410
using Half = cv::hfloat;
#else
using Half = cv::float16_t;
#endif

template <class Visit>
auto with_sample_type(int depth, Visit visit) {
  switch (depth) {
    case CV_8U:
      return visit(std::uint8_t{});
    case CV_8S:
      return visit(std::int8_t{});
    case CV_16U:
      return visit(std::uint16_t{});
    case CV_16S:
      return visit(std::int16_t{});
    case CV_32S:
      return visit(std::int32_t{});
    case CV_16F:
      return visit(Half{});
    case CV_32F:
      return visit(float{});
    default:
      return visit(double{});
  }
}

/// Samples pass through rows of a type that holds them exactly, a piece at a time.
constexpr int kPiece = 512;
template <class Real>
using Piece = std::array<Real, kPiece>;

/// Floats are twice as fast as doubles. They will do if they hold the samples, and the scale is far from
/// their limits.
template <class Visit>
auto with_real_type(const ChannelOf& samples, SampleScale scale, Visit visit) {
  constexpr double kFarLimit = 1e30;
  const int depth = samples.image.depth();
  const bool single = depth != CV_32S && depth != CV_64F && scale.span > 1 / kFarLimit &&
                      std::abs(scale.low) + scale.span < kFarLimit;
  return single ? visit(float{}) : visit(double{});
}

/// A SampleScale in the type that a piece has.
template <class Real>
struct RealScale {
  explicit RealScale(SampleScale scale)
      : low(static_cast<Real>(scale.low)),
        high(static_cast<Real>(scale.low + scale.span)),
        span(static_cast<Real>(scale.span)),
        per_span(static_cast<Real>(1 / scale.span)) {}

  [[nodiscard]] Real without_excess(Real sample) const {
    const Real raised = sample > low ? sample : low;
    return raised < high ? raised : high;
  }

  Real low;
  Real high;
  Real span;
  Real per_span;
};

/// Row after row.
template <class Real>
void widen(const cv::Mat& image, int channel, cv::Rect place, Piece<Real>& piece) {
  with_sample_type(image.depth(), [&]<class Sample>(Sample /*type*/) {
    const int stride = image.channels();
    runtime::vectorised([=, &image, &piece, count = place.width] {
      for (int y = 0; y < place.height; ++y) {
        const Sample* from = image.ptr<Sample>(place.y + y, place.x) + channel;
        Real* to = &piece[y * count];
        if (stride == 1) {
#pragma omp simd
          for (int x = 0; x < count; ++x) to[x] = static_cast<Real>(from[x]);
        } else {
          for (int x = 0; x < count; ++x) to[x] = static_cast<Real>(from[x * stride]);
        }
      }
    });
  });
}

constexpr float kHidden = std::numeric_limits<float>::quiet_NaN();

template <class Real>
bool visible(Real sample) {
  return std::abs(sample) <= std::numeric_limits<Real>::max();
}

/// Hides the samples where a channel of another matrix is 0, or where it is not.
template <class Real>
void hide_where(const cv::Mat& flags, int channel, bool zero, cv::Rect place, Piece<Real>& piece) {
  if (flags.empty()) return;
  Piece<Real> flag;
  widen(flags, std::min(channel, flags.channels() - 1), place, flag);
  for (int x = 0; x < place.area(); ++x) piece[x] = (flag[x] == 0) == zero ? kHidden : piece[x];
}

template <class Real>
void hide_transparent(const ChannelOf& samples, cv::Rect place, Piece<Real>& piece) {
  if (samples.opacity_channel) hide_where(samples.image, *samples.opacity_channel, true, place, piece);
}

/// The no-data value as a matrix of this depth holds it; NaN, which equals nothing, if there is none.
inline double stored_no_data(const ChannelOf& samples, int depth) {
  const double value = samples.no_data.value_or(kHidden);
  if (depth != CV_32F && depth != CV_16F) return value;
  const auto single = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
  return depth == CV_32F ? single : static_cast<float>(Half(single));
}

/// As widen(), with every hidden sample made infinite or NaN.
template <class Real>
void widen_visible(const ChannelOf& samples, cv::Rect place, Piece<Real>& piece) {
  widen(samples.image, samples.channel, place, piece);
  if (samples.no_data)
    std::replace<Real*, double>(piece.data(), piece.data() + place.area(),
                                stored_no_data(samples, samples.image.depth()), kHidden);
  hide_transparent(samples, place, piece);
  hide_where(samples.mask, samples.channel, true, place, piece);
  hide_where(samples.impulses, 0, false, place, piece);
}

/// Calls `visit(place)` for the pieces of a region, in order. Short rows share a piece.
template <class Visit>
void for_each_piece(cv::Rect region, Visit visit) {
  const int rows = std::max(1, kPiece / std::max(1, region.width));
  for (int y = region.y; y < region.br().y; y += rows) {
    for (int x = region.x; x < region.br().x; x += kPiece)
      visit(cv::Rect(x, y, std::min(kPiece, region.br().x - x), std::min(rows, region.br().y - y)));
  }
}

}  // namespace tvdenoise::imaging
