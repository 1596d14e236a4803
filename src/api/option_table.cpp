#include "api/option_table.hpp"

namespace tvdenoise::api {
namespace {

using Topic = OptionTopic;

constexpr OptionRange kFinite;
constexpr OptionRange kNotNegative{0};
constexpr OptionRange kPositive{0, HUGE_VAL, true};

constexpr OptionText setting_text(std::string_view value, std::string_view help,
                                  std::string_view needs = {}) {
  return {Topic::settings, value, help, Printed::as_used, needs};
}

// clang-format off
constexpr auto kOptionRows = std::to_array<OptionRow>({
    {"texture", &Options::texture, {},
     {Topic::common, "", "Bring back cloth, grass and skin by filtering similar patches. Slower"}},
    {"strength", &Options::strength, kPositive,
     {Topic::common, "S", "Above 1 is smoother, below 1 keeps more", Printed::as_used}},
    {"alpha", &Settings::alpha, kPositive,
     {Topic::common, "A", "In place of --strength: larger keeps more detail. Alone, it gives plain ROF, "
      "TV(u) + alpha/2 ||u - g||^2; 10 is scikit-image's weight 0.1", Printed::as_used}},
    {"volume", &Options::volume, {},
     {Topic::common, "", "Solve a stack, or a folder of numbered slices, in three dimensions"}},
    {"joint", &Options::joint, {},
     {Topic::common, "", "Denoise the frames, bands or repeats of one scene together"}},
    {"merge", &Options::merge, {}, {Topic::common, "", "Make one picture from a stack or a folder of frames"}},
    {"despike", &Options::despike, {},
     {Topic::common, "", "Also replace hot pixels, salt and pepper, dust and fireflies"}},

    {"noise", &Options::noise, {},
     {Topic::noise, "auto|gaussian|poisson|speckle", "auto measures how it varies with brightness and position; "
      "gaussian is the same everywhere; poisson is for photon counts, speckle for radar and ultrasound. Default: auto, "
      "but gaussian with --alpha or --sigma", Printed::as_used}},
    {"mosaic", &Options::mosaic, {},
     {Topic::noise, "", "The image is a raw colour-filter mosaic (Bayer, quad Bayer, X-Trans); its period is found"}},
    {"destripe", &Options::destripe, {},
     {Topic::patterns, "", "Also remove banding, curtains, scars and ripples; their direction is found"}},
    {"rings", &Options::rings, {}, {Topic::patterns, "", "Also remove the rings of a reconstructed slice"}},
    {"centre", &Options::centre, kFinite,
     {Topic::patterns, "Y,X", "Of the rings, in pixels. Default: the middle", Printed::as_typed, "rings"}},
    {"fill", &Options::fill, {}, {Topic::missing, "", "Inpaint the missing samples"}},
    {"spacing", &Options::spacing, kPositive,
     {Topic::mesh, "Z,Y,X", "The sides of a voxel, in any unit. Default: the file's calibration, else 1,1,1",
      Printed::as_typed, "volume"}},

    {"sigma", &Settings::sigma, kNotNegative,
     setting_text("S", "Standard deviation of the noise (of luma, in colour), in the file's sample values")},
    {"chroma_sigma", &Settings::chroma_sigma, kNotNegative, setting_text("S", "The same for chroma")},
    // Beyond these two ranges the weights span more than single precision holds.
    {"chroma_weight", &Settings::chroma_weight, OptionRange{0.1, 100},
     setting_text("W", "Larger smooths colour harder than brightness")},
    {"edge_weight", &Settings::edge_weight, OptionRange{0, 1000},
     setting_text("W", "How far smoothing is relaxed at edges; 0 is not at all")},
    {"trend", &Settings::trend, OptionRange{0, 1},
     setting_text("T", "The share, from 0 to 1, of a smooth trend that is spared, so that slopes get no steps")},
    {"texture_strength", &Settings::texture_strength, OptionRange{0.01, 100},
     setting_text("S", "Above 1, the filters after the solve are smoother. Default: as --strength")},
    {"gain", &Settings::gain, kPositive, setting_text("G", "Poisson noise: sample values per photon")},
    {"offset", &Settings::offset, kFinite,
     setting_text("O", "Poisson noise: the sample value at which the noise would vanish")},
    {"effort", &Settings::effort, OptionRange{1, 16},
     setting_text("N", "Graded and adaptive meshes: how many shifted meshes are averaged")},
    {"blend", &Settings::blend, kNotNegative,
     setting_text("SHARES", "What the result is made of, as in tv:0.7+blur1:0.2+input:0.1; tv is the solve alone, and best chooses even with --sigma")},
    {"chroma_blend", &Settings::chroma_blend, kNotNegative, setting_text("SHARES", "The same for chroma")},
    {"give_back", &Settings::give_back, kNotNegative,
     setting_text("K", "Give back what was removed where it stands K deviations out of the noise; 0 is nowhere")},
    {"coupling", &Settings::coupling, kNotNegative,
     setting_text("C", "Multiplies the gradient between the planes of a volume; 0 parts them", "volume")},

    {"full_scale", &Options::full_scale, kPositive,
     {Topic::files, "V", "The sample value of white that --alpha refers to, such as 4095. Default: the type's"}},
    {"tolerance", &Options::tolerance, kPositive,
     {Topic::resources, "T", "Stop this near (RMS) to the exact minimiser, in 1/255 of the data's range"}},
    {"max_iterations", &Options::max_iterations, kPositive, {Topic::resources, "N", "For each solve"}},
    {"threads", &Options::threads, OptionRange{0, 1024},
     {Topic::resources, "N", "0 takes the cores available. The output does not depend on it", Printed::never}},
    {"max_memory", &Options::max_memory, kPositive,
     {Topic::resources, "SIZE", "Budget for the whole process, such as 800M or 2G"}},

    // The program sets these from its own flags and from what a file says.
    {"mesh", &Options::mesh},
    {"channels", &Options::channels},
    {"keep_colour", &Options::keep_colour},
    {"psf_sigma", &Options::psf_sigma, OptionRange{0, 1000}},
    {"opacity_channel", &Options::opacity_channel, kNotNegative},
    {"no_data", &Options::no_data},
    {"float_output", &Options::float_output},
    {"keep_edges", &Options::keep_edges},
    {"keep_mesh", &Options::keep_mesh},
    {"keep_noise", &Options::keep_noise},
});
// clang-format on

}  // namespace

std::span<const OptionRow> option_rows() {
  return kOptionRows;
}

bool is_setting(const OptionRow& row) {
  return std::visit([](auto member) { return std::is_invocable_v<decltype(member), Settings>; }, row.member);
}

}  // namespace tvdenoise::api
