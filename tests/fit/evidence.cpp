// For fit_noise.py: the inputs of each regression, as the library computes them, beside the truth.

#include <cfloat>
#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/noise/explanations.hpp"
#include "support/stored_planes.hpp"

namespace tvdenoise::imaging {
namespace {

using Table = std::vector<std::vector<float>>;

struct FitCase {
  BlockSample sample;
  /// The noise alone, for each plane and cell.
  std::vector<std::vector<std::array<float, kBands>>> truth;

  [[nodiscard]] BlockStatistics true_block(int cell) const { return {.power = truth[0][cell]}; }

  [[nodiscard]] std::array<double, kBands> true_powers(std::size_t plane, const std::vector<int>& cells,
                                                       const std::vector<float>& variances) const {
    std::array<double, kBands> powers{};
    powers.fill(FLT_MIN);
    for (const int cell : cells) {
      const double count = static_cast<double>(cells.size()) * (variances.empty() ? 1 : variances[cell]);
      for (int band = 0; band < kBands; ++band) powers[band] += truth[plane][cell][band] / count;
    }
    return powers;
  }
};

/// For the flatter, middle and busier third of the blocks: the power in each band, and then the noise's.
std::vector<float> powers_by_thirds(const FitCase& given, std::size_t plane, const SpectrumEvidence& evidence,
                                    const std::vector<float>& variances) {
  Blocks blocks = given.sample.planes[plane];
  std::erase_if(blocks, [&](const BlockStatistics& block) {
    return !std::ranges::binary_search(evidence.cells, block.cell);
  });
  const auto unit = [&](const BlockStatistics& block) {
    return std::exp(evidence.anchor) * (variances.empty() ? 1 : variances[block.cell]);
  };
  std::ranges::sort(blocks, {}, [&](const BlockStatistics& block) { return block.scatter() / unit(block); });
  std::vector<float> powers(std::size_t{3} * 2 * kBands);
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    float* sums = &powers[3 * k / blocks.size() * 2 * kBands];
    const float divisor = unit(blocks[k]) * static_cast<float>(blocks.size()) / 3;
    for (int band = 0; band < kBands; ++band) {
      sums[band] += blocks[k].power[band] / divisor;
      sums[kBands + band] += given.truth[plane][blocks[k].cell][band] / divisor;
    }
  }
  return powers;
}

/// The inputs; the plane; the logarithm of the true power in each band, and of the variance;
/// powers_by_thirds.
Table spectrum_table(const FitCase& given, const std::vector<float>& variances) {
  Table table;
  const std::vector<SpectrumEvidence> planes = gather_evidence(given.sample, variances);
  for (std::size_t c = 0; c < planes.size(); ++c) {
    if (planes[c].inputs.empty()) continue;
    std::vector<float>& row = table.emplace_back(planes[c].inputs);
    row.push_back(static_cast<float>(c));
    const std::array<double, kBands> powers = given.true_powers(c, planes[c].cells, variances);
    const auto add = [&](double power) {
      row.push_back(std::max(static_cast<float>(std::log(power)) - planes[c].anchor, kLogVarianceOfNone));
    };
    for (const double power : powers) add(power);
    add(ring_mean(powers, -1, kRings));
    std::ranges::copy(powers_by_thirds(given, c, planes[c], variances), std::back_inserter(row));
  }
  return table;
}

/// For each block the inputs, and the logarithm of the noise's true share.
Table share_table(const FitCase& given, const NoiseLevels& noise) {
  Table table;
  const ShareEvidence evidence(noise);
  for (const BlockStatistics& block : given.sample.luma()) {
    const float share = evidence.variance(given.true_block(block.cell)) / evidence.variance(block);
    table.emplace_back(evidence.inputs(block)).push_back(std::max(std::log(share), kLogVarianceOfNone));
  }
  return table;
}

/// The RMS by which the logarithm of the variance misses the truth from block to block, apart from a
/// constant.
float error_of(const Explanation& explanation, const FitCase& given, const Readings& readings) {
  constexpr double kNegligibleVariance = 0.01;
  std::vector<int> cells;
  for (const Reading& reading : readings) cells.push_back(reading.cell);
  const auto [level, shape] = level_and_shape(given.true_powers(0, cells, {}), false);
  const ShareEvidence whitening({.luma_shape = shape});
  double mean = 1;
  const std::vector<float> fitted = explanation.variances(readings, given.sample.grid.cells.area(), mean);
  std::vector<double> misses;
  for (const int cell : cells) {
    const double truth = whitening.variance(given.true_block(cell)) / (level * level);
    misses.push_back(std::log((fitted[cell] + kNegligibleVariance) / (truth + kNegligibleVariance)));
  }
  cv::Scalar bias, spread;
  cv::meanStdDev(misses, bias, spread);
  return static_cast<float>(spread[0]);
}

enum class TableKind {
  even_spectrum,
  share,
  explanation,
  explained_spectrum,
  photon_spectrum,
  speckle_spectrum
};

Table table_of(const FitCase& given, TableKind kind, const NoiseRegressions& regressions) {
  if (kind == TableKind::even_spectrum) return spectrum_table(given, {});
  const NoiseLevels noise = estimate_noise(given.sample, {}, regressions);
  if (noise.luma == 0) return {};
  if (kind == TableKind::share) return share_table(given, noise);
  const Readings readings = read_blocks(given.sample, noise, regressions);
  double mean = 1;
  const auto explained_by = [&](const Explanation& explanation) {
    return spectrum_table(given, explanation.variances(readings, given.sample.grid.cells.area(), mean));
  };
  if (kind == TableKind::photon_spectrum) return explained_by({{fit_power_law(readings, 1, {}, 0), {}}, {}});
  if (kind == TableKind::speckle_spectrum) return explained_by({{fit_power_law(readings, 2, {}, 0), {}}, {}});
  const Explanations explanations(given.sample, readings, noise);
  if (kind == TableKind::explanation) {
    Table table{explanations.inputs};
    for (const Explanation& candidate : explanations.candidates)
      table[0].push_back(error_of(candidate, given, readings));
    return table;
  }
  const Explanation& best = explanations.best(regressions);
  return best.is_flat() ? Table() : explained_by(best);
}

}  // namespace

