#include "imaging/significant_detail.hpp"

#include <array>
#include <numeric>

#include "imaging/filters.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/parallel.hpp"
#include "runtime/plane.hpp"

namespace tvdenoise::imaging {
namespace {

/// One after the other these make Gaussians of width 0.7, 1.4, 2.8 and 5.6.
constexpr std::array<Binomial, 4> kOctaveBlurs{{{1, 1}, {3, 1}, {3, 2}, {3, 4}}};

/// The variance that unit white noise has in the difference of each blur from the one before.
std::array<float, kOctaveBlurs.size()> octave_noise_energies() {
  std::array<float, kOctaveBlurs.size()> energies{};
  std::vector<double> finer{1};
  for (std::size_t octave = 0; octave < kOctaveBlurs.size(); ++octave) {
    const std::vector<double> taps = kOctaveBlurs[octave].taps();
    std::vector<double> coarser(finer.size() + taps.size() - 1);
    for (std::size_t i = 0; i < finer.size(); ++i) {
      for (std::size_t j = 0; j < taps.size(); ++j) coarser[i + j] += finer[i] * taps[j];
    }
    // The inner product of two separable kernels is the square of that along one axis.
    const auto product = [](const std::vector<double>& shorter, const std::vector<double>& longer) {
      const auto centred = longer.begin() + static_cast<std::ptrdiff_t>(longer.size() - shorter.size()) / 2;
      const double along_axis = std::inner_product(shorter.begin(), shorter.end(), centred, 0.0);
      return along_axis * along_axis;
    };
    energies[octave] =
        static_cast<float>(product(finer, finer) - 2 * product(finer, coarser) + product(coarser, coarser));
    finer = coarser;
  }
  return energies;
}

/// Sets `result` to `formula` of the planes' pixels.
template <class Formula, class... Mats>
void map_pixels(cv::Mat& result, Formula formula, const Mats&... planes) {
  runtime::parallel_rows(result.rows, result.cols, [&](int begin, int end) {
    const auto map_row = [formula, columns = result.cols](float* to, auto... from) {
#pragma omp simd
      for (int x = 0; x < columns; ++x) to[x] = formula(from[x]...);
    };
    runtime::vectorised([&] {
      for (int y = begin; y < end; ++y) map_row(result.ptr<float>(y), planes.template ptr<float>(y)...);
    });
  });
}

}  // namespace

cv::Mat significant_detail(const cv::Mat& plane, float noise) {
  constexpr float kMargin = 2.2F;
  static const auto noise_energies = octave_noise_energies();
  cv::Mat detail = runtime::make_plane(plane.size());
  cv::Mat squares = runtime::make_plane(plane.size());
  cv::Mat finer = plane;
  for (std::size_t octave = 0; octave < kOctaveBlurs.size(); ++octave) {
    const cv::Mat coarser = blur(finer, kOctaveBlurs[octave]);
    map_pixels(
        squares, [](float fine, float coarse) { return (fine - coarse) * (fine - coarse); }, finer, coarser);
    const cv::Mat energy = blur(squares, {3, kOctaveBlurs[octave].spacing});
    const auto without_noise = [floor = kMargin * noise_energies[octave] * noise * noise](
                                   float kept, float fine, float coarse, float local) {
      return kept - (fine - coarse) * (local > floor ? floor / local : 1.0F);
    };
    map_pixels(detail, without_noise, octave == 0 ? plane : detail, finer, coarser, energy);
    finer = coarser;
  }
  return detail;
}

}  // namespace tvdenoise::imaging
