#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/image/byte_reader.hpp"

// DICOM's elements as they lie in a file. GDCM's reader holds all frames in memory and aborts on some damaged
// files, so it only decodes the JPEG family.

namespace tvdenoise::io::dicom {

/// The group, then the element.
enum Tag : std::uint32_t {
  kMetaLength = 0x00020000,
  kMetaVersion = 0x00020001,
  kMetaClass = 0x00020002,
  kMetaInstance = 0x00020003,
  kTransferSyntax = 0x00020010,
  kImplementation = 0x00020012,
  kImageType = 0x00080008,
  kSopClass = 0x00080016,
  kSopInstance = 0x00080018,
  kModality = 0x00080060,
  kConversionType = 0x00080064,
  kReferencedClass = 0x00081150,
  kReferencedInstance = 0x00081155,
  kDerivation = 0x00082111,
  kSourceImages = 0x00082112,
  kFrameType = 0x00089007,
  kEchoNumber = 0x00180086,
  kSliceStep = 0x00180088,
  kStudy = 0x0020000D,
  kSeries = 0x0020000E,
  kInstanceNumber = 0x00200013,
  kPosition = 0x00200032,
  kOrientation = 0x00200037,
  kStackId = 0x00209056,
  kFrameContent = 0x00209111,
  kPlanePosition = 0x00209113,
  kPlaneOrientation = 0x00209116,
  kSamples = 0x00280002,
  kPhotometric = 0x00280004,
  kPlanar = 0x00280006,
  kFrames = 0x00280008,
  kRows = 0x00280010,
  kColumns = 0x00280011,
  kPixelSpacing = 0x00280030,
  kBitsAllocated = 0x00280100,
  kBitsStored = 0x00280101,
  kHighBit = 0x00280102,
  kSigned = 0x00280103,
  kPadding = 0x00280120,
  kPaddingLimit = 0x00280121,
  kIntercept = 0x00281052,
  kSlope = 0x00281053,
  kRescaleType = 0x00281054,
  kLossy = 0x00282110,
  kModalityTable = 0x00283000,
  kPixelMeasures = 0x00289110,
  kValueTransform = 0x00289145,
  kRealWorldValues = 0x00409096,
  kFrameOffsets = 0x3004000C,
  kDoseScale = 0x3004000E,
  kSharedGroups = 0x52009229,
  kFrameGroups = 0x52009230,
  kFloatPixels = 0x7FE00008,
  kDoublePixels = 0x7FE00009,
  kPixels = 0x7FE00010,
};

struct Syntax {
  bool implicit = false;  ///< Elements do not name their types.
  bool big_endian = false;
};

struct Element {
  std::string type;        ///< The value representation, such as "US".
  std::string value;       ///< As stored; a sequence is parsed only when its items are asked for.
  bool delimited = false;  ///< A mark ends it, in place of a length.
};

/// The element with the pixels, which is not copied.
struct PixelElement {
  std::uint32_t tag = 0;
  std::string_view value;
  bool delimited = false;
};

struct Set {
  /// Reads all elements, or with `group` those at the start that belong to it. Throws Error.
  void read(ByteReader& reader, PixelElement* pixels = nullptr, std::optional<std::uint32_t> group = {});

  [[nodiscard]] bool has(std::uint32_t tag) const { return elements.contains(tag); }
  /// Without its padding; empty if there is none.
  [[nodiscard]] std::string text(std::uint32_t tag) const;
  /// Those of a text, as far as they are finite.
  [[nodiscard]] std::vector<double> numbers(std::uint32_t tag) const;
  [[nodiscard]] std::optional<int> word(std::uint32_t tag) const;  ///< 16 bits, unsigned.
  [[nodiscard]] std::vector<Set> items(std::uint32_t tag) const;

  void set_text(std::uint32_t tag, const char* type, std::string text);
  void set_word(std::uint32_t tag, int value, const char* type = "US");
  void set_items(std::uint32_t tag, const std::vector<Set>& items);

  /// The elements from the tag `first` on and before `end`.
  [[nodiscard]] std::string bytes(std::uint32_t first = 0, std::uint32_t end = UINT32_MAX) const;
  /// What stands before a value.
  [[nodiscard]] std::string head(std::uint32_t tag, const std::string& type, std::uint32_t length) const;

  Syntax syntax;
  std::map<std::uint32_t, Element> elements{};
};

/// The values of the items in a sequence or in compressed pixels.
std::vector<std::string_view> item_values(std::string_view sequence, Syntax syntax);

}  // namespace tvdenoise::io::dicom
