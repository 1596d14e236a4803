#include "imaging/joint/local_events.hpp"

#include <cmath>
#include <utility>

#include "imaging/joint/basis.hpp"

namespace tvdenoise::imaging::joint {
namespace {

/// Tiles overlap by half. Their basis comes from binned pixels, in which a smooth event stands out sooner.
struct Tiling {
  int side;
  int bin;
};

struct EventTile {
  cv::Rect place;
  cv::Mat_<float> basis;  ///< A row for each component.
  int first_cell = 0;     ///< Of its components, in the atlas.
};

/// The places of the tiles along one axis, and weights for each that sum to 1 at every pixel.
struct TileAxis {
  TileAxis(int length, Tiling tiling) {
    const int bins = (length + tiling.bin - 1) / tiling.bin;
    const int last = std::max(0, bins * tiling.bin - tiling.side);
    for (int start = 0; start < last + tiling.side / 2; start += tiling.side / 2)
      places.emplace_back(std::min(start, last), std::min(std::min(start, last) + tiling.side, length));
    for (int i = 0; i < tiling.side; ++i)
      taper.push_back(static_cast<float>(std::pow(std::sin(CV_PI * (i + 0.5) / tiling.side), 2)));
    sums.resize(length);
    for (const cv::Range place : places) {
      for (int i = 0; i < place.size(); ++i) sums[place.start + i] += taper[i];
    }
  }

  [[nodiscard]] float weight(int start, int i) const { return taper[i] / sums[start + i]; }

  std::vector<cv::Range> places;
  std::vector<float> taper;
  std::vector<float> sums;
};

/// A row for each member.
cv::Mat_<float> tile_samples(const Planes& pictures, cv::Rect place) {
  cv::Mat_<float> samples(static_cast<int>(pictures.size()), place.area());
  for (int t = 0; t < samples.rows; ++t) {
    for (int y = 0; y < place.height; ++y)
      std::copy_n(pictures[t].ptr<float>(place.y + y, place.x), place.width, &samples(t, y * place.width));
  }
  return samples;
}

cv::Mat_<float> tile_basis(const Planes& bins, cv::Rect place, int bin) {
  const cv::Mat_<float> samples =
      tile_samples(bins, {place.tl() / bin, (place.size() + cv::Size(bin - 1, bin - 1)) / bin});
  // Single pixels are many, and looked at only where the coarser tilings have left more than noise.
  constexpr double kLeastExcess = 1.1;
  if (bin == 1 && samples.dot(samples) < kLeastExcess * static_cast<double>(samples.total())) return {};
  return basis_above_noise(samples);
}

/// The components of many tiles side by side, so that one solve serves them all. A tile's weights vanish at
/// its rim, where it feels its neighbours.
class Atlas {
 public:
  Atlas(int cells, int side) : side_(side), across_(static_cast<int>(std::ceil(std::sqrt(cells)))) {
    const cv::Size size(across_ * side, (cells + across_ - 1) / across_ * side);
    picture_ = {{cv::Mat::zeros(size, CV_32F)}, cv::Mat::ones(size, CV_32F), 1, cv::Mat::ones(size, CV_8U)};
  }

  void put(const EventTile& tile, const Planes& rest, const cv::Mat& factor) {
    const cv::Mat_<float> samples = tile_samples(rest, tile.place);
    Runs runs;
    for (int t = 0; t < samples.rows; ++t) runs.push_back(samples[t]);
    for (int k = 0; k < tile.basis.rows; ++k) {
      cv::Mat_<float> component(tile.place.size(), 0.0F);
      add_combination(runs, tile.basis[k], samples.cols, component[0]);
      cv::multiply(component, factor(tile.place), picture_.planes[0](cell(tile, k)));
      factor(tile.place).copyTo(picture_.sigma(cell(tile, k)));
      picture_.holes(cell(tile, k)).setTo(0);
    }
  }

  void denoise(PicturePrior& prior, const Reporter& report) {
    cv::divide(prior.denoise(picture_, report).front(), picture_.sigma, picture_.planes[0]);
  }

  [[nodiscard]] cv::Mat component(const EventTile& tile, int k) const {
    return picture_.planes[0](cell(tile, k));
  }

 private:
  [[nodiscard]] cv::Rect cell(const EventTile& tile, int k) const {
    const int index = tile.first_cell + k;
    return {cv::Point(index % across_, index / across_) * side_, tile.place.size()};
  }

