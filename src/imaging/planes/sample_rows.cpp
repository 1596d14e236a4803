#include "imaging/planes/sample_rows.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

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
      return visit(cv::float16_t{});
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

template <class Real>
void widen(const cv::Mat& image, int channel, cv::Point start, int count, Piece<Real>& piece) {
  with_sample_type(image.depth(), [&]<class Sample>(Sample /*type*/) {
    const int stride = image.channels();
    const Sample* from = image.ptr<Sample>(start.y) + static_cast<std::ptrdiff_t>(start.x) * stride + channel;
    runtime::vectorised([=, to = piece.data()] {
      if (stride == 1) {
#pragma omp simd
        for (int x = 0; x < count; ++x) to[x] = static_cast<Real>(from[x]);
      } else {
        for (int x = 0; x < count; ++x) to[x] = static_cast<Real>(from[x * stride]);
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
void hide_where(const cv::Mat& flags, int channel, bool zero, cv::Point start, int count,
                Piece<Real>& piece) {
  if (flags.empty()) return;
  Piece<Real> flag;
  widen(flags, std::min(channel, flags.channels() - 1), start, count, flag);
  for (int x = 0; x < count; ++x) piece[x] = (flag[x] == 0) == zero ? kHidden : piece[x];
}

template <class Real>
void hide_transparent(const ChannelOf& samples, cv::Point start, int count, Piece<Real>& piece) {
  if (samples.opacity_channel) hide_where(samples.image, *samples.opacity_channel, true, start, count, piece);
}

/// The no-data value as a matrix of this depth holds it; NaN, which equals nothing, if there is none.
double stored_no_data(const ChannelOf& samples, int depth) {
  const double value = samples.no_data.value_or(kHidden);
  if (depth != CV_32F && depth != CV_16F) return value;
  const auto single = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
  return depth == CV_32F ? single : static_cast<float>(cv::float16_t(single));
}

/// As widen(), with every hidden sample made infinite or NaN.
template <class Real>
void widen_visible(const ChannelOf& samples, cv::Point start, int count, Piece<Real>& piece) {
  widen(samples.image, samples.channel, start, count, piece);
  if (samples.no_data)
    std::replace<Real*, double>(piece.data(), piece.data() + count,
                                stored_no_data(samples, samples.image.depth()), kHidden);
  hide_transparent(samples, start, count, piece);
  hide_where(samples.mask, samples.channel, true, start, count, piece);
  hide_where(samples.impulses, 0, false, start, count, piece);
}

/// Gives the hidden samples that are to be replaced their new values.
template <class Real>
void reveal_replaced(const ChannelOf& samples, cv::Point start, int count, const float* values,
                     RealScale<Real> scale, Piece<Real>& piece) {
  if (!samples.fill && samples.impulses.empty()) return;
  Piece<Real> fresh;
  for (int x = 0; x < count; ++x) fresh[x] = scale.low + scale.span * values[x];
  hide_transparent(samples, start, count, fresh);
  if (!samples.fill) hide_where(samples.impulses, 0, true, start, count, fresh);
  for (int x = 0; x < count; ++x) piece[x] = visible(piece[x]) ? piece[x] : fresh[x];
}

template <class Sample, class Real>
Sample to_sample(Real value) {
  if constexpr (std::is_integral_v<Sample>) return static_cast<Sample>(static_cast<int>(std::rint(value)));
  if constexpr (std::is_same_v<Sample, cv::float16_t>) return Sample(static_cast<float>(value));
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
  const double precision = std::is_same_v<Sample, cv::float16_t> ? kHalfFloatStep : FLT_EPSILON;
  const double step = std::is_integral_v<Sample> ? 1 : std::max(precision * std::abs(no_data), kLeastStep);
  return to_sample<Sample>(no_data + std::copysign(step, value - no_data));
}

/// Where the new value is hidden, copies the input: its very bits, if the type stays.
template <class Real>
void narrow(const ChannelOf& samples, cv::Point start, int count, const Piece<Real>& piece, bool any_hidden,
            cv::Mat& output) {
  with_sample_type(output.depth(), [&]<class Sample>(Sample /*type*/) {
    const int stride = output.channels();
    const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(start.x) * stride + samples.channel;
    Sample* to = output.ptr<Sample>(start.y) + first;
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
    if (!same_type) widen(samples.image, samples.channel, start, count, input);
    const double no_data = stored_no_data(samples, output.depth());
    for (int x = 0; x < count; ++x) {
      if (visible(piece[x])) {
        to[x * stride] = to_valid_sample<Sample>(piece[x], no_data);
      } else {
        to[x * stride] =
            same_type ? samples.image.ptr<Sample>(start.y)[first + x * stride] : to_sample<Sample>(input[x]);
      }
    }
  });
}

/// Calls `visit(start, count)` for the pieces of a run of pixels.
template <class Visit>
void for_each_piece(cv::Point start, int count, Visit visit) {
  for (int done = 0; done < count; done += kPiece)
    visit(start + cv::Point(done, 0), std::min(kPiece, count - done));
}

template <class Real>
void extend_range(const Piece<Real>& piece, int count, SampleRange& range) {
  runtime::vectorised([&] {
    constexpr Real kInfinity = std::numeric_limits<Real>::infinity();
    Real low = kInfinity, high = -kInfinity, hidden = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : hidden)
    for (int x = 0; x < count; ++x) {
      const Real lower = visible(piece[x]) ? piece[x] : kInfinity;
      const Real higher = visible(piece[x]) ? piece[x] : -kInfinity;
      low = lower < low ? lower : low;
      high = higher > high ? higher : high;
      hidden += visible(piece[x]) ? Real{0} : Real{1};
    }
    range.include({low, high, hidden > 0});
  });
}

/// Turns the visible samples of a piece into the result's, and returns how much that changed them.
template <class Real>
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
      const Real difference = visible(sample[x]) ? (value - sample[x]) * scale.per_span : 0;
      const Real lost = visible(sample[x]) ? (value - std::rint(value)) * scale.per_span : 0;
      removed += difference * difference;
      rounding += lost * lost;
      sample[x] = visible(sample[x]) ? value : sample[x];
    }
    change = {removed, rounding};
  });
  return change;
}

}  // namespace

