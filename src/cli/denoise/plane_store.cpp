#include "cli/denoise/plane_store.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "cli/denoise/slice_groups.hpp"
#include "cli/options/interrupt.hpp"
#include "cli/options/option_values.hpp"
#include "io/reports/markup.hpp"

namespace tvdenoise::cli {

namespace {

bool can_hold(const io::Layout& layout, double value) {
  if (layout.kind == io::SampleKind::floating) return true;
  const double least = layout.kind == io::SampleKind::signed_integer ? -layout.full_scale() - 1 : 0;
  return value == std::floor(value) && value >= least && value <= layout.full_scale();
}

// A band with no valid sample cannot be filled, and a file has one no-data tag for all its planes.
void forget_filled_holes(io::Image& image, bool is_only_plane, bool in_volume) {
  if (in_volume || (!image.mask.empty() && cv::norm(image.mask, cv::NORM_INF) > 0)) image.mask.release();
  std::optional<double>& no_data = image.metadata.no_data;
  cv::Mat row;  // an unfilled band is so everywhere
  image.pixels.row(0).reshape(1).convertTo(row, CV_64F);
  if (no_data && is_only_plane && cv::countNonZero(row == *no_data) == 0) no_data.reset();
}

std::string record_of(const std::string& flags) {
  return std::string(io::kRecordStart) + TVDENOISE_VERSION + (flags.empty() ? "" : " " + flags);
}

}  // namespace

std::unique_ptr<io::ImageReader> open_input(const Command& command, const std::filesystem::path& path) {
  return std::make_unique<io::ImageReader>(path, command.max_pixels, command.opacity);
}

PlaneStore::PlaneStore(const Command& command, const Job& job, io::ImageReader& first)
    : command_(command), job_(job), first_reader_(first) {
  for (std::size_t file = 0; file < job.size(); ++file) {
    stop_if_interrupted();
    if (job.size() > 1 && reader_of(file).planes().size() > 1)
      throw io::FileError(job[file].input,
                          "is a stack, but the other inputs are to be its frames; name it alone");
    if (file == 0 || !command.options.merge) open_writer(file);
    for (std::size_t plane = 0; plane < reader_of(file).planes().size(); ++plane) add_plane(file, plane);
  }
  const auto in_other_units = [&](const io::Plane& plane) {
    return (job.size() > 1 || plane.channel == planes_[0].channel) &&
           plane.calibration != planes_[0].calibration;
  };
  has_mixed_units_ = command.gathers_planes() && std::ranges::any_of(planes_, in_other_units);
  if (has_mixed_units_ && planes_[0].no_data)
    throw io::FileError(
        first.name(),
        "its planes are scaled differently, which their no-data value cannot be; add --no-data none");
  if (job.size() == 1) return;
  writer_.reset();
  const std::optional<std::string> gap = place_slices(job, planes_);
  if (gap && command.options.volume) warnings_.push_back(*gap);
}

void PlaneStore::add_plane(std::size_t file, std::size_t plane) {
  const io::ImageReader& reader = reader_of(file);
  io::Plane& added = planes_.emplace_back(reader.planes()[plane]);
  peak_bytes_ = std::max({peak_bytes_, reader.peak_bytes(plane), writer_->peak_bytes(added.layout)});
  if (command_.ignore_no_data) added.no_data.reset();
  if (const auto& given = command_.options.no_data; given && can_hold(added.layout, *given)) {
    added.no_data = given;
  } else if (given) {
    io::warn_once(warnings_,
                  "--no-data has no effect, as no sample of this type can be " + io::exact_number(*given));
  }
}

std::filesystem::path PlaneStore::name_of(std::size_t plane) const {
  return file_of(plane) == 0 ? first_reader_.name() : job_[plane].input;
}

io::Image PlaneStore::read(std::size_t plane) {
  stop_if_interrupted();
  const std::size_t file = file_of(plane);
  io::ImageReader& reader = reader_of(file);
  io::Image image = reader.read(plane - file);
  image.metadata.no_data = planes_[plane].no_data;
  if (const auto map = map_to_common_units(plane))
    image.pixels.convertTo(image.pixels, CV_32F, map->gain, map->offset);
  // A job's warnings are shown after the name of its first file.
  for (const std::string& warning : reader.warnings())
    io::warn_once(warnings_, file == 0 ? warning : reader.name().filename().string() + ": " + warning);
  return image;
}

void PlaneStore::write(std::size_t plane, io::Image image) {
  const std::size_t file = file_of(plane);
  if (job_[file].done) return;
  if (!writer_) open_writer(file);
  if (command_.options.fill) forget_filled_holes(image, planes_.size() == 1, command_.options.volume);
  if (const auto map = map_to_common_units(plane))
    image.pixels.convertTo(image.pixels, command_.depth ? CV_32F : image.layout.mat_type(), 1 / map->gain,
                           -map->offset / map->gain);
  writer_->write(plane - file, std::move(image));
  if (job_.size() > 1 && !command_.options.merge) commit(join(command_.given_flags, " "));
}

void PlaneStore::commit(const std::string& flags) {
  if (!writer_) return;
  stop_if_interrupted();
  writer_->commit(record_of(flags));
  for (const std::string& warning : writer_->warnings()) io::warn_once(warnings_, warning);
  writer_.reset();
}

// A PET scanner scales each slice by itself.
std::optional<io::SampleMap> PlaneStore::map_to_common_units(std::size_t plane) const {
  if (!has_mixed_units_) return std::nullopt;
  const io::SampleMap& own = planes_[plane].calibration;
  const io::SampleMap& common = planes_[0].calibration;
  return io::SampleMap{own.gain / common.gain, (own.offset - common.offset) / common.gain};
}

io::ImageReader& PlaneStore::reader_of(std::size_t file) {
  if (file == 0) return first_reader_;
  if (file != other_file_) {
    other_reader_ = open_input(command_, job_[file].input);
    other_file_ = file;
  }
  return *other_reader_;
}

void PlaneStore::open_writer(std::size_t file) {
  const std::filesystem::path& output = job_[file].output;
  const io::ImageReader& reader = reader_of(file);
  io::Format named = io::format_of_extension(output);
  // The name alone says whether a file is packed.
  if (command_.format && (!named || named->holds(io::kGzipped) == command_.format->holds(io::kGzipped)))
    named = command_.format;
  const io::Format format = named ? named : reader.format();
  writer_ =
      std::make_unique<io::ImageWriter>(output, format, reader,
                                        io::WriteOptions{.quality = command_.quality,
                                                         .depth = command_.depth,
                                                         .full_scale = command_.options.full_scale,
                                                         .run = record_of(join(command_.given_flags, " ")),
                                                         .first_plane_only = command_.options.merge});
  if (command_.quality && !format->holds(io::kQuality))
    io::warn_once(warnings_,
                  "--quality has no effect on " + std::string(format->name) + "; it is for JPEG and WebP");
}

}  // namespace tvdenoise::cli
