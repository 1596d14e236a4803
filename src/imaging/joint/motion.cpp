#include "imaging/joint/motion.hpp"

#include <cmath>

#include "imaging/joint/member.hpp"
#include "imaging/planes/blur.hpp"
#include "imaging/planes/quantile.hpp"

// Lucas and Kanade's method on a pyramid. Each block gives two linear equations for its shift; the affine map
// and the local shifts are least-squares solutions of those.

namespace tvdenoise::imaging::joint {
namespace {

/// Makes the gradients good for steps of a pixel, and leaves this share of white noise's variance.
constexpr double kMotionBlur = 0.8;
constexpr double kNoiseUnderBlur = 1 / (4 * CV_PI * kMotionBlur * kMotionBlur);

/// The shift at a place is this times (1, x, y), with x and y from -1/2 to 1/2 across the picture.
using AffineShift = cv::Matx<double, 2, 3>;

/// `matrix * shift = side`, in units of the noise: `shift * matrix * shift` is a chi-square.
struct BlockEquation {
  cv::Matx22d matrix;
  cv::Vec2d side;

  [[nodiscard]] cv::Vec2d step_from(const cv::Vec2d& shift, double damping) const {
    return (matrix + cv::Matx22d::eye() * damping).inv() * (side - matrix * shift);
  }
};

/// Each block's means are taken out, so that a change of brightness is no motion.
BlockEquation block_equation(const cv::Mat& picture, const cv::Mat& moved, cv::Rect block,
                             const cv::Vec2d& shift, float& misfit) {
  float sums[9][kMotionBlock] = {};
  for (int y = block.y; y < block.br().y; ++y) {
    const auto* at = picture.ptr<float>(y, block.x);
    const auto* other = moved.ptr<float>(y, block.x);
    const auto add = [&, stride = picture.cols](int x) {
      const float dx = (at[x + 1] - at[x - 1]) / 2, dy = (at[x + stride] - at[x - stride]) / 2;
      const float dt = at[x] - other[x];
      sums[0][x] += dx, sums[1][x] += dy, sums[2][x] += dt;
      sums[3][x] += dx * dx, sums[4][x] += dx * dy, sums[5][x] += dy * dy;
      sums[6][x] += dx * dt, sums[7][x] += dy * dt, sums[8][x] += dt * dt;
    };
    if (block.width == kMotionBlock) {
#pragma omp simd simdlen(kMotionBlock)
      for (int x = 0; x < kMotionBlock; ++x) add(x);
    } else {
      for (int x = 0; x < block.width; ++x) add(x);
    }
  }
  double total[9];
  for (int k = 0; k < 9; ++k) {
    const float* s = sums[k];
    total[k] = ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
  }
  const double share = 1.0 / block.area();
  const auto centred = [&](int product, int a, int b) {
    return total[product] - share * total[a] * total[b];
  };
  const cv::Matx22d matrix(centred(3, 0, 0), centred(4, 0, 1), centred(4, 0, 1), centred(5, 1, 1));
  misfit = static_cast<float>(share * centred(8, 2, 2));
  return {matrix, matrix * shift + cv::Vec2d(centred(6, 0, 2), centred(7, 1, 2))};
}

class MotionLevel {
 public:
  /// The variance is that of white noise before the blur.
  MotionLevel(const cv::Mat& picture, const cv::Mat& other, double variance)
      : picture_(blurred(picture, kMotionBlur)), other_(blurred(other, kMotionBlur)), variance_(variance) {}

