#include "imaging/joint/basis.hpp"

#include <cmath>

#include "imaging/joint/member.hpp"

namespace tvdenoise::imaging::joint {
namespace {

/// So many samples of every member stay in the cache, and sum well in single precision.
constexpr int kRunPiece = 1024;

void add_lower_products(const Runs& runs, int begin, int end, cv::Mat_<double>& gram) {
  runtime::vectorised([&] {
    for (int i = 0; i < gram.rows; ++i) {
      for (int j = 0; j <= i; j += 4) {
        const float* own = runs[i];
        const auto other = [&](int k) { return runs[std::min(j + k, i)]; };
        const float *a = other(0), *b = other(1), *c = other(2), *d = other(3);
        float with_a = 0, with_b = 0, with_c = 0, with_d = 0;
#pragma omp simd reduction(+ : with_a, with_b, with_c, with_d)
        for (int x = begin; x < end; ++x) {
          with_a += own[x] * a[x];
          with_b += own[x] * b[x];
          with_c += own[x] * c[x];
          with_d += own[x] * d[x];
        }
        const float sums[] = {with_a, with_b, with_c, with_d};
        for (int k = 0; k < 4 && j + k <= i; ++k) gram(i, j + k) += sums[k];
      }
    }
  });
}

Runs rows_as_runs(const cv::Mat_<float>& matrix) {
  Runs runs(matrix.rows);
  for (int y = 0; y < matrix.rows; ++y) runs[y] = matrix[y];
  return runs;
}

}  // namespace

Runs runs_of(std::span<const cv::Mat> pictures, std::size_t first) {
  Runs runs;
  runs.reserve(pictures.size());
  for (const cv::Mat& picture : pictures) runs.push_back(picture.ptr<float>() + first);
  return runs;
}

cv::Mat_<double> gram_matrix(const Runs& runs, int length) {
  constexpr int kMostParts = 16;
  const int pieces = (length + kRunPiece - 1) / kRunPiece;
  std::vector<cv::Mat_<double>> parts(std::clamp(pieces, 1, kMostParts));
  const int count = static_cast<int>(parts.size());
  runtime::parallel_for(count, [&](int part) {
    parts[part] = cv::Mat_<double>(static_cast<int>(runs.size()), static_cast<int>(runs.size()), 0.0);
    for (int piece = part; piece < pieces; piece += count)
      add_lower_products(runs, piece * kRunPiece, std::min(length, (piece + 1) * kRunPiece), parts[part]);
  });
  for (int part = 1; part < count; ++part) parts[0] += parts[part];
  cv::completeSymm(parts[0], true);
  return parts[0];
}

void add_combination(const Runs& runs, const float* weights, int length, float* sums) {
  runtime::vectorised([&] {
    const int count = static_cast<int>(runs.size());
    for (int j = 0; j < count; j += 4) {
      const auto run = [&](int k) { return runs[std::min(j + k, count - 1)]; };
      const auto weight = [&](int k) { return j + k < count ? weights[j + k] : 0; };
      const float *a = run(0), *b = run(1), *c = run(2), *d = run(3);
      const float of_a = weight(0), of_b = weight(1), of_c = weight(2), of_d = weight(3);
      float* to = sums;
#pragma omp simd
      for (int x = 0; x < length; ++x) to[x] += of_a * a[x] + of_b * b[x] + of_c * c[x] + of_d * d[x];
    }
  });
}

void add_combinations(std::span<const cv::Mat> pictures, const cv::Mat_<float>& weights,
                      std::span<cv::Mat> sums) {
  if (pictures.empty()) return;
  const int length = static_cast<int>(pictures.front().total());
  runtime::parallel_for((length + kRunPiece - 1) / kRunPiece, [&](int piece) {
    const int first = piece * kRunPiece;
    const Runs runs = runs_of(pictures, first);
    for (int i = 0; i < weights.rows; ++i)
      add_combination(runs, weights[i], std::min(kRunPiece, length - first), sums[i].ptr<float>() + first);
  });
}

double noise_edge(double members, double samples) {
  // In units of Tracy and Widom's law, which noise passes once in a thousand times.
  constexpr double kDeviations = 3;
  // For the error of the noise's level.
  constexpr double kMargin = 1.05;
  const double root = std::sqrt(members) + std::sqrt(samples);
  return kMargin * root * (root + kDeviations * std::cbrt(1 / std::sqrt(members) + 1 / std::sqrt(samples)));
}

cv::Mat_<float> eigenvectors_above(const cv::Mat_<double>& gram, double edge) {
  // Most tiles hold nothing but noise, which a factorisation shows for a twentieth of the work.
  cv::Mat_<double> room = -gram;
  for (int i = 0; i < room.rows; ++i) room(i, i) += edge;
  if (cv::Cholesky(room[0], room.step, room.rows, nullptr, 0, 0)) return {};
  cv::Mat values;
  cv::Mat vectors;
  cv::eigen(gram, values, vectors);
  const int count = cv::countNonZero(values > edge);
  return count > 0 ? cv::Mat_<float>(vectors.rowRange(0, count)) : cv::Mat_<float>();
}

cv::Mat_<float> basis_above_noise(const cv::Mat_<float>& samples) {
  const double edge = noise_edge(samples.rows, samples.cols);
  if (samples.rows <= samples.cols)
    return eigenvectors_above(gram_matrix(rows_as_runs(samples), samples.cols), edge);
  // The smaller Gram matrix has the same values, and its vectors are the components' pictures.
  const cv::Mat_<float> traces = samples.t();
  const Runs runs = rows_as_runs(traces);
  const cv::Mat_<float> pictures = eigenvectors_above(gram_matrix(runs, traces.cols), edge);
  cv::Mat_<float> basis(pictures.rows, traces.cols, 0.0F);
  for (int k = 0; k < basis.rows; ++k) {
    add_combination(runs, pictures[k], basis.cols, basis[k]);
    basis.row(k) /= cv::norm(basis.row(k));
  }
  return basis;
}

}  // namespace tvdenoise::imaging::joint
