// A result is a new, uncompressed instance in a new series.

#include <algorithm>
#include <cmath>
#include <functional>
#include <opencv2/core.hpp>

#include "io/codecs/science/dicom_reader.hpp"
#include "io/files/output_file.hpp"
#include "io/image/identifiers.hpp"
#include "io/image/text_fields.hpp"

namespace tvdenoise::io::dicom {
namespace {

constexpr std::size_t kLongestShortText = 1024;

// The smallest and largest samples of the image and of its series, the icon, the tables of compressed frames,
// signatures and padding.
constexpr auto kOutdatedTags =
    std::to_array<std::uint32_t>({0x00280106, 0x00280107, 0x00280108, 0x00280109, 0x00880200, 0x4FFE0001,
                                  0x7FE00001, 0x7FE00002, 0x7FE00003, 0xFFFAFFFA, 0xFFFCFFFC});
// The functional groups in which MR, CT, X-ray, PET and parametric frames have their type.
constexpr auto kFrameTypeGroups =
    std::to_array<std::uint32_t>({0x00189226, 0x00189329, 0x00189504, 0x00189751, 0x00409092});

// A decimal string has 16 characters at most.
std::string decimal(double value) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, 9).ptr};
}

void mark_derived(Set& set, std::uint32_t tag) {
  const std::string type = set.text(tag);
  set.set_text(
      tag, "CS",
      "DERIVED" + (type.find('\\') == std::string::npos ? "\\SECONDARY" : type.substr(type.find('\\'))));
}

bool edit_items(Set& set, std::uint32_t tag, const std::function<void(Set&)>& edit) {
  std::vector<Set> items = set.items(tag);
  std::ranges::for_each(items, edit);
  if (!items.empty()) set.set_items(tag, items);
  return !items.empty();
}

// A secondary capture, which belongs to no patient.
Set new_instance(const Output& output) {
  const ArrayShape shape = required_shape(output);
  if (shape.times > 1 ? shape.depth * shape.channels > 1 : shape.depth > 1 && shape.channels > 1)
    throw_cannot_hold("several volumes from another format", "NIfTI or TIFF");
  const Layout& layout = output.planes[0].layout;
  const bool frames = output.planes.size() > 1;
  Set set;
  set.set_text(kSopClass, "UI",
               std::string("1.2.840.10008.5.1.4.1.1.7") + (!frames               ? ""
                                                           : layout.channels > 1 ? ".4"
                                                           : layout.bits == 8    ? ".2"
                                                                                 : ".3"));
  set.set_text(kModality, "CS", "OT");
  set.set_text(kConversionType, "CS", "WSD");
  set.set_text(kPhotometric, "CS", "MONOCHROME2");
  // Those that must be there, but may be empty: the study's date, time, numbers and physician, the patient,
  // and the image's numbers and direction.
  for (const auto& [tag, type] : {std::pair(0x00080020, "DA"),
                                  {0x00080030, "TM"},
                                  {0x00080050, "SH"},
                                  {0x00080090, "PN"},
                                  {0x00100010, "PN"},
                                  {0x00100020, "LO"},
                                  {0x00100030, "DA"},
                                  {0x00100040, "CS"},
                                  {0x00200010, "SH"},
                                  {0x00200011, "IS"},
                                  {0x00200013, "IS"},
                                  {0x00200020, "CS"}})
    set.set_text(tag, type, "");
  if (!shape.in_micrometres) return set;
  set.set_text(kPixelSpacing, "DS", decimal(shape.voxel[1] / 1e3) + "\\" + decimal(shape.voxel[2] / 1e3));
  if (shape.depth > 1) set.set_text(kSliceStep, "DS", decimal(shape.voxel[0] / 1e3));
  return set;
}

class Writer : public Encoder {
 public:
  explicit Writer(Output opened)
      : Encoder(std::move(opened)),
        source_(static_cast<const Reader*>(output.original)),
        pixels_(output.path) {
    attributes_ = source_ != nullptr ? source_->attributes : Attributes{new_instance(output), {}, {}};
    if (source_ == nullptr) places_ = required_shape(output).places;
    const bool requantises = source_ != nullptr && source_->calibrates && !output.options.depth;
    stored_ = requantises ? source_->stored : output.planes[0].layout;
    const bool as_source = source_ != nullptr && stored_ == source_->stored;
    if ((stored_.kind == SampleKind::floating || stored_.bits > 32) && !as_source)
      throw_cannot_hold("floats or 64-bit samples in this kind of image",
                        "NIfTI or TIFF, or with --depth 16,");
    if (std::max(stored_.width, stored_.height) > UINT16_MAX ||
        stored_.stored_bytes() * output.planes.size() >= UINT32_MAX)
      throw_cannot_hold("so many pixels", "NIfTI or TIFF");
    const bool rescaled = output.options.depth && (!as_source || output.options.full_scale);
    bits_stored_ = as_source && !rescaled ? source_->bits_stored : stored_.bits;
    for (const Tag tag : {kModalityTable, kRealWorldValues, kDoseScale, kPaddingLimit}) {
      const auto has_it = [&](const Set& set) { return set.has(tag); };
      if (rescaled && (has_it(attributes_.top) || std::ranges::any_of(attributes_.shared_groups, has_it) ||
                       std::ranges::any_of(attributes_.frame_groups, has_it)))
        throw_cannot_hold("rescaled samples under this file's own table or scale of values",
                          "without --depth");
    }
  }