  /// The best shift by whole pixels, if it is clearly better than none.
  [[nodiscard]] cv::Point search() const {
    const int reach = std::min(picture_.rows, picture_.cols) / 4;
    const cv::Rect whole({}, picture_.size());
    const auto misfit = [&](cv::Point shift) {
      const cv::Rect common = whole & (whole - shift);
      float sum = 0, squares = 0;
      for (int y = common.y; y < common.br().y; ++y) {
        const auto *own = picture_.ptr<float>(y, common.x),
                   *other = other_.ptr<float>(y + shift.y, common.x + shift.x);
#pragma omp simd reduction(+ : sum, squares)
        for (int x = 0; x < common.width; ++x)
          sum += own[x] - other[x], squares += (own[x] - other[x]) * (own[x] - other[x]);
      }
      return squares / common.area() - std::pow(sum / common.area(), 2);
    };
    constexpr double kClearlyBetter = 0.6;
    cv::Point best;
    double least = kClearlyBetter * misfit(best);
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        if (const double found = misfit({x, y}); found < least) least = found, best = {x, y};
      }
    }
    return best;
  }

  [[nodiscard]] Motion motion_of(const AffineShift& map) const {
    Motion motion = no_motion(picture_.size());
    for (int i = 0; i < static_cast<int>(motion.total()); ++i) motion(i) = map * place(motion, i);
    return motion;
  }

  void improve(AffineShift& map, Motion& motion) const {
    const std::vector<BlockEquation> equations = equations_at(motion);
    for (int round = 0; round < 2; ++round) fit(equations, motion, map);
    const Motion before = motion.clone();
    runtime::parallel_rows(motion.rows, std::size_t{kMotionBlock} * picture_.cols, [&](int begin, int end) {
      for (int i = begin * motion.cols; i < end * motion.cols; ++i)
        motion(i) = local_shift(equations, before, i, map);
    });
  }

 private:
  [[nodiscard]] cv::Vec3d place(const Motion& motion, int block) const {
    const int row = block / motion.cols;
    return {1, (block % motion.cols + 0.5) * kMotionBlock / picture_.cols - 0.5,
            (row + 0.5) * kMotionBlock / picture_.rows - 0.5};
  }

  [[nodiscard]] std::vector<BlockEquation> equations_at(const Motion& motion) const {
    const cv::Mat moved = warped(other_, motion);
    const cv::Rect inner(1, 1, picture_.cols - 2, picture_.rows - 2);
    std::vector<BlockEquation> equations(motion.total());
    runtime::parallel_rows(motion.rows, std::size_t{kMotionBlock} * picture_.cols, [&](int begin, int end) {
      runtime::vectorised([&] {
        for (int i = begin * motion.cols; i < end * motion.cols; ++i) {
          const cv::Vec2f shift = motion(i / motion.cols, i % motion.cols);
          const cv::Rect block = cv::Rect(i % motion.cols * kMotionBlock, i / motion.cols * kMotionBlock,
                                          kMotionBlock, kMotionBlock) &
                                 inner & (inner - cv::Point(cvRound(shift[0]), cvRound(shift[1])));
          if (block.empty()) continue;
          float misfit = 0;
          const BlockEquation found = block_equation(picture_, moved, block, shift, misfit);
          // Where the noise is stronger, or no shift fits, the block says less.
          const double weight = 1 / std::max(variance_, misfit / kNoiseUnderBlur);
          equations[i] = {found.matrix * weight, found.side * weight};
        }
      });
    });
    return equations;
  }

  /// One reweighted step, in which blocks that move by themselves count for little.
  void fit(const std::vector<BlockEquation>& equations, const Motion& motion, AffineShift& map) const {
    constexpr double kOutlyingChiSquare = 4;
    constexpr double kSignificantChiSquare = 30;
    constexpr double kUsualStrain = 0.03;
    constexpr int kMostBlocks = 4096;
    cv::Matx66d matrix;
    cv::Vec6d side;
    // An odd step, so that the sample does not keep to a few columns.
    for (int i = 0; i < std::ssize(equations); i += static_cast<int>(equations.size() / kMostBlocks) | 1) {
      const BlockEquation& equation = equations[i];
      const cv::Vec3d at = place(motion, i);
      const cv::Vec2d step = equation.step_from(map * at, 1e-3);
      const double weight = 1 / (1 + step.dot(equation.matrix * step) / kOutlyingChiSquare);
      for (int a = 0; a < 6; ++a) {
        side[a] += weight * at[a % 3] * equation.side[a / 3];
        for (int b = 0; b < 6; ++b)
          matrix(a, b) += weight * at[a % 3] * at[b % 3] * equation.matrix(a / 3, b / 3);
      }
    }
    const double on_x = std::pow(kUsualStrain * picture_.cols, -2),
                 on_y = std::pow(kUsualStrain * picture_.rows, -2);
    const cv::Vec6d found =
        (matrix + cv::Matx66d::diag({1e-2, on_x, on_y, 1e-2, on_x, on_y})).solve(side, cv::DECOMP_CHOLESKY);
    map = found.dot(matrix * found) > kSignificantChiSquare ? AffineShift(found.val) : AffineShift();
  }

