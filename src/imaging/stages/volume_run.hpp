#pragma once

#include "imaging/sources/stack_window.hpp"
#include "imaging/stages/image_run.hpp"

namespace tvdenoise::imaging {

/// The whole method for a volume. The caller holds `held_bytes` of the memory budget.
Summary denoise_stack_as_volume(const CheckedStack& stack, const PlaneWriter& write, std::size_t held_bytes,
                                const Reporter& report);

std::vector<Settings> choose_stack_settings_as_volume(const CheckedStack& stack, const Reporter& report);

/// For each axis of a volume that is denoised in chunks. `sample` is a part of it.
std::array<ChunkGeometry, 3> volume_chunk_geometry(const CheckedStack& sample);

}  // namespace tvdenoise::imaging
