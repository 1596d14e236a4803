#include "io/codecs/science/dicom_reader.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "io/files/gzip.hpp"

namespace tvdenoise::io::dicom {
namespace {

// Closer than this, in millimetres, two frames show one place.
constexpr double kSamePosition = 1e-3;

double first_number(const Set& set, std::uint32_t tag, double otherwise) {
  const std::vector<double> numbers = set.numbers(tag);
  return numbers.empty() ? otherwise : numbers[0];
}

struct FramePlace {
  std::optional<double> position;  // along the normal
  std::string direction;           // equal for parallel frames
  std::vector<double> sides;       // between rows and between columns; empty if unknown
};

FramePlace place_of(const Attributes& attributes, std::size_t frame) {
  FramePlace place;
  place.sides = attributes.holder(frame, kPixelMeasures, kPixelSpacing).numbers(kPixelSpacing);
  if (place.sides.size() != 2 || place.sides[0] <= 0 || place.sides[1] <= 0) place.sides.clear();
  const std::vector<double> axes =
      attributes.holder(frame, kPlaneOrientation, kOrientation).numbers(kOrientation);
  const std::vector<double> corner = attributes.holder(frame, kPlanePosition, kPosition).numbers(kPosition);
  if (axes.size() != 6 || corner.size() != 3) return place;
  const double position = cv::Vec3d(axes.data()).cross(cv::Vec3d(&axes[3])).dot(cv::Vec3d(corner.data()));
  if (std::isfinite(position)) place.position = position;
  // Scanners print the cosines of one series with differing last digits.
  for (const double cosine : axes)
    place.direction += " " + std::to_string(std::lround(50 * std::clamp(cosine, -1.0, 1.0)));
  return place;
}

}  // namespace

Set Attributes::holder(std::size_t frame, std::uint32_t group, std::uint32_t tag) const {
  for (const auto& [groups, index] : {std::pair(&frame_groups, frame), {&shared_groups, 0}}) {
    if (index >= groups->size()) continue;
    for (const Set& item : (*groups)[index].items(group)) {
      if (item.has(tag)) return item;
    }
  }
  Set one{top.syntax};
  if (top.has(tag)) one.elements[tag] = top.elements.at(tag);
  return one;
}

Reader::Reader(Input opened)
    : ArrayDecoder(std::move(opened), "its DICOM attributes with the patient's position") {
  auto file = input.file.mapped();
  ByteReader reader(*file);
  if (has_at(*file, kPreambleBytes, "DICM")) reader.take(kPreambleBytes + 4);
  Set meta;
  meta.read(reader, nullptr, kMetaLength >> 16);
  transfer_syntax = meta.text(kTransferSyntax);
  if (transfer_syntax == "1.2.840.10008.1.2.1.99") {
    input.file = gunzip(input.file, file->size() - reader.rest().size(), true);
    file = input.file.mapped();
    reader = ByteReader(*file);
  }
  // Files misstate their syntax, or state none. The first element shows it.
  const std::string_view first = ByteReader(reader.rest()).take(6);
  Set& top = attributes.top;
  top.syntax = {.implicit = std::isupper(static_cast<unsigned char>(first[4])) == 0 ||
                            std::isupper(static_cast<unsigned char>(first[5])) == 0,
                .big_endian = first[0] == 0 && first[1] != 0};
  PixelElement pixels;
  top.read(reader, &pixels);
  if (pixels.tag == 0)
    throw Error("is a DICOM file without pixels: it is truncated, or holds something other than an image");
  if (!top.has(kSopClass)) top.set_text(kSopClass, "UI", meta.text(kMetaClass));
  attributes.shared_groups = top.items(kSharedGroups);
  attributes.frame_groups = top.items(kFrameGroups);

  describe_samples(pixels.tag);
  // Every frame takes a byte at least.
  const double frames = std::max(first_number(top, kFrames, 1), 1.0);
  if (frames > static_cast<double>(pixels.value.size())) throw_truncated();
  Plane model;
  model.layout = stored;
  find_frames(*file, pixels, add_planes(model, {static_cast<std::int64_t>(frames)}, std::nullopt));
  read_values();
  place_frames();
}

void Reader::describe_samples(std::uint32_t pixel_tag) {
  const Set& top = attributes.top;
  set_size(stored, top.word(kColumns).value_or(0), top.word(kRows).value_or(0));
  stored.bits = pixel_tag == kPixels        ? top.word(kBitsAllocated).value_or(0)
                : pixel_tag == kFloatPixels ? 32
                                            : 64;
  stored.kind = pixel_tag != kPixels     ? SampleKind::floating
                : top.word(kSigned) == 1 ? SampleKind::signed_integer
                                         : SampleKind::unsigned_integer;
  if (pixel_tag == kPixels && stored.bits != 8 && stored.bits != 16 && stored.bits != 32)
    throw_unsupported(std::to_string(stored.bits) + "-bit DICOM samples");
  bits_stored = pixel_tag == kPixels ? top.word(kBitsStored).value_or(stored.bits) : stored.bits;
  if (bits_stored < 1 || bits_stored > stored.bits)
    throw_damaged("it claims to use " + std::to_string(bits_stored) + " bits of " +
                  std::to_string(stored.bits));
  if (pixel_tag == kPixels && top.word(kHighBit).value_or(bits_stored - 1) != bits_stored - 1)
    throw_unsupported("DICOM samples in the high bits of their words");
  photometric_ = top.text(kPhotometric);
  const int samples = top.word(kSamples).value_or(1);
  const bool ybr =
      photometric_.starts_with("YBR_FULL") && stored.bits == 8 && stored.kind == SampleKind::unsigned_integer;
  if (samples == 3 &&
      (ybr || photometric_ == "RGB" || photometric_ == "YBR_ICT" || photometric_ == "YBR_RCT")) {
    set_channels(stored, ColourModel::rgb, false);
  } else if (samples != 1 || !photometric_.starts_with("MONOCHROME")) {
    throw_unsupported(photometric_ == "PALETTE COLOR" ? "DICOM pixels with a palette"
                                                      : "this kind of DICOM colour");
  }
}

void Reader::find_frames(std::string_view file, const PixelElement& pixels, std::size_t count) {
  offset_ = pixels.value.data() - file.data();
  if (!pixels.delimited) {
    const bool halved = photometric_ == "YBR_FULL_422";
    if (halved && stored.width % 2 != 0) throw_damaged("its subsampled rows have an odd length");
    if (pixels.value.size() / count < (halved ? 2 * stored.pixel_count() : stored.stored_bytes()))
      throw_damaged("it has too few pixels for its size");
    return;
  }
  // The first item is a table of offsets, which many files leave empty. A frame in several items starts with
  // JPEG's or JPEG 2000's mark.
  const std::vector<std::string_view> items = item_values(pixels.value, attributes.top.syntax);
  for (std::size_t i = 1; i < items.size(); ++i) {
    const bool marked = items[i].starts_with("\xFF\xD8\xFF") || items[i].starts_with("\xFF\x4F\xFF\x51");
    if (i == 1 || items.size() == count + 1 || (count > 1 && marked)) compressed_.emplace_back();
    compressed_.back().push_back(
        {static_cast<std::uint64_t>(items[i].data() - file.data()), items[i].size()});
  }
  if (transfer_syntax.starts_with("1.2.840.10008.1.2.4.10")) throw_unsupported("DICOM video");
  if (compressed_.size() != count)
    throw_damaged("it has " + std::to_string(compressed_.size()) + " of its " + std::to_string(count) +
                  " frames");
}

void Reader::read_values() {
  const Set& top = attributes.top;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const double slope = first_number(attributes.holder(i, kValueTransform, kSlope), kSlope, 1);
    const SampleMap line{slope != 0 ? slope : 1,
                         first_number(attributes.holder(i, kValueTransform, kIntercept), kIntercept, 0)};
    rescales.push_back(stored.channels == 1 ? line : SampleMap{});
  }
  calibrates =
      stored.channels == 1 && stored.bits <= 16 &&
      (top.text(kModality) == "PT" || std::ranges::count(rescales, rescales[0]) < std::ssize(rescales));
  const auto sample = [&](std::uint32_t tag) -> std::optional<int> {
    const std::optional<int> word =
        stored.channels == 1 && stored.kind != SampleKind::floating ? top.word(tag) : std::nullopt;
    return word && stored.kind == SampleKind::signed_integer ? static_cast<std::int16_t>(*word) : word;
  };
  const std::optional<int> padding = sample(kPadding);
  if (const std::optional<int> limit = sample(kPaddingLimit); padding && limit)
    padding_range_ = std::minmax(*padding, *limit);
  for (std::size_t i = 0; i < planes.size(); ++i) {
    Plane& plane = planes[i];
    plane.has_mask = padding_range_.has_value();
    if (calibrates) {
      plane.layout = with_depth(stored, Depth::floating);
      if (padding) padding_range_ = padding_range_.value_or(std::pair(*padding, *padding));
      plane.has_mask = padding.has_value();
    } else {
      plane.calibration = rescales[i];
      plane.no_data = padding;
    }
  }
}

