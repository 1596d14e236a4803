#include "imaging/restoration/blurred_data.hpp"

#include <opencv2/core.hpp>

#include "imaging/planes/colour_basis.hpp"
#include "imaging/restoration/fourier.hpp"

namespace tvdenoise::imaging {
namespace {

/// The penalty on v = K u, beside a misfit of weight 1. Higher is slow at the borders, lower inside them.
constexpr float kBlurPenalty = 0.4F;

cv::Mat transfer_function(const cv::Mat& kernel, const Zyx& size) {
  cv::Mat transfer = make_field(size, kernel.dims, CV_32FC2);
  transfer = cv::Scalar::all(0);
  const Zyx taps = size_of(kernel);
  Box{{}, taps}.for_each_row([&](Zyx at) {
    for (; at[2] < taps[2]; ++at[2]) {
      Zyx wrapped{};
      for (int axis = 0; axis < 3; ++axis)
        wrapped[axis] = (at[axis] - taps[axis] / 2 + size[axis]) % size[axis];
      sample_at<cv::Complexf>(transfer, wrapped)->re = *sample_at(kernel, at);
    }
  });
  fourier_transform(transfer);
  return transfer;
}

}  // namespace

Zyx BlurredData::unknown_size(const Zyx& excerpt, const PointSpread& spread) {
  Zyx size{};
  for (int axis = 0; axis < 3; ++axis)
    size[axis] = fast_fourier_length(excerpt[axis] + 2 * spread.reach[axis]);
  return size;
}

double BlurredData::bytes_per_sample(int channels, const PointSpread& spread) {
  return sizeof(float) * (3.0 * channels + 2.0 * static_cast<double>(spread.kernels.size()) + 3);
}

BlurredData::BlurredData(const Excerpt& excerpt, const BlurModel& of_blur)
    : model(of_blur),
      size_(unknown_size(size_of(excerpt.data.front()), model.spread)),
      counted_(model.counts.has_value()),
      work_(make_field(size_, excerpt.data.front().dims, CV_32FC2)) {
  const Zyx seen = size_of(excerpt.data.front());
  for (int axis = 0; axis < 3; ++axis) {
    window.begin[axis] = (size_[axis] - seen[axis]) / 2;
    window.end[axis] = window.begin[axis] + seen[axis];
  }
  for (const cv::Mat& kernel : model.spread.kernels) transfers_.push_back(transfer_function(kernel, size_));
  for (const cv::Mat& plane : excerpt.data) observed_.push_back(continued(plane));
  from_luma_chroma(observed_);
  fitted_ = start();
  for (const cv::Mat& plane : observed_) multiplier_.push_back(zeros_like(plane));

  precision_ = zeros_like(observed_.front());
  cv::Mat inside = part_of(precision_, window);
  if (excerpt.noise.empty() || counted_) {
    inside = 1;
  } else {
    cv::pow(excerpt.noise, -2, inside);
  }
  if (!excerpt.holes.empty()) inside.setTo(0, excerpt.holes);
}

Planes BlurredData::start() const {
  Planes copies = observed_;
  for (cv::Mat& plane : copies) plane = copy_of(plane);
  return copies;
}

cv::Mat BlurredData::continued(const cv::Mat& field) const {
  cv::Mat wide = make_field(size_, field.dims);
  const int columns = size_of(field)[2];
  for_each_row(wide, [&](const Zyx& at) {
    const float* from = row_near(field, at, -window.begin[0], -window.begin[1]);
    float* to = sample_at(wide, at);
    std::fill(to, to + window.begin[2], from[0]);
    std::fill(std::copy_n(from, columns, to + window.begin[2]), to + size_[2], from[columns - 1]);
  });
  return wide;
}

void BlurredData::use_least_squares() {
  counted_ = false;
  precision_.setTo(1, precision_ > 0);
  for (cv::Mat& plane : multiplier_) plane = 0;
}

Planes BlurredData::reblurred() const {
  Planes parts = fitted_;
  for (cv::Mat& plane : parts) plane = part_of(plane, window);
  return parts;
}

void BlurredData::step(const Planes& target, double pull) {
  for (std::size_t c = 0; c < target.size(); ++c) {
    for_each_row(work_, [&, columns = size_[2]](const Zyx& at) {
      const float* fitted = sample_at(fitted_[c], at);
      const float* multiplier = sample_at(multiplier_[c], at);
      const float* wanted = sample_at(target[c], at);
      auto* both = sample_at<cv::Complexf>(work_, at);
#pragma omp simd
      for (int x = 0; x < columns; ++x) {
        both[x].re = fitted[x] - multiplier[x];
        both[x].im = wanted[x];
      }
    });
    fourier_transform(work_);
    solve_frequencies(transfers_[c % transfers_.size()], static_cast<float>(pull / kBlurPenalty));
    fourier_transform(work_, true);
    fit_samples(c, target[c]);
  }
}

/// From the transform of a + i b to that of K u + i u, where u minimises |K u - a|^2 + pull |u - b|^2. The
/// transform of a real field is conjugate at opposite frequencies, which parts the two.
void BlurredData::solve_frequencies(const cv::Mat& transfer, float pull) {
  const auto scale = static_cast<float>(0.5 / Grid{size_}.samples());
  for_each_row(work_, [&, columns = size_[2]](const Zyx& at) {
    const Zyx opposite{(size_[0] - at[0]) % size_[0], (size_[1] - at[1]) % size_[1], 0};
    if (opposite < at) return;
    const auto* blur = sample_at<cv::Complexf>(transfer, at);
    auto* row = sample_at<cv::Complexf>(work_, at);
    auto* mirror = sample_at<cv::Complexf>(work_, opposite);
    for (int x = 0; x < (opposite == at ? columns / 2 + 1 : columns); ++x) {
      cv::Complexf& other = mirror[x == 0 ? 0 : columns - x];
      const cv::Complexf h = blur[x];
      const cv::Complexf twice_a = row[x] + other.conj();
      const cv::Complexf twice_b(row[x].im + other.im, other.re - row[x].re);
      const cv::Complexf u =
          (h.conj() * twice_a + twice_b * pull) * (scale / (h.re * h.re + h.im * h.im + pull));
      row[x] = cv::Complexf(h.re, 1 + h.im) * u;
      other = cv::Complexf(h.re, 1 - h.im) * u.conj();
    }
  });
}

/// v minimises misfit(v, g) + penalty / 2 (v - aim)^2 at each sample.
void BlurredData::fit_samples(std::size_t channel, const cv::Mat& result) {
  const CountingLaw law = model.counts.value_or(CountingLaw{});
  for_each_row(work_, [&, columns = size_[2], saturation = model.saturation](const Zyx& at) {
    const auto* both = sample_at<cv::Complexf>(work_, at);
    const float* observed = sample_at(observed_[channel], at);
    const float* precision = sample_at(precision_, at);
    float* fitted = sample_at(fitted_[channel], at);
    float* multiplier = sample_at(multiplier_[channel], at);
    float* u = sample_at(result, at);
    const auto fit_row = [=](auto best) {
#pragma omp simd
      for (int x = 0; x < columns; ++x) {
        const float aim = fitted[x] + kRelaxation * (both[x].re - fitted[x]) + multiplier[x];
        const float g = observed[x];
        const float fit = best(aim, g, precision[x] / kBlurPenalty);
        const float valid = g >= saturation ? std::max(fit, aim) : fit;
        fitted[x] = precision[x] > 0 ? valid : aim;
        multiplier[x] = aim - fitted[x];
        u[x] = both[x].im;
      }
    };
    if (!counted_)
      return fit_row([](float aim, float g, float weight) { return (aim + weight * g) / (1 + weight); });
    // Poisson's misfit is (v - g log v) / slope, from the law's zero.
    fit_row([law](float aim, float g, float weight) {
      const float half = (aim - law.zero - weight / law.slope) / 2;
      return law.zero + half + std::sqrt(half * half + weight / law.slope * std::max(g - law.zero, 0.0F));
    });
  });
}

}  // namespace tvdenoise::imaging
