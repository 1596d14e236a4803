#include "fem/tile_pixels.hpp"

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "fem/pixel_stencils.hpp"
#include "runtime/batches.hpp"
#include "runtime/instruction_set.hpp"

namespace tvdenoise::fem {
namespace {

static_assert(TilePixels::kMostPlanes == kQuad);

template <class Pixel>
constexpr int kPlanesOf = std::is_same_v<Pixel, Quad> ? kQuad : 1;

float plane_of(float pixel, int /*plane*/) {
  return pixel;
}

float plane_of(Quad pixel, int plane) {
  return pixel[plane];
}

/// Element k of each plane's array; those of missing planes repeat another.
template <class Pixel>
Pixel pixel_at(const std::array<const float*, TilePixels::kMostPlanes>& planes, std::ptrdiff_t k) {
  if constexpr (kPlanesOf<Pixel> == 1) {
    return planes[0][k];
  } else {
    return Pixel{planes[0][k], planes[1][k], planes[2][k], planes[3][k]};
  }
}

/// The pixel or the pixels that a term weights.
template <class Pixel, class Weight>
auto under_term(const Pixel* apex, const StencilTerm<Weight>& term) {
  decltype(term.area * *apex) numbers;
  std::memcpy(&numbers, apex + term.offset, sizeof numbers);
  return numbers;
}

/// Of a sum over terms.
template <class Pixel, class Sum>
Pixel total_of(Sum sum) {
  if constexpr (std::is_same_v<Pixel, Sum>) {
    return sum;
  } else {
    sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
    return sum[0] + sum[1];
  }
}

template <std::size_t Count>
std::array<StencilTerm<float>, Count> fixed_terms(const PixelStencil& stencil) {
  std::array<StencilTerm<float>, Count> terms;
  std::copy_n(stencil.pixels.begin(), Count, terms.begin());
  return terms;
}

/// Calls `job(terms)` with the form of the stencil that is quickest. The few terms of a small triangle stay
/// in registers.
template <class Pixel, class Job>
void with_terms(const PixelStencil& stencil, Job job) {
  if (stencil.pixels.size() == 1) return job(fixed_terms<1>(stencil));
  if (stencil.pixels.size() == 2) return job(fixed_terms<2>(stencil));
  if (stencil.pixels.size() == 3) return job(fixed_terms<3>(stencil));
  if constexpr (kPlanesOf<Pixel> == 1) {
    job(std::span(stencil.quads));
  } else {
    job(std::span(stencil.pixels));
  }
}

/// Calls `finish(k, integral)` for each triangle.
template <class Pixel, class Finish>
void integrate(const Pixel* pixels, const PixelStencil& stencil, std::span<const mesh::Leaf> leaves,
               Finish finish) {
  constexpr int kSumsAtOnce = 4;  // so that none waits for its last term
  with_terms<Pixel>(stencil, [&](const auto terms) {
    using Sum = decltype(under_term(pixels, terms[0]));
    const auto sum_some = [&]<int Count>(std::size_t k) {
      const Pixel* apex[Count];
      Sum sums[Count];
      for (int i = 0; i < Count; ++i) {
        apex[i] = pixels + leaves[k + i].place;
        sums[i] = -Sum{};  // adding to this compiles to nothing
      }
      for (const auto& term : terms) {
        for (int i = 0; i < Count; ++i) sums[i] += term.area * under_term(apex[i], term);
      }
      for (int i = 0; i < Count; ++i) finish(k + i, total_of<Pixel>(sums[i]));
    };
    std::size_t k = 0;
    for (; k + kSumsAtOnce <= leaves.size(); k += kSumsAtOnce) sum_some.template operator()<kSumsAtOnce>(k);
    for (; k < leaves.size(); ++k) sum_some.template operator()<1>(k);
  });
}

}  // namespace

template <class Job>
void TilePixels::with_pixel_type(Job job) const {
  runtime::vectorised([&] { planes_ == 1 ? job(float{}) : job(Quad{}); });
}

TilePixels::TilePixels(const mesh::BlockLayout& layout, int tile, int planes)
    : origin_(layout.origin(tile)),
      present_(layout.pixels(tile)),
      planes_(planes),
      numbers_(mesh::kTilePitch * mesh::kBlockSide * lanes()) {
  std::fill(numbers_.begin(), numbers_.end(), 0.0F);
}

TilePixels::TilePixels(const mesh::BlockLayout& layout, int tile, std::span<const cv::Mat> planes,
                       std::span<const float> factors)
    : origin_(layout.origin(tile)),
      present_(layout.pixels(tile)),
      planes_(static_cast<int>(planes.size())),
      numbers_(mesh::kTilePitch * mesh::kBlockSide * lanes()) {
  with_pixel_type([&]<class Pixel>(Pixel) {
    constexpr int kLanes = kPlanesOf<Pixel>;
    const int width = present_.width;
    for (int y = present_.y; y < present_.br().y; ++y) {
      const float* rows[kLanes];
      float scale[kLanes];
      for (int p = 0; p < kLanes; ++p) {
        rows[p] = planes[p < planes_ ? p : 0].ptr<float>(origin_.y + y, origin_.x + present_.x);
        scale[p] = p < planes_ ? factors[p] : 0;
      }
      float* __restrict line = &numbers_[kLanes * mesh::tile_place(present_.x, y)];
      for (int x = 0; x < width; ++x) {
        for (int p = 0; p < kLanes; ++p) line[kLanes * x + p] = scale[p] * rows[p][x];
      }
      std::fill_n(line + kLanes * width, kQuad, 0.0F);
    }
  });
}

void TilePixels::project(int shape, std::span<const mesh::Leaf> leaves, std::span<float* const> means) const {
  const float per_area = 1 / mesh::shapes()[shape].area();
  const PixelStencil& stencil = pixel_stencil(shape);
  with_pixel_type([&]<class Pixel>(Pixel) {
    std::array<float*, kPlanesOf<Pixel>> targets;
    for (int p = 0; p < kPlanesOf<Pixel>; ++p) targets[p] = means[std::min(p, planes_ - 1)];
    const auto* pixels = reinterpret_cast<const Pixel*>(numbers_.data());
    integrate(pixels, stencil, leaves, [=](std::size_t k, Pixel integral) {
      // Backwards, so that the last plane overwrites what the missing ones left in its place.
      const Pixel mean = integral * per_area;
      for (int p = kPlanesOf<Pixel> - 1; p >= 0; --p) targets[p][k] = plane_of(mean, p);
    });
  });
}

void TilePixels::add_affine(int shape, std::span<const mesh::Leaf> leaves,
                            const std::array<std::array<const float*, kMostPlanes>, 3>& sides) {
  const PixelStencil& stencil = pixel_stencil(shape);
  with_pixel_type([&]<class Pixel>(Pixel) {
    with_terms<Pixel>(
        stencil, [leaves, u = sides, pixels = reinterpret_cast<Pixel*>(numbers_.data())](const auto terms) {
          runtime::for_each_place<4>(
              std::ssize(leaves), [&](std::ptrdiff_t k) { return pixels + leaves[k].place; },
              [&](std::ptrdiff_t k, Pixel* apex) {
                const Pixel base = pixel_at<Pixel>(u[0], k), first = pixel_at<Pixel>(u[1], k),
                            second = pixel_at<Pixel>(u[2], k);
                for (const auto& term : terms) {
                  const auto sum =
                      under_term(apex, term) +
                      (term.integrals[0] * base + term.integrals[1] * first + term.integrals[2] * second);
                  std::memcpy(apex + term.offset, &sum, sizeof sum);
                }
              });
        });
  });
}

void TilePixels::add_to(std::span<cv::Mat> planes, int top, std::span<const float> factors) const {
  with_pixel_type([&]<class Pixel>(Pixel) {
    constexpr int kLanes = kPlanesOf<Pixel>;
    const int width = present_.width;
    for (int y = present_.y; y < present_.br().y; ++y) {
      for (int p = 0; p < planes_; ++p) {
        float* row = planes[p].ptr<float>(origin_.y + y - top, origin_.x + present_.x);
        const float* line = &numbers_[kLanes * mesh::tile_place(present_.x, y) + p];
        const float factor = factors[p];
#pragma omp simd
        for (int x = 0; x < width; ++x) row[x] += factor * line[kLanes * x];
      }
    }
  });
}

}  // namespace tvdenoise::fem
