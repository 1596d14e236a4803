#pragma once

#include <vector>

#include "api/call.hpp"
#include "imaging/joint/joint_run.hpp"
#include "support/denoising.hpp"

namespace tvdenoise::test {

using Frames = std::vector<cv::Mat>;

inline Stack stack_of_frames(const Frames& frames) {
  return {frames.size(), [&frames](std::size_t i) { return StackPlane{frames[i], {}, {}}; }};
}

struct Joined {
  Frames frames;
  imaging::JointOutcome outcome;
};

/// Throws if the planes are not written in order.
inline Joined join(const Frames& frames, const Options& options = {}, int depth = 1) {
  Joined joined;
  const auto write = [&](std::size_t i, const cv::Mat& plane) {
    if (i != joined.frames.size()) throw std::logic_error("a plane came out of order");
    joined.frames.push_back(plane.clone());
  };
  api::run_call(options, [&](const imaging::Reporter& report) {
    joined.outcome = imaging::denoise_jointly(stack_of_frames(frames), depth, write, options, 0, report);
  });
  return joined;
}

inline Joined merge(const Frames& frames, const Options& options = {}) {
  Joined merged{Frames(1), {}};
  api::run_call(options, [&](const imaging::Reporter& report) {
    merged.outcome = imaging::merge_planes(stack_of_frames(frames), merged.frames[0], options, 0, report);
  });
  return merged;
}

/// CV_32F frames, each with white noise of its own.
inline Frames with_noise(const Frames& clean, double sigma, int seed = 1) {
  cv::RNG random(seed);
  Frames noisy;
  for (const cv::Mat& frame : clean) {
    cv::Mat noise(frame.size(), frame.type());
    random.fill(noise, cv::RNG::NORMAL, cv::Scalar::all(0), cv::Scalar::all(sigma));
    noisy.emplace_back(frame + noise);
  }
  return noisy;
}

inline Frames each_alone(const Frames& frames) {
  Frames results;
  for (const cv::Mat& frame : frames) results.push_back(denoise(frame).image);
  return results;
}

inline double rms_of_frames(const Frames& first, const Frames& second) {
  double sum = 0;
  for (std::size_t t = 0; t < first.size(); ++t) sum += std::pow(rms_distance(first[t], second[t]), 2);
  return std::sqrt(sum / static_cast<double>(first.size()));
}

}  // namespace tvdenoise::test
