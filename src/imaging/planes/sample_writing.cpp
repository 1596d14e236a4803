#include <algorithm>
#include <cfloat>
#include <cmath>
#include <type_traits>

#include "imaging/planes/sample_pieces.hpp"
#include "imaging/planes/sample_rows.hpp"

namespace tvdenoise::imaging {
namespace {

/// Gives the hidden samples that are to be replaced their new values.
template <class Real>
void reveal_replaced(const ChannelOf& samples, cv::Rect place, const float* values, RealScale<Real> scale,
                     Piece<Real>& piece) {
  if (!samples.fill && samples.impulses.empty()) return;
  const int count = place.area();
  Piece<Real> fresh;
  for (int x = 0; x < count; ++x) fresh[x] = scale.low + scale.span * values[x];
  hide_transparent(samples, place, fresh);
  if (!samples.fill) hide_where(samples.impulses, 0, true, place, fresh);
  for (int x = 0; x < count; ++x) piece[x] = visible(piece[x]) ? piece[x] : fresh[x];
}

template <class Sample, class Real>
Sample to_sample(Real value) {
  if constexpr (std::is_integral_v<Sample>) return static_cast<Sample>(static_cast<int>(std::rint(value)));
  if constexpr (std::is_same_v<Sample, Half>) return Sample(static_cast<float>(value));
  if constexpr (std::is_floating_point_v<Sample>) return static_cast<Sample>(value);
}

/// A result must not pass for no-data. That value then lies strictly inside the range, so both its neighbours
/// fit.
template <class Sample>
Sample to_valid_sample(double value, double no_data) {
  const Sample sample = to_sample<Sample>(value);
  if (static_cast<double>(sample) != no_data) return sample;
  constexpr double kHalfFloatStep = 1.0 / 1024;
  constexpr double kLeastStep = 1e-7;
  const double precision = std::is_same_v<Sample, Half> ? kHalfFloatStep : FLT_EPSILON;
  const double step = std::is_integral_v<Sample> ? 1 : std::max(precision * std::abs(no_data), kLeastStep);
  return to_sample<Sample>(no_data + std::copysign(step, value - no_data));
}

/// For a part of one row. Where the new value is hidden, copies the input: its very bits, if the type stays.
template <class Real>
void narrow(const ChannelOf& samples, cv::Rect place, const Piece<Real>& piece, bool any_hidden,
            cv::Mat& output) {
  with_sample_type(output.depth(), [&]<class Sample>(Sample /*type*/) {
    const int count = place.width;
    const int stride = output.channels();
    const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(place.x) * stride + samples.channel;
    Sample* to = output.ptr<Sample>(place.y) + first;
    if (!any_hidden && !samples.no_data) {
      runtime::vectorised([=, from = piece.data()] {
        if (stride == 1) {
#pragma omp simd
          for (int x = 0; x < count; ++x) to[x] = to_sample<Sample>(from[x]);
        } else {
          for (int x = 0; x < count; ++x) to[x * stride] = to_sample<Sample>(from[x]);
        }
      });
      return;
    }
    Piece<Real> input;
    const bool same_type = output.depth() == samples.image.depth();
    if (!same_type) widen(samples.image, samples.channel, place, input);
    const double no_data = stored_no_data(samples, output.depth());
    for (int x = 0; x < count; ++x) {
      if (visible(piece[x])) {
        to[x * stride] = to_valid_sample<Sample>(piece[x], no_data);
      } else {
        to[x * stride] =
            same_type ? samples.image.ptr<Sample>(place.y)[first + x * stride] : to_sample<Sample>(input[x]);
      }
    }
  });
}

/// Turns the visible samples of a piece into the result's, and returns how much that changed them.
template <bool AnyHidden, class Real>
WrittenChange replace_by_result(Piece<Real>& piece, int count, const float* values, RealScale<Real> scale,
                                const SampleRange& range) {
  WrittenChange change;
  runtime::vectorised([=, &change, sample = piece.data(), least = static_cast<Real>(range.low),
                       most = static_cast<Real>(range.high)] {
    Real removed = 0;
    Real rounding = 0;
#pragma omp simd reduction(+ : removed, rounding)
    for (int x = 0; x < count; ++x) {
      const Real free = scale.low + scale.span * values[x] + (sample[x] - scale.without_excess(sample[x]));
      const Real raised = free > least ? free : least;
      const Real value = raised < most ? raised : most;
      const bool shows = !AnyHidden || visible(sample[x]);
      const Real difference = shows ? value - sample[x] : 0;
      const Real lost = shows ? value - std::rint(value) : 0;
      removed += (difference * scale.per_span) * (difference * scale.per_span);
      rounding += (lost * scale.per_span) * (lost * scale.per_span);
      sample[x] = shows ? value : sample[x];
    }
    change = {removed, rounding};
  });
  return change;
}

}  // namespace

WrittenChange write_samples(const ChannelOf& samples, int y, const float* values, SampleScale scale,
                            const SampleRange& range, cv::Mat& output) {
  WrittenChange change;
  with_real_type(samples, scale, [&]<class Real>(Real /*type*/) {
    const RealScale<Real> real(scale);
    Piece<Real> piece;
    for_each_piece({0, y, output.cols, 1}, [&](cv::Rect at) {
      widen_visible(samples, at, piece);
      if (range.low <= range.high) reveal_replaced(samples, at, values + at.x, real, piece);
      change +=
          (range.has_hidden ? replace_by_result<true, Real>
                            : replace_by_result<false, Real>)(piece, at.width, values + at.x, real, range);
      narrow(samples, at, piece, range.has_hidden, output);
    });
  });
  if (output.depth() > CV_32S) change.rounding = 0;
  return change;
}

void copy_channel(const cv::Mat& image, int channel, cv::Mat& output) {
  const ChannelOf samples{image, channel};
  Piece<double> hidden;
  hidden.fill(kHidden);
  for (int y = 0; y < image.rows; ++y) {
    for_each_piece({0, y, image.cols, 1}, [&](cv::Rect at) { narrow(samples, at, hidden, true, output); });
  }
}

}  // namespace tvdenoise::imaging
