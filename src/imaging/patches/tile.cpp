#include "imaging/patches/tile.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "runtime/instruction_set.hpp"

namespace tvdenoise::imaging::patches {

PassInput::PassInput(const Pass& to_run, const PatchProblem& to_filter, const Planes& start)
    : pass(to_run), problem(to_filter), estimate(start) {
  const Zyx patch = pass.patch();
  const int channels = pass.chroma_variance > 0 ? static_cast<int>(problem.noise.size()) : 1;
  for (int c = 0; c < channels; ++c) noise.emplace_back(problem, c, pass);
  // Patches count for less at their borders, so that these leave no trace.
  for (int x = 0; x < patch[2]; ++x) {
    taper.push_back(static_cast<float>(std::sqrt(std::sin(std::numbers::pi * (x + 0.5) / patch[2]))));
  }
  Box{{}, patch}.for_each_row([&](const Zyx& row) {
    for (const float along : taper)
      window.push_back((patch[0] > 1 ? taper[row[0]] : 1) * taper[row[1]] * along);
  });
}

const float* PassInput::noise_factors(int channel, const Zyx& at) const {
  const Planes& factors = problem.noise_factor;
  return factors.empty() ? nullptr : sample_at(factors[channel % factors.size()], at);
}

Tile::Tile(const PassInput& input, const References& references) {
  const Pass& pass = input.pass;
  const Zyx size = size_of(input.estimate.front());
  for (int axis = 0; axis < 3; ++axis) {
    box_.begin[axis] = std::max(0, references[axis].front() - pass.radius[axis]);
    box_.end[axis] = std::min(size[axis], references[axis].back() + pass.radius[axis] + pass.patch()[axis]);
  }
  layout_ = {box_.size()[2], box_.size()[2] * box_.size()[1]};

  std::vector<Samples> inputs;
  std::vector<Channel> channels;
  for (int c = 0; c < std::ssize(input.noise); ++c) {
    const std::vector<float>& whitening = input.noise[c].whitening;
    channels.push_back({.noisy = inputs.emplace_back(blend(input, c, pass.filtered_share)).data(),
                        .guide = inputs.emplace_back(blend(input, c, 0)).data(),
                        .variance = inputs.emplace_back(patch_variances(input, c)).data(),
                        .whitening = whitening.empty() ? nullptr : whitening.data(),
                        .window = input.window.data(),
                        .sums = sums_.emplace_back(filled(0)).data(),
                        .weights = weights_.emplace_back(filled(0)).data()});
  }
  filter_groups(input, references, channels);
  for (Samples& weights : weights_) correlate(weights, pass.patch(), input.taper, -1);
}

void Tile::add_to(int channel, cv::Mat& sums, cv::Mat& weights) const {
  const auto add = [&](const Samples& own, cv::Mat& whole) {
    box_.for_each_row([&](const Zyx& row) {
      const float* from = &own[index(row)];
      float* to = sample_at(whole, row);
      for (int x = 0; x < layout_.row_stride; ++x) to[x] += from[x];
    });
  };
  add(sums_[channel], sums);
  add(weights_[channel], weights);
}

int Tile::index(const Zyx& at) const {
  return (at[0] - box_.begin[0]) * layout_.plane_stride + (at[1] - box_.begin[1]) * layout_.row_stride +
         at[2] - box_.begin[2];
}

Tile::Samples Tile::filled(float value) const {
  Samples samples(box_.size()[0] * layout_.plane_stride + kWidestVector);
  std::ranges::fill(samples, value);
  return samples;
}

Tile::Samples Tile::blend(const PassInput& input, int channel, float share) const {
  Samples blended = filled(0);
  box_.for_each_row([&](const Zyx& row) {
    const float* g = sample_at(input.problem.noisy[channel], row);
    const float* h = sample_at(input.estimate[channel], row);
    float* out = &blended[index(row)];
    for (int x = 0; x < layout_.row_stride; ++x) out[x] = h[x] + share * (g[x] - h[x]);
  });
  return blended;
}

Tile::Samples Tile::patch_variances(const PassInput& input, int channel) const {
  const PatchNoise& noise = input.noise[channel];
  Samples variances = filled(noise.variance_at(1));
  if (input.problem.noise_factor.empty()) return variances;
  box_.for_each_row([&](const Zyx& row) {
    const float* factors = input.noise_factors(channel, row);
    float* out = &variances[index(row)];
    for (int x = 0; x < layout_.row_stride; ++x) out[x] = noise.variance_at(factors[x]);
  });
  const int side = input.pass.rule().side;
  correlate(variances, input.pass.patch(), std::vector<float>(side, 1.0F / static_cast<float>(side)), 1);
  return variances;
}

/// Along each axis of a patch, forwards (1) or backwards (-1). Rows run on into each other, which is harmless
/// because no patch starts that close to the end of one.
void Tile::correlate(Samples& samples, const Zyx& patch, const std::vector<float>& taps,
                     int direction) const {
  const Zyx strides = {layout_.plane_stride, layout_.row_stride, 1};
  const int count = static_cast<int>(samples.size());
  for (int axis = patch[0] > 1 ? 0 : 1; axis < 3; ++axis) {
    Samples result = filled(0);
    runtime::vectorised([&] {
      for (int k = 0; k < std::ssize(taps); ++k) {
        const int shift = direction * k * strides[axis];
        const float tap = taps[k];
        for (int i = std::max(0, -shift); i < count - std::max(0, shift); ++i)
          result[i] += tap * samples[i + shift];
      }
    });
    samples.swap(result);
  }
}

bool Tile::is_plain(const Pass& pass, const Channel& channel, int reference) const {
  const Zyx patch = pass.patch();
  const float* first = channel.guide + reference;
  float sum = 0;
  float squares = 0;
  Box{{}, patch}.for_each_row([&](const Zyx& row) {
    const float* samples = first + (row[0] * layout_.plane_stride + row[1] * layout_.row_stride);
#pragma omp simd reduction(+ : sum, squares)
    for (int x = 0; x < patch[2]; ++x) {
      sum += samples[x] - *first;
      squares += (samples[x] - *first) * (samples[x] - *first);
    }
  });
  const auto count = static_cast<float>(patch[0] * patch[1] * patch[2]);
  return squares - sum * sum / count < pass.plain_share * count * channel.variance[reference];
}

void Tile::filter_groups(const PassInput& input, const References& references,
                         const std::vector<Channel>& channels) const {
  const Pass& pass = input.pass;
  const GroupRule& rule = pass.rule();
  const Zyx patch = pass.patch();
  const Samples luma = blend(input, 0, pass.matched_share);
  std::vector<Channel> wanted;
  for (const int z : references[0]) {
    for (const int y : references[1]) {
      for (const int x : references[2]) {
        const Zyx at = {z, y, x};
        Search search{luma.data(), index(at), {}, {}};
        int steps = 0;
        for (int axis = 0; axis < 3; ++axis) {
          steps += (input.problem.origin[axis] + at[axis] + pass.phase) / pass.spacing;
          search.first[axis] = std::max(-pass.radius[axis], box_.begin[axis] - at[axis]);
          search.last[axis] = std::min(pass.last_offset(axis), box_.end[axis] - patch[axis] - at[axis]);
        }
        wanted = channels;
        if (pass.plain_share > 0 && steps % 2 == 1)
          std::erase_if(wanted, [&](const Channel& channel) { return is_plain(pass, channel, index(at)); });
        if (!wanted.empty()) rule.filter(layout_, search, wanted.data(), static_cast<int>(wanted.size()));
      }
    }
  }
}

}  // namespace tvdenoise::imaging::patches
