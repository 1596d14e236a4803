#pragma once

#include <optional>

#include "cli/denoise/cuts.hpp"
#include "cli/denoise/outcome.hpp"
#include "cli/denoise/plane_maps.hpp"
#include "imaging/series/series_plan.hpp"
#include "io/codecs/image_reader.hpp"
#include "io/codecs/tiff/tiff_writer.hpp"
#include "io/files/output_file.hpp"

namespace tvdenoise::cli {

/// --save-edges, --save-mesh and --save-comparison, which show the first plane or volume, and --save-noise
/// and
/// --reference, which cover all planes. Making one checks its files.
class Inspection {
 public:
  Inspection(const Command& command, const std::vector<io::Plane>& planes,
             const imaging::SeriesChannel& shown, PlaneMaps& maps);

  void add(std::size_t plane, const io::Image& before, const Result& result);
  /// Publishes the files.
  std::optional<Scores> finish();

 private:
  void open_noise(const std::filesystem::path& path);
  void open_reference(const Command& command);
  void write_noise(const io::Image& source, const cv::Mat& sigma);
  void compare(io::Image before, cv::Mat after);
  void score(std::size_t plane, const io::Image& before, const cv::Mat& after);
  cv::Mat without_missing(std::size_t plane, const io::Image& before, const cv::Mat& after);

  const std::vector<io::Plane>& planes_;
  const imaging::SeriesChannel& shown_;
  PlaneMaps& maps_;
  std::optional<io::OutputFile> edges_;
  std::optional<io::OutputFile> mesh_;
  bool mesh_as_vtu_ = false;
  std::optional<io::OutputFile> comparison_;
  imaging::SeriesPart shown_planes_;  // the first plane or volume
  Cuts cuts_before_;
  Cuts cuts_after_;
  std::optional<io::OutputFile> noise_;
  std::optional<io::TiffWriter> noise_writer_;
  std::optional<io::ImageReader> reference_;
  std::optional<double> full_scale_;
  Scores sums_;
};

}  // namespace tvdenoise::cli