  void write(Image image) override {
    const std::size_t frame = written_++;
    SampleMap line = image.metadata.calibration;
    if (source_ != nullptr && image.layout.kind != stored_.kind)
      line = requantise(image.pixels, source_->rescales[frame]);
    if (stored_.channels == 1 && line != (source_ != nullptr ? source_->rescales[frame] : SampleMap{}))
      set_rescale(frame, line);
    if (bits_stored_ < stored_.bits) {
      cv::Mat samples = image.pixels.reshape(1);
      cv::min(samples, highest(), samples);
      cv::max(samples, lowest(), samples);
    }
    if (frame == 0) describe_pixels(image);
    content_ += fingerprint(image.pixels);
    const std::size_t place = places_.empty() ? frame : places_[frame];
    write_bytes(pixels_.draft(), place * stored_.stored_bytes(),
                reordered(pack_plane(image.pixels, stored_), stored_, attributes_.top.syntax.big_endian));
  }

  void finish() override {
    Set& top = attributes_.top;
    describe_derivation();
    const std::uint64_t size = (pixels_.draft().size() + 1) / 2 * 2;
    const auto [tag, type] = stored_.kind != SampleKind::floating
                                 ? std::pair(kPixels, stored_.bits == 8 && !top.syntax.implicit ? "OB" : "OW")
                             : stored_.bits == 32 ? std::pair(kFloatPixels, "OF")
                                                  : std::pair(kDoublePixels, "OD");
    const std::string start = file_meta() + top.bytes(0, tag) + top.head(tag, type, size);
    output.file.write_at(0, start);
    copy_bytes(pixels_.draft(), 0, size, output.file, start.size());
    output.file.write_at(start.size() + size, top.bytes(tag));
  }

 private:
  [[nodiscard]] double highest() const {
    return std::ldexp(1, bits_stored_ - (stored_.kind == SampleKind::signed_integer ? 1 : 0)) - 1;
  }
  [[nodiscard]] double lowest() const {
    return stored_.kind == SampleKind::signed_integer ? -highest() - 1 : 0;
  }

  // On the frame's own scale, which has to widen where bright neighbours have lifted it.
  SampleMap requantise(cv::Mat& pixels, SampleMap line) const {
    double brightest = 0;
    cv::minMaxIdx(pixels, nullptr, &brightest);
    if (line.gain > 0 && brightest > line(highest() + 0.5)) line.gain = (brightest - line.offset) / highest();
    pixels.convertTo(pixels, stored_.mat_type(), 1 / line.gain, -line.offset / line.gain);
    return line;
  }

  void set_rescale(std::size_t frame, const SampleMap& line) {
    const auto edit = [&](Set& set) {
      set.set_text(kSlope, "DS", decimal(line.gain));
      set.set_text(kIntercept, "DS", decimal(line.offset));
      if (!set.has(kRescaleType) && attributes_.top.text(kModality) == "OT")
        set.set_text(kRescaleType, "LO", "US");  // unspecified
    };
    if (frame < attributes_.frame_groups.size() &&
        edit_items(attributes_.frame_groups[frame], kValueTransform, edit))
      return;
    if (!attributes_.shared_groups.empty() && edit_items(attributes_.shared_groups[0], kValueTransform, edit))
      return;
    edit(attributes_.top);
  }

  void describe_pixels(const Image& image) {
    Set& top = attributes_.top;
    top.set_word(kRows, image.layout.height);
    top.set_word(kColumns, image.layout.width);
    top.set_word(kSamples, stored_.channels);
    top.set_word(kBitsAllocated, stored_.bits);
    if (top.has(kFrames) || output.planes.size() > 1)
      top.set_text(kFrames, "IS", std::to_string(output.planes.size()));
    if (stored_.channels > 1) {
      top.set_text(kPhotometric, "CS", "RGB");
      top.set_word(kPlanar, 0);
    }
    if (stored_.kind == SampleKind::floating) return;
    const bool is_signed = stored_.kind == SampleKind::signed_integer;
    top.set_word(kBitsStored, bits_stored_);
    top.set_word(kHighBit, bits_stored_ - 1);
    top.set_word(kSigned, is_signed ? 1 : 0);
    if (const auto& no_data = image.metadata.no_data;
        no_data && stored_.channels == 1 && stored_.bits <= 16) {
      top.set_word(kPadding, static_cast<int>(*no_data), is_signed ? "SS" : "US");
    } else if (image.mask.empty() || output.options.depth) {
      top.elements.erase(kPadding);
      top.elements.erase(kPaddingLimit);
    }
  }