  /// From the block and its neighbours: the map's shift, and as much of a departure from it as is
  /// significant.
  [[nodiscard]] cv::Vec2d local_shift(const std::vector<BlockEquation>& equations, const Motion& motion,
                                      int block, const AffineShift& map) const {
    constexpr double kNeighbourWeight = 0.8;
    constexpr double kDamping = 0.5;
    constexpr double kChanceChiSquare = 5;
    const int row = block / motion.cols, column = block % motion.cols;
    BlockEquation sum;
    cv::Vec2d start;
    double weights = 0;
    for (int y = std::max(row - 1, 0); y <= std::min(row + 1, motion.rows - 1); ++y) {
      for (int x = std::max(column - 1, 0); x <= std::min(column + 1, motion.cols - 1); ++x) {
        const BlockEquation& equation = equations[y * motion.cols + x];
        const double weight = (y == row ? 1 : kNeighbourWeight) * (x == column ? 1 : kNeighbourWeight);
        const cv::Vec2d common = map * place(motion, y * motion.cols + x);
        sum.matrix += equation.matrix * weight;
        sum.side += (equation.side - equation.matrix * common) * weight;
        start += (cv::Vec2d(motion(y, x)) - common) * weight;
        weights += weight;
      }
    }
    start /= weights;
    const cv::Vec2d step = sum.step_from(start, kDamping);
    // The equations hold for about a pixel.
    const cv::Vec2d departure = start + step / std::max(1.0, cv::norm(step) / 1.5);
    const double chi_square = departure.dot(sum.matrix * departure);
    return map * place(motion, block) +
           departure * (1 - std::pow(kChanceChiSquare / std::max(chi_square, kChanceChiSquare), 2));
  }

  cv::Mat picture_;
  cv::Mat other_;
  double variance_;
};

}  // namespace

Motion no_motion(cv::Size size) {
  return {(size + cv::Size(kMotionBlock - 1, kMotionBlock - 1)) / kMotionBlock, cv::Vec2f()};
}

Motion find_motion(const cv::Mat& picture, const cv::Mat& other, double variance) {
  constexpr int kLeastSide = 20;
  if (std::min(picture.rows, picture.cols) < kLeastSide) return no_motion(picture.size());
  std::vector<MotionLevel> levels;
  for (cv::Mat first = picture, second = other; std::min(first.rows, first.cols) >= kLeastSide;
       first = binned(first, 2), second = binned(second, 2))
    levels.emplace_back(first, second, variance);
  const cv::Point start = levels.back().search();
  AffineShift map(start.x, 0, 0, start.y, 0, 0);
  Motion motion = levels.back().motion_of(map);
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    if (level != levels.rbegin()) {
      const Motion departures = motion - (level - 1)->motion_of(map);
      map *= 2;
      motion = level->motion_of(map);
      for (int y = 0; y < motion.rows; ++y) {
        for (int x = 0; x < motion.cols; ++x) motion(y, x) += 2 * departures(y / 2, x / 2);
      }
    }
    const int rounds = level + 1 == levels.rend() ? 1 : 2;
    for (int round = 0; round < rounds; ++round) level->improve(map, motion);
  }
  return motion;
}

}  // namespace tvdenoise::imaging::joint