SampleRange sample_range(const ChannelOf& samples) {
  const SampleRange nothing{HUGE_VAL, -HUGE_VAL};
  std::vector<SampleRange> by_row(samples.image.rows, nothing);
  runtime::parallel_rows(samples.image.rows, samples.image.cols, [&](int begin, int end) {
    with_real_type(samples, {}, [&]<class Real>(Real /*type*/) {
      Piece<Real> piece;
      for (int y = begin; y < end; ++y) {
        for_each_piece({0, y}, samples.image.cols, [&](cv::Point start, int count) {
          widen_visible(samples, start, count, piece);
          extend_range(piece, count, by_row[y]);
        });
      }
    });
  });
  SampleRange range = nothing;
  for (const SampleRange& row : by_row) range.include(row);
  return range;
}

std::vector<double> varying_samples(const ChannelOf& samples) {
  constexpr int kMostRuns = 64;
  const std::int64_t runs = std::min(kMostRuns, samples.image.rows);
  const int length = std::min(kPiece, samples.image.cols);
  std::vector<double> found;
  Piece<double> piece;
  for (std::int64_t run = 0; run < runs; ++run) {
    // An odd multiplier scatters the runs across the columns as they go down the rows.
    const auto x = static_cast<int>(run * 27 % kMostRuns * (samples.image.cols - length) / (kMostRuns - 1));
    widen_visible(samples, {x, static_cast<int>(run * samples.image.rows / runs)}, length, piece);
    for (int i = 1; i < length; ++i) {
      if (visible(piece[i]) && visible(piece[i - 1]) && piece[i] != piece[i - 1]) found.push_back(piece[i]);
    }
  }
  return found;
}

void read_samples(const ChannelOf& samples, cv::Point start, int count, SampleScale scale, float* values) {
  with_real_type(samples, scale, [&]<class Real>(Real /*type*/) {
    Piece<Real> piece;
    for_each_piece(start, count, [&](cv::Point at, int length) {
      widen_visible(samples, at, length, piece);
      runtime::vectorised(
          [=, from = piece.data(), to = values + (at.x - start.x), real = RealScale<Real>(scale)] {
#pragma omp simd
            for (int x = 0; x < length; ++x) {
              const Real value = (real.without_excess(from[x]) - real.low) * real.per_span;
              to[x] = static_cast<float>(visible(from[x]) ? value : kHidden);
            }
          });
    });
  });
}

WrittenChange write_samples(const ChannelOf& samples, int y, const float* values, SampleScale scale,
                            const SampleRange& range, cv::Mat& output) {
  WrittenChange change;
  with_real_type(samples, scale, [&]<class Real>(Real /*type*/) {
    const RealScale<Real> real(scale);
    Piece<Real> piece;
    for_each_piece({0, y}, output.cols, [&](cv::Point at, int length) {
      widen_visible(samples, at, length, piece);
      if (range.low <= range.high) reveal_replaced(samples, at, length, values + at.x, real, piece);
      change += replace_by_result(piece, length, values + at.x, real, range);
      narrow(samples, at, length, piece, range.has_hidden, output);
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
    for_each_piece({0, y}, image.cols,
                   [&](cv::Point at, int length) { narrow(samples, at, length, hidden, true, output); });
  }
}

double full_scale_of(int depth) {
  return with_sample_type(depth, []<class Sample>(Sample /*type*/) {
    if constexpr (std::is_integral_v<Sample>) return static_cast<double>(std::numeric_limits<Sample>::max());
    return 1.0;
  });
}

}  // namespace tvdenoise::imaging