  int side_;
  int across_;
  NoisyPicture picture_;
};

class TilePass {
 public:
  TilePass(const Planes& rest, const cv::Mat& factor, Tiling tiling)
      : rest_(rest),
        factor_(factor),
        tiling_(tiling),
        down_(factor.rows, tiling),
        across_(factor.cols, tiling) {}

  /// What the tiles hold, for each member; nothing if that is only noise.
  Planes find(PicturePrior& prior, const Reporter& report) {
    Planes bins(rest_.size());
    runtime::parallel_for(static_cast<int>(bins.size()),
                          [&](int t) { bins[t] = binned(rest_[t], tiling_.bin); });
    // An atlas is solved once it is about as large as a member, so that memory does not follow the ranks.
    const std::size_t full = std::max<std::size_t>(factor_.total(), 1 << 18) / tiling_.side / tiling_.side;
    const auto rows = static_cast<int>(down_.places.size());
    for (int row = 0; row < rows; ++row) {
      add_row(bins, down_.places[row]);
      const Reporter of_row = nth_part(report, row, rows);
      if (cells_ > 0 && (cells_ >= static_cast<int>(full) || row + 1 == rows)) solve_tiles(prior, of_row);
      of_row(1);
    }
    return std::move(found_);
  }

 private:
  void add_row(const Planes& bins, cv::Range rows) {
    std::vector<EventTile> tiles(across_.places.size());
    runtime::parallel_for(static_cast<int>(tiles.size()), [&](int i) {
      tiles[i].place = {across_.places[i].start, rows.start, across_.places[i].size(), rows.size()};
      tiles[i].basis = tile_basis(bins, tiles[i].place, tiling_.bin);
    });
    for (EventTile& tile : tiles) {
      if (tile.basis.empty()) continue;
      tile.first_cell = std::exchange(cells_, cells_ + tile.basis.rows);
      tiles_.push_back(std::move(tile));
    }
  }

  void solve_tiles(PicturePrior& prior, const Reporter& report) {
    Atlas atlas(cells_, tiling_.side);
    runtime::parallel_for(static_cast<int>(tiles_.size()),
                          [&](int i) { atlas.put(tiles_[i], rest_, factor_); });
    atlas.denoise(prior, report);
    for (const EventTile& tile : tiles_) {
      for (int k = 0; k < tile.basis.rows; ++k) taper(atlas.component(tile, k), tile.place.tl());
    }
    found_.resize(rest_.size());
    runtime::parallel_for(static_cast<int>(found_.size()), [&](int t) {
      if (found_[t].empty()) found_[t] = runtime::make_plane(factor_.size()).setTo(0);
      for (const EventTile& tile : tiles_) {
        for (int k = 0; k < tile.basis.rows; ++k) {
          const cv::Mat component = atlas.component(tile, k);
          const float weight = tile.basis(k, t);
          for (int y = 0; y < component.rows; ++y) {
            const auto* from = component.ptr<float>(y);
            auto* to = found_[t].ptr<float>(tile.place.y + y, tile.place.x);
#pragma omp simd
            for (int x = 0; x < component.cols; ++x) to[x] += weight * from[x];
          }
        }
      }
    });
    tiles_.clear();
    cells_ = 0;
  }

  void taper(cv::Mat_<float> component, cv::Point origin) const {
    for (int y = 0; y < component.rows; ++y) {
      for (int x = 0; x < component.cols; ++x)
        component(y, x) *= down_.weight(origin.y, y) * across_.weight(origin.x, x);
    }
  }

  const Planes& rest_;
  const cv::Mat& factor_;
  Tiling tiling_;
  TileAxis down_;
  TileAxis across_;
  std::vector<EventTile> tiles_;  // that wait for their solve
  int cells_ = 0;
  Planes found_;
};

}  // namespace

void take_local_events(Planes& rest, const cv::Mat& factor, PicturePrior& prior, const Reporter& report) {
  // Cells first: a wider tile would mix them.
  constexpr Tiling kTilings[] = {{16, 2}, {32, 4}, {16, 1}};
  constexpr int kCount = std::size(kTilings);
  for (int i = 0; i < kCount; ++i) {
    const Planes found = TilePass(rest, factor, kTilings[i]).find(prior, nth_part(report, i, kCount));
    runtime::parallel_for(static_cast<int>(found.size()), [&](int t) { rest[t] -= found[t]; });
  }
}

}  // namespace tvdenoise::imaging::joint
