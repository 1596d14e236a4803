#include "imaging/planes/colour_basis.hpp"

namespace tvdenoise::imaging {
namespace {

void change_basis(const cv::Matx33f& matrix, const Planes& planes, const Zyx& at) {
  runtime::vectorised([m = matrix, first = sample_at(planes[0], at), second = sample_at(planes[1], at),
                       third = sample_at(planes[2], at), columns = size_of(planes[0])[2]] {
#pragma omp simd
    for (int x = 0; x < columns; ++x) {
      const float a = first[x], b = second[x], c = third[x];
      first[x] = m.val[0] * a + m.val[1] * b + m.val[2] * c;
      second[x] = m.val[3] * a + m.val[4] * b + m.val[5] * c;
      third[x] = m.val[6] * a + m.val[7] * b + m.val[8] * c;
    }
  });
}

void change_basis(const cv::Matx33f& matrix, const Planes& planes) {
  if (planes.size() == 3) for_each_row(planes[0], [&](const Zyx& at) { change_basis(matrix, planes, at); });
}

}  // namespace

void to_luma_chroma(const Planes& planes) {
  change_basis(kToLumaChroma, planes);
}

void from_luma_chroma(const Planes& planes) {
  change_basis(kToLumaChroma.t(), planes);
}

void from_luma_chroma(const Planes& planes, const Zyx& at) {
  if (planes.size() == 3) change_basis(kToLumaChroma.t(), planes, at);
}

}  // namespace tvdenoise::imaging