extern "C" {

/// Both images are planes one after the other. The case lasts as long as the process.
void* measure_case(float* noisy, float* noise, int planes, int rows, int columns, int blocks) {
  const auto plane_of = [&](float* image, int c) {
    return cv::Mat(planes * rows, columns, CV_32F, image).rowRange(c * rows, (c + 1) * rows);
  };
  Planes views;
  for (int c = 0; c < planes; ++c) views.push_back(plane_of(noisy, c));
  auto* given = new FitCase{BlockSample(StoredPlanes(views), blocks), {}};
  for (int c = 0; c < planes; ++c) {
    auto& powers = given->truth.emplace_back();
    for (const cv::Rect& square : given->sample.grid.squares)
      powers.push_back(measure_block(plane_of(noise, c)(square)).power);
  }
  return given;
}

/// Row after row, valid until the next call. `shape` receives the numbers of rows and columns.
const float* case_table(const void* given, int kind, const float* const* coefficients, const int* lengths,
                        int* shape) {
  const auto regression = [&](int k) {
    return Perceptron{{coefficients[k], static_cast<std::size_t>(lengths[k])}};
  };
  const Table table = table_of(*static_cast<const FitCase*>(given), static_cast<TableKind>(kind),
                               {regression(0), regression(1), regression(2)});
  static std::vector<float> values;
  values.clear();
  for (const std::vector<float>& row : table) values.insert(values.end(), row.begin(), row.end());
  shape[0] = static_cast<int>(table.size());
  shape[1] = table.empty() ? 0 : static_cast<int>(table[0].size());
  return values.data();
}
}

}  // namespace tvdenoise::imaging
