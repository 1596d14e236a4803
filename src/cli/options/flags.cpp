#include "cli/options/flags.hpp"

#include <algorithm>
#include <boost/program_options/value_semantic.hpp>
#include <climits>

#include "cli/options/exit_code.hpp"
#include "cli/options/option_values.hpp"
#include "cli/options/settings_flags.hpp"
#include "io/codecs/image_writer.hpp"

namespace tvdenoise::cli {
namespace {

using api::Printed;
using Topic = api::OptionTopic;
using Text = const std::string&;

Flag mesh_flag(MeshKind kind, std::string_view help) {
  return {api::word_for(kind), {Topic::mesh, "", help, Printed::as_used}, [kind](Command& command, Text) {
            command.options.mesh = kind;
          }};
}

enum class FileUse { shapes, compares, written };

Flag file_flag(Text name, std::filesystem::path Command::*member, FileUse use, Topic topic,
               std::string_view help) {
  return {name,
          {topic, "FILE", help, use == FileUse::shapes ? Printed::as_typed : Printed::never},
          [=](Command& command, Text path) {
            command.*member = path;
            command.side_files.push_back({"--" + name, path, use == FileUse::written});
          }};
}

Flag console_flag(Text name, std::string_view help, Verbosity verbosity = Verbosity::normal) {
  return {name,
          {Topic::inspection, "", help, Printed::never},
          [=](Command& command, Text) { command.verbosity = verbosity; },
          {},
          name == "version" ? '\0' : name[0]};
}

void read_channels(Command& command, Text text) {
  constexpr std::array<std::optional<ChannelKind>, 3> kKinds{std::nullopt, ChannelKind::rgb,
                                                             ChannelKind::independent};
  command.channels =
      kKinds[parse_choice("channels", text == "color" ? "colour" : text, {"auto", "colour", "independent"})];
  command.options.keep_colour = command.channels.has_value();
}

void read_no_data(Command& command, Text text) {
  command.ignore_no_data = text == "none" || text == "nan";
  if (!command.ignore_no_data) command.options.no_data = parse_number("no-data", text);
}

void read_opacity(Command& command, Text text) {
  if (text == "none") {
    command.opacity = io::Opacity::none;
  } else {
    command.options.opacity_channel = parse_whole("opacity-channel", text, 1, CV_CN_MAX) - 1;
  }
}

void read_psf(Command& command, Text text) {
  constexpr std::string_view kGaussian = "gaussian:";
  if (!lower_case(text).starts_with(kGaussian)) {
    command.psf = text;
    command.side_files.push_back({"--psf", text, false});
    return;
  }
  for (Text deviation : split(text.substr(kGaussian.size()), ','))
    command.options.psf_sigma.push_back(parse_number("psf", deviation));
}

void read_format(Command& command, Text text) {
  command.format = io::format_named(text.substr(text.starts_with('.') ? 1 : 0));
  if (command.format) return;
  std::string names = io::usual_extensions();
  std::erase(names, '.');
  reject_value("format", text, names);
}

void read_shard(Command& command, Text text) {
  const std::vector<std::string> parts = split(text, '/');
  try {
    const std::int64_t count = parse_whole("shard", parts.back(), 1, INT_MAX);
    const std::int64_t index = parse_whole("shard", parts.front(), 1, count);
    command.shard = {static_cast<std::size_t>(index), static_cast<std::size_t>(count)};
    if (parts.size() == 2) return;
  } catch (const UsageError&) {
    // One message serves for both halves.
  }
  reject_value("shard", text, "K/N with K from 1 to N, such as 2/8");
}

std::vector<Flag> program_flags() {
  // clang-format off
  return {
      {"depth", {Topic::common, "8|16|float", "The output's sample type; float rounds nothing"},
       [](Command& c, Text text) { c.depth = static_cast<io::Depth>(parse_choice("depth", text, {"8", "16", "float"})); },
       "the input's"},
      {"psf", {Topic::common, "FILE|gaussian:S", "Also undo this blur. S is a deviation in pixels, or Y,X, or Z,Y,X"},
       read_psf},
      file_flag("noise-map", &Command::noise_map, FileUse::shapes, Topic::noise,
                "Sigma for each pixel, in sample values, in place of a measurement"),
      {"channels", {Topic::noise, "auto|colour|independent",
                    "Denoise three channels together as red, green and blue, or each alone, as fluorescence needs"},
       read_channels, "auto, colour if the file says so and that does better"},
      {"no-data", {Topic::missing, "V|none", "Samples equal to V are missing"}, read_no_data, "the file's own tag"},
      file_flag("mask", &Command::mask, FileUse::shapes, Topic::missing, "Pixels are missing where this image is 0"),
      {"opacity-channel", {Topic::missing, "N|none", "Take channel N, from 1, for opacity: copy it, and skip pixels "
                           "where it is 0. none denoises a band that the file calls opacity"}, read_opacity},
      mesh_flag(MeshKind::uniform, "Two triangles a pixel. The default"),
      mesh_flag(MeshKind::graded, "Refined towards the detected edges"),
      mesh_flag(MeshKind::adaptive, "Edges first, then refined by an error estimator"),

      {"format", {Topic::files, "png|jpg|tif|webp|bmp|pnm|nii|fits|mrc|dcm",
                  "Format for standard output or a folder"}, read_format,
       "by the output's extension, else the input's"},
      {"quality", {Topic::files, "Q", "JPEG and WebP quality from 1 to 100; WebP at 100 is lossless"},
       [](Command& c, Text text) { c.quality = parse_whole("quality", text, 1, 100); },
       std::to_string(io::kDefaultQuality) + ", and lossless WebP stays so"},
      {"overwrite", {Topic::files, "", "Redo the outputs that a folder already has, and allow an output to be its input",
                     Printed::never}, [](Command& c, Text) { c.overwrite = true; }},
      {"shard", {Topic::files, "K/N", "Do only the K-th of N disjoint parts of a folder, K from 1", Printed::never},
       read_shard},
      {"max-pixels", {Topic::files, "N", "Refuse a larger plane from its header", Printed::never},
       [](Command& c, Text text) { c.max_pixels = parse_whole("max-pixels", text, 1, std::int64_t{1} << 48); },
       std::to_string(io::kDefaultPixelLimit)},

      file_flag("report", &Command::report, FileUse::written, Topic::inspection,
                "Write settings, error bound and time as JSON, one line for each image"),
      file_flag("reference", &Command::reference, FileUse::compares, Topic::inspection,
                "Print PSNR and SSIM against this clean image"),
      file_flag("save-comparison", &Command::save_comparison, FileUse::written, Topic::inspection,
                "A PNG of before, after and what was removed side by side; of a volume, in three cuts"),
      file_flag("save-noise", &Command::save_noise, FileUse::written, Topic::inspection,
                "A float TIFF of sigma for each pixel, which --noise-map can read"),
      file_flag("save-edges", &Command::save_edges, FileUse::written, Topic::inspection, "A PNG of the detected edges"),
      file_flag("save-mesh", &Command::save_mesh, FileUse::written, Topic::inspection,
                "A PNG of the mesh over the result, or a VTU file with u_h and the indicators"),
      console_flag("verbose", "Show each adaptive round, and each file of a folder", Verbosity::verbose),
      console_flag("quiet", "Print only warnings and errors", Verbosity::quiet),
      console_flag("help", "Show this help"),
      console_flag("version", "Show the version")};
  // clang-format on
}

}  // namespace

const std::vector<Flag>& all_flags() {
  static const std::vector<Flag> kFlags = [] {
    std::vector<Flag> flags;
    for (const api::OptionRow& row : api::option_rows()) {
      const auto read = [&row](Command& command, Text text) { read_option(row, text, command.options); };
      if (!row.text.help.empty()) flags.push_back({flag_name(row.name), row.text, read, default_text(row)});
    }
    std::ranges::move(program_flags(), std::back_inserter(flags));
    return flags;
  }();
  return kFlags;
}

const Flag* flag_named(const std::string& name) {
  const auto found = std::ranges::find(all_flags(), name, &Flag::name);
  return found == all_flags().end() ? nullptr : &*found;
}

boost::program_options::options_description describe_flags(std::optional<Topic> topic) {
  namespace po = boost::program_options;
  po::options_description options;
  for (const Flag& flag : all_flags()) {
    if (topic && flag.text.topic != topic) continue;
    const std::string name = flag.letter == 0 ? flag.name : flag.name + ',' + flag.letter;
    const std::string help =
        std::string(flag.text.help) + (flag.default_value.empty() ? "" : ". Default: " + flag.default_value);
    // Values stay text here, so that the flags can say in their own words what is wrong with one.
    if (flag.text.value.empty()) {
      options.add_options()(name.c_str(), help.c_str());
    } else {
      options.add_options()(name.c_str(), po::value<std::string>()->value_name(std::string(flag.text.value)),
                            help.c_str());
    }
  }
  return options;
}

}  // namespace tvdenoise::cli