  void describe_derivation() {
    Set& top = attributes_.top;
    for (const std::uint32_t tag : kOutdatedTags) top.elements.erase(tag);
    if (source_ != nullptr) {
      Set origin{top.syntax};
      origin.set_text(kReferencedClass, "UI", top.text(kSopClass));
      origin.set_text(kReferencedInstance, "UI", top.text(kSopInstance));
      top.set_items(kSourceImages, {origin});
      // Baseline and extended JPEG always lose, and the new transfer syntax no longer tells of it.
      if (source_->transfer_syntax.ends_with(".4.50") || source_->transfer_syntax.ends_with(".4.51"))
        top.set_text(kLossy, "CS", "01");
    } else {
      top.set_text(kStudy, "UI", dicom_uid_from("study" + content_));
    }
    top.set_text(
        kSeries, "UI",
        dicom_uid_from("series " + (source_ != nullptr ? top.text(kSeries) : content_) + output.options.run));
    top.set_text(kSopInstance, "UI", dicom_uid_from(top.text(kSopInstance) + top.text(kSeries) + content_));
    mark_derived(top, kImageType);
    const std::string earlier = top.text(kDerivation);
    if (!output.record.empty())
      top.set_text(kDerivation, "ST",
                   (earlier + (earlier.empty() ? "" : "; ") + output.record).substr(0, kLongestShortText));
    attributes_.frame_groups.resize(std::min(attributes_.frame_groups.size(), output.planes.size()));
    for (auto [tag, groups] :
         {std::pair(kSharedGroups, &attributes_.shared_groups), {kFrameGroups, &attributes_.frame_groups}}) {
      for (Set& group : *groups) {
        for (const std::uint32_t kind : kFrameTypeGroups)
          edit_items(group, kind, [](Set& item) { mark_derived(item, kFrameType); });
      }
      if (!groups->empty()) top.set_items(tag, *groups);
    }
  }

  [[nodiscard]] std::string file_meta() const {
    const Set& top = attributes_.top;
    Set meta;
    meta.set_text(kMetaVersion, "OB", {0, 1});
    meta.set_text(kMetaClass, "UI", top.text(kSopClass));
    meta.set_text(kMetaInstance, "UI", top.text(kSopInstance));
    meta.set_text(kTransferSyntax, "UI",
                  std::string("1.2.840.10008.1.2") + (top.syntax.implicit     ? ""
                                                      : top.syntax.big_endian ? ".2"
                                                                              : ".1"));
    meta.set_text(kImplementation, "UI", dicom_uid_from("implementation"));
    const std::string elements = meta.bytes();
    return std::string(kPreambleBytes, '\0') + "DICM" + meta.head(kMetaLength, "UL", 4) +
           integer_bytes(elements.size(), 4, false) + elements;
  }

  const Reader* source_;
  OutputFile pixels_;  // never committed; they wait for the attributes, which depend on them
  Attributes attributes_;
  Layout stored_;
  int bits_stored_ = 0;
  std::vector<std::size_t> places_;  // empty if the source is DICOM
  std::size_t written_ = 0;
  std::string content_;
};

bool is_dicom(std::string_view start) {
  // Without a preamble, it starts with one of the first elements of group 8.
  if (!has_at(start, kPreambleBytes, "DICM"))
    return start.size() > kPreambleBytes && ByteReader(start).little_endian(2) == 8 &&
           ByteReader(start.substr(2)).little_endian(2) <= 8;
  // Directories, waveforms, presentation states, reports, documents, and contours and plans for radiotherapy
  // lie beside images.
  const std::string_view meta = start.substr(kPreambleBytes, kPreambleBytes);
  return std::ranges::none_of(
      std::to_array<const char*>({".10008.1.3.10", ".5.1.4.1.1.9.", ".5.1.4.1.1.11.", ".5.1.4.1.1.88.",
                                  ".5.1.4.1.1.104.", ".5.1.4.1.1.481.3", ".5.1.4.1.1.481.5"}),
      [&](const char* kind) { return meta.find(kind) != std::string_view::npos; });
}

Layout fit_dicom(const Layout& source) {
  return array_layout(source, true);
}

}  // namespace
}  // namespace tvdenoise::io::dicom

namespace tvdenoise::io {

extern const Codec kDicom{"DICOM",
                          "dcm dicom",
                          kStacks | kNumbers | kCalibration | kNoData,
                          dicom::is_dicom,
                          open_as<dicom::Reader>,
                          dicom::fit_dicom,
                          create_as<dicom::Writer>};

}  // namespace tvdenoise::io
