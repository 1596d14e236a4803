#pragma once

#include <opencv2/core/mat.hpp>
#include <span>
#include <vector>

// Principal components across members. cv::gemm would start the threads of a BLAS, and Eigen's products are
// held to the baseline instruction set, so the two products that take the time are plain loops.

namespace tvdenoise::imaging::joint {

/// One run of samples for each member.
using Runs = std::vector<const float*>;

/// Of continuous matrices, from the sample `first` on.
Runs runs_of(std::span<const cv::Mat> pictures, std::size_t first = 0);

/// The runs' products with each other.
cv::Mat_<double> gram_matrix(const Runs& runs, int length);

/// sums += weights[0] * runs[0] + weights[1] * runs[1] + ...
void add_combination(const Runs& runs, const float* weights, int length, float* sums);

/// sums[i] += the combination of the pictures by row i of the weights, for continuous matrices of one size.
void add_combinations(std::span<const cv::Mat> pictures, const cv::Mat_<float>& weights,
                      std::span<cv::Mat> sums);

/// The eigenvalue that the Gram matrix of white noise of deviation 1 hardly ever reaches: the edge of
/// Marchenko and Pastur's law, and a margin.
double noise_edge(double members, double samples);

/// As rows, strongest first, the eigenvectors whose value exceeds `edge`.
cv::Mat_<float> eigenvectors_above(const cv::Mat_<double>& gram, double edge);

/// The same at the noise's edge, for a few samples in a row for each member. The vectors run across the
/// members.
cv::Mat_<float> basis_above_noise(const cv::Mat_<float>& samples);

}  // namespace tvdenoise::imaging::joint
