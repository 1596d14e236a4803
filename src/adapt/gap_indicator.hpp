#pragma once

#include <cmath>

// The terms of the primal-dual gap indicator on one triangle T, for an affine u and a dual field z:
//   eta_T^2 = gap_indicator(...) + 1/2 sum_S jump_norm(...),
// where the sum over the sides of T vanishes for a continuous u. Then ||u_exact - u||^2 <= 2/alpha sum
// eta_T^2 if |z| <= 1 everywhere and g is constant on each triangle.

namespace tvdenoise::adapt {

/// The mean over a triangle of (v - mean v)^2, for the affine v with these values at the side midpoints.
template <class Real>
inline Real affine_variance(Real a, Real b, Real c) {
  return ((a - b) * (a - b) + (b - c) * (b - c) + (c - a) * (c - a)) / 9;
}

/// int_T |grad u| - grad u . Pi_h z + 1/(2 alpha) (div z - alpha (u - g_T))^2.
/// `squared_residual` is the mean over T of the last square. With a constant div z it is
/// (div z - alpha (mean u - g_T))^2 + alpha^2 affine_variance(u). Channels add up in it and in the product.
template <class Real>
inline Real gap_indicator(Real area, Real gradient_norm, Real gradient_dot_dual, Real squared_residual,
                          Real alpha) {
  // Only rounding can make the first difference negative.
  const Real misalignment = gradient_norm > gradient_dot_dual ? gradient_norm - gradient_dot_dual : Real(0);
  return area * (misalignment + squared_residual / (2 * alpha));
}

/// The L1 norm along a side of a jump that is affine and vanishes at the midpoint, as that of a
/// Crouzeix-Raviart function does. `jump_at_end` is its value (or its norm over the channels) at either end.
template <class Real>
inline Real jump_norm(Real length, Real jump_at_end) {
  return length * std::abs(jump_at_end) / 2;
}

}  // namespace tvdenoise::adapt