void Reader::place_frames() {
  const Set& top = attributes.top;
  const std::vector<double> offsets = top.numbers(kFrameOffsets);
  const double step = first_number(top, kSliceStep, 0);
  // By stack and position. Frames that nothing sets apart in space follow each other in time.
  std::map<std::string, std::multimap<double, std::size_t>> stacks;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const FramePlace place = place_of(attributes, i);
    const double position = !attributes.frame_groups.empty() ? place.position.value_or(0)
                            : i < offsets.size()             ? offsets[i]
                                                             : step * static_cast<double>(i);
    stacks[attributes.holder(i, kFrameContent, kStackId).text(kStackId) + place.direction].emplace(position,
                                                                                                   i);
  }
  int channel = 0;
  for (const auto& [name, frames] : stacks) {
    std::vector<double> steps;
    double last = frames.begin()->first;
    int time = 0;
    for (const auto& [position, frame] : frames) {
      if (position - last > kSamePosition) {
        steps.push_back(position - std::exchange(last, position));
        time = 0;
      }
      planes[frame].channel = channel;
      planes[frame].z = static_cast<int>(steps.size());
      planes[frame].time = time++;
    }
    std::ranges::sort(steps);
    const std::vector<double> sides = place_of(attributes, frames.begin()->second).sides;
    for (const auto& [position, frame] : frames) {
      if (sides.empty()) break;
      planes[frame].pixel_size = 1e3 * sides[1];
      planes[frame].spacing =
          relative_spacing({steps.empty() ? sides[1] : steps[steps.size() / 2], sides[0], sides[1]});
    }
    ++channel;
  }
  if (planes.size() > 1) return;

  // One series may hold several echoes, magnitude and phase, or a scout in three directions.
  const FramePlace place = place_of(attributes, 0);
  SlicePlace& slice = planes[0].slice.emplace();
  slice.series =
      top.text(kSeries) + " " + top.text(kImageType) + " " + top.text(kEchoNumber) + place.direction;
  slice.instance = static_cast<int>(std::clamp(first_number(top, kInstanceNumber, 0), -2e9, 2e9));
  slice.position = place.position.value_or(slice.instance);
  if (!place.position || place.sides.empty()) return;
  slice.row_spacing = place.sides[0];
  slice.column_spacing = place.sides[1];
}

void Reader::export_metadata(Image& image, const Codec& target, Warnings& lost) const {
  ArrayDecoder::export_metadata(image, target, lost);
  if (photometric_ == "MONOCHROME1") lost.emplace_back("that its lowest value is shown as white");
}

}  // namespace tvdenoise::io::dicom
