#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "imaging/planes/sample_pieces.hpp"
#include "imaging/planes/sample_rows.hpp"
#include "runtime/parallel.hpp"

namespace tvdenoise::imaging {
namespace {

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

}  // namespace

SampleRange sample_range(const ChannelOf& samples) {
  const SampleRange nothing{HUGE_VAL, -HUGE_VAL};
  std::vector<SampleRange> parts(samples.image.rows, nothing);  // by their first row
  runtime::parallel_rows(samples.image.rows, samples.image.cols, [&](int begin, int end) {
    with_real_type(samples, {}, [&]<class Real>(Real /*type*/) {
      Piece<Real> piece;
      for_each_piece({0, begin, samples.image.cols, end - begin}, [&](cv::Rect place) {
        widen_visible(samples, place, piece);
        extend_range(piece, place.area(), parts[begin]);
      });
    });
  });
  SampleRange range = nothing;
  for (const SampleRange& part : parts) range.include(part);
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
    widen_visible(samples, {x, static_cast<int>(run * samples.image.rows / runs), length, 1}, piece);
    for (int i = 1; i < length; ++i) {
      if (visible(piece[i]) && visible(piece[i - 1]) && piece[i] != piece[i - 1]) found.push_back(piece[i]);
    }
  }
  return found;
}

void read_samples(const ChannelOf& samples, cv::Rect region, SampleScale scale, float* values) {
  with_real_type(samples, scale, [&]<class Real>(Real /*type*/) {
    Piece<Real> piece;
    for_each_piece(region, [&](cv::Rect place) {
      const int length = place.area();
      widen_visible(samples, place, piece);
      runtime::vectorised([=, from = piece.data(), real = RealScale<Real>(scale)] {
#pragma omp simd
        for (int x = 0; x < length; ++x) {
          const Real value = (real.without_excess(from[x]) - real.low) * real.per_span;
          values[x] = static_cast<float>(visible(from[x]) ? value : kHidden);
        }
      });
      values += length;
    });
  });
}

double full_scale_of(int depth) {
  return with_sample_type(depth, []<class Sample>(Sample /*type*/) {
    if constexpr (std::is_integral_v<Sample>) return static_cast<double>(std::numeric_limits<Sample>::max());
    return 1.0;
  });
}

}  // namespace tvdenoise::imaging
