#include "cli/denoise/plane_store.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "cli/options/interrupt.hpp"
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

}  // namespace

std::unique_ptr<io::ImageReader> open_input(const Command& command, const std::filesystem::path& path) {
  return std::make_unique<io::ImageReader>(path, command.max_pixels, command.opacity);
}

PlaneStore::PlaneStore(const Command& command, const Job& job, io::ImageReader& first)
    : command_(command), job_(job), first_reader_(first) {
  for (std::size_t file = 0; file < job.size(); ++file) {
    stop_if_interrupted();
    open_writer(file);
    for (std::size_t plane = 0; plane < reader_of(file).planes().size(); ++plane) add_plane(file, plane);
  }
  if (job.size() > 1) writer_.reset();
}

void PlaneStore::add_plane(std::size_t file, std::size_t plane) {
  const io::ImageReader& reader = reader_of(file);
  io::Plane& added = planes_.emplace_back(reader.planes()[plane]);
  peak_bytes_ = std::max({peak_bytes_, reader.peak_bytes(plane), writer_->peak_bytes(added.layout)});
  if (job_.size() > 1) {
    added.channel = added.time = 0;
    added.z = static_cast<int>(file);
  }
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
  // A job's warnings are shown after the name of its first file.
  for (const std::string& warning : reader.warnings())
    io::warn_once(warnings_, file == 0 ? warning : reader.name().filename().string() + ": " + warning);
  return image;
}

void PlaneStore::write(std::size_t plane, io::Image image) {
  const std::size_t file = file_of(plane);
  const bool last_of_file = ++planes_written_ == planes_.size() || job_.size() > 1;
  if (job_[file].done) return;
  if (!writer_) open_writer(file);
  if (command_.options.fill) forget_filled_holes(image, planes_.size() == 1, command_.options.volume);
  writer_->write(plane - file, std::move(image));
  if (!last_of_file) return;
  stop_if_interrupted();
  writer_->commit();
  for (const std::string& warning : writer_->warnings()) io::warn_once(warnings_, warning);
  writer_.reset();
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
  const io::Format named = command_.format ? command_.format : io::format_of_extension(output);
  const io::Format format = named ? named : reader.format();
  writer_ = std::make_unique<io::ImageWriter>(
      output, format, reader,
      io::WriteOptions{command_.quality, command_.depth, command_.options.full_scale});
  if (command_.quality && !format->holds(io::kQuality))
    io::warn_once(warnings_,
                  "--quality has no effect on " + std::string(format->name) + "; it is for JPEG and WebP");
}

}  // namespace tvdenoise::cli
