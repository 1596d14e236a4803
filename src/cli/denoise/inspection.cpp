#include "cli/denoise/inspection.hpp"

#include <algorithm>
#include <cfloat>
#include <opencv2/core.hpp>
#include <sstream>

#include "cli/options/exit_code.hpp"
#include "fem/vtu.hpp"
#include "imaging/planes/metrics.hpp"
#include "io/codecs/png_writer.hpp"
#include "io/codecs/tiff/tiff_depth.hpp"
#include "io/image/orientation.hpp"
#include "io/reports/pictures.hpp"

namespace tvdenoise::cli {
namespace {

void open_picture(std::optional<io::OutputFile>& file, const std::filesystem::path& path,
                  const std::string& rule) {
  if (path.empty()) return;
  if (io::format_of_extension(path) != &io::kPng) throw UsageError(rule + ", unlike " + path.string());
  file.emplace(path);
}

// With y upwards, as ParaView draws it.
std::string image_mesh_as_vtu(const ImageMesh& mesh, int height) {
  std::vector<mesh::Point> points;
  points.reserve(mesh.vertices.size());
  for (const cv::Point2f& vertex : mesh.vertices)
    points.push_back({vertex.x, static_cast<double>(height) - vertex.y});
  fem::VtuGrid grid = fem::discontinuous_grid(points, mesh.triangles);
  grid.point_data.push_back(
      fem::field_from_side_values("u_h", mesh.channels, {mesh.side_values.begin(), mesh.side_values.end()}));
  grid.cell_data.push_back({"indicator", 1, {mesh.indicators.begin(), mesh.indicators.end()}});
  std::ostringstream text;
  fem::write_vtu(text, grid);
  return std::move(text).str();
}

// Upright, and without opacity.
cv::Mat scored_bands(const io::Image& image) {
  cv::Mat pixels = io::turned_upright(image).pixels;
  if (!image.layout.opacity_channel) return pixels;
  cv::Mat merged;
  cv::merge(io::split_bands(pixels, image.layout), merged);
  return merged;
}

std::string shape_text(const io::Plane& plane) {
  return size_text(plane.upright_size()) + " with " + counted(plane.layout.bands(), "band");
}

}  // namespace

Inspection::Inspection(const Command& command, const std::vector<io::Plane>& planes,
                       const imaging::SeriesChannel& shown, PlaneMaps& maps)
    : planes_(planes),
      shown_(shown),
      maps_(maps),
      shown_planes_(
          shown.parts[0].begin(),
          shown.parts[0].begin() + (shown.options.joint || shown.options.merge ? shown.joining.depth
                                                                               : std::ssize(shown.parts[0]))),
      cuts_before_(shown_planes_.size()),
      cuts_after_(shown_planes_.size()),
      full_scale_(command.options.full_scale) {
  open_picture(edges_, command.save_edges, "the name for --save-edges must end in .png");
  open_picture(comparison_, command.save_comparison, "the name for --save-comparison must end in .png");
  mesh_as_vtu_ = command.save_mesh.extension() == ".vtu" || command.save_mesh.extension() == ".VTU";
  if (mesh_as_vtu_) {
    mesh_.emplace(command.save_mesh);
  } else {
    open_picture(mesh_, command.save_mesh, "the name for --save-mesh must end in .png or .vtu");
  }
  if (!command.save_noise.empty()) open_noise(command.save_noise);
  if (!command.reference.empty()) open_reference(command);
}

void Inspection::open_noise(const std::filesystem::path& path) {
  if (io::format_of_extension(path) != &io::kTiff)
    throw UsageError("the name for --save-noise must end in .tif, unlike " + path.string());
  std::uint64_t bytes = 0;
  for (const io::Plane& plane : planes_)
    bytes += plane.layout.pixel_count() * plane.layout.channels * sizeof(float);
  noise_writer_.emplace(noise_.emplace(path).draft(), planes_.size(), bytes);
}

void Inspection::open_reference(const Command& command) {
  const io::ImageReader& reference =
      reference_.emplace(command.reference, command.max_pixels, command.opacity);
  const std::size_t scored = command.options.merge ? 1 : planes_.size();
  if (reference.planes().size() < scored)
    throw io::FileError(reference.name(),
                        "has fewer planes than the input; --reference needs the same stack");
  for (std::size_t plane = 0; plane < scored; ++plane) {
    const io::Plane& clean = reference.planes()[plane];
    const io::Plane& noisy = planes_[plane];
    if (clean.upright_size() != noisy.upright_size() || clean.layout.bands() != noisy.layout.bands()) {
      throw io::FileError(reference.name(), "is " + shape_text(clean) + ", but the input is " +
                                                shape_text(noisy) +
                                                "; --reference needs the same picture without noise");
    }
  }
}

void Inspection::add(std::size_t plane, const io::Image& before, const Result& result) {
  const Summary& summary = result.summary;
  score(plane, before, result.image);
  write_noise(before, summary.noise_map);
  if (plane == 0 && edges_) edges_->write(io::encode_png(io::edge_picture(before, summary.edges)));
  if (plane == 0 && mesh_) {
    io::Image after = before;
    after.pixels = without_missing(plane, before, result.image);
    mesh_->write(mesh_as_vtu_ ? image_mesh_as_vtu(summary.mesh, before.layout.height)
                              : io::encode_png(io::mesh_picture(after, summary.mesh)));
  }
  if (comparison_ && std::ranges::count(shown_planes_, plane) > 0)
    compare(before, without_missing(plane, before, result.image));
}

void Inspection::compare(io::Image before, cv::Mat after) {
  cv::Mat noisy = missing_as_nan(before.pixels, {}, {});
  if (shown_.options.volume) {
    cuts_before_.add(noisy);
    cuts_after_.add(after);
    if (!cuts_after_.complete()) return;
    before.pixels = noisy = cuts_before_.picture(shown_.options.spacing);
    after = cuts_after_.picture(shown_.options.spacing);
    io::set_size(before.layout, after.cols, after.rows);
    before.metadata = {};
  }
  const cv::Mat removed = cv::Mat(noisy - after).reshape(1);
  const cv::Mat finite = cv::abs(removed) < FLT_MAX;
  const double rms = std::sqrt(cv::mean(removed.mul(removed), finite)[0]);
  if (comparison_) comparison_->write(io::encode_png(io::comparison_picture(before, after, rms)));
}

// With NaN for them, as a value such as -9999 would set the pictures' black.
cv::Mat Inspection::without_missing(std::size_t plane, const io::Image& before, const cv::Mat& after) {
  if (shown_.options.fill) return missing_as_nan(after, {}, {});
  return missing_as_nan(after, maps_.attach(plane, before).mask, shown_.options.no_data);
}

void Inspection::write_noise(const io::Image& source, const cv::Mat& sigma) {
  if (!noise_ || !noise_writer_) return;
  try {
    io::Warnings about_metadata;
    noise_writer_->write(io::map_of(source, sigma), about_metadata);
  } catch (const std::system_error& error) {
    throw noise_->failure(error.code());
  }
}

void Inspection::score(std::size_t plane, const io::Image& before, const cv::Mat& after) {
  if (!reference_) return;
  io::Image result = before;
  result.pixels = after;
  const io::Image reference = reference_->read(plane);
  const cv::Mat denoised = scored_bands(result);
  cv::Mat clean = scored_bands(reference);
  const double range = full_scale_.value_or(result.layout.full_scale());
  if (reference.layout.full_scale() != result.layout.full_scale()) {
    clean.convertTo(clean, CV_32F, range / reference.layout.full_scale());
  }
  sums_.psnr += imaging::psnr(denoised, clean, range);
  sums_.ssim += imaging::ssim(denoised, clean, range);
}

std::optional<Scores> Inspection::finish() {
  noise_writer_.reset();
  for (std::optional<io::OutputFile>* file : {&noise_, &edges_, &mesh_, &comparison_}) {
    if (*file) (*file)->commit();
  }
  if (!reference_) return std::nullopt;
  const auto planes = static_cast<double>(shown_.options.merge ? 1 : planes_.size());
  return Scores{sums_.psnr / planes, sums_.ssim / planes};
}

}  // namespace tvdenoise::cli
