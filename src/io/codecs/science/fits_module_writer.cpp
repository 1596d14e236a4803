#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "io/codecs/science/fits_module.hpp"
#include "io/codecs/science/fits_module_cards.hpp"
#include "io/codecs/tiff/tiff_no_data.hpp"
#include "io/files/output_file.hpp"

namespace tvdenoise::io {
namespace {

std::uint64_t whole_blocks(std::uint64_t bytes) {
  return (bytes + kFitsBlock - 1) / kFitsBlock * kFitsBlock;
}

// The standard's ones' complement sum of 32-bit words, which keeps the carries.
std::uint32_t fits_sum(const Descriptor& file, std::uint64_t start, std::uint64_t end, std::uint64_t sum) {
  constexpr std::uint64_t kPiece = 256 * kFitsBlock;
  for (std::uint64_t at = start; at < end; at += kPiece) {
    const Bytes piece = read_bytes(file, at, std::min(kPiece, end - at));
    for (const std::uint8_t *word = piece.data(), *last = word + piece.size(); word != last; word += 4)
      sum += std::uint64_t{word[0]} << 24 | word[1] << 16 | word[2] << 8 | word[3];
    while (sum >> 32 != 0) sum = (sum & UINT32_MAX) + (sum >> 32);
  }
  return sum;
}

FitsCards primary_cards(int bitpix, const std::vector<std::int64_t>& axes) {
  FitsCards cards;
  cards.set("SIMPLE", "T");
  cards.set_number("BITPIX", bitpix);
  cards.set_number("NAXIS", static_cast<double>(axes.size()));
  for (std::size_t i = 0; i < axes.size(); ++i)
    cards.set_number("NAXIS" + std::to_string(i + 1), static_cast<double>(axes[i]));
  cards.set("EXTEND", "T");
  return cards;
}

int bitpix_of(const Layout& layout) {
  return layout.kind == SampleKind::floating ? -layout.bits : layout.bits;
}

class FitsEncoder : public Encoder {
 public:
  explicit FitsEncoder(Output opened)
      : Encoder(std::move(opened)), source_(static_cast<const FitsDecoder*>(output.original)) {
    if (source_ != nullptr) {
      units_ = source_->units;
      if (output.planes.size() == source_->planes.size()) return;
      units_.erase(std::ranges::find_if(units_, &FitsUnit::planes) + 1, units_.end());
      if (units_.size() < source_->units.size())
        output.warnings.emplace_back("what follows its first image is not kept");
      units_.back().planes = 1;
      std::fill(units_.back().axes.begin() + 2, units_.back().axes.end(), 1);
      return;
    }
    const ArrayShape shape = required_shape(output);
    const cv::Size size = output.planes[0].upright_size();
    FitsUnit& unit = units_.emplace_back();
    unit.axes = {size.width, size.height};
    for (const auto& [length, type] :
         {std::pair(shape.depth, ""), {shape.times, "'TIME'"}, {shape.channels, "'CHANNEL'"}}) {
      if (length > 1) unit.axes.push_back(static_cast<std::int64_t>(length));
      if (length > 1 && *type != 0) new_cards_.set("CTYPE" + std::to_string(unit.axes.size()), type);
    }
    for (int axis = 0; axis < (shape.depth > 1 ? 3 : 2) && shape.in_micrometres; ++axis) {
      new_cards_.set_number("CDELT" + std::to_string(axis + 1), shape.voxel[2 - axis]);
      new_cards_.set("CUNIT" + std::to_string(axis + 1), "'um'");
    }
    unit.planes = output.planes.size();
    places_ = shape.places;
  }

  void write(Image image) override {
    const Layout& layout = image.layout;
    if (written_ == 0) start_image(image);
    const FitsUnit& unit = units_[unit_];
    // Floats have NaN in place of BLANK. A value that the user named in a float file stays.
    const bool was_float =
        source_ != nullptr && source_->planes[unit.first_plane].layout.kind == SampleKind::floating;
    if (const auto& no_data = image.metadata.no_data;
        no_data && layout.kind == SampleKind::floating && !was_float)
      image.pixels.setTo(NAN, image.pixels == *no_data);
    if (images_.back().cards.has("DATAMIN") || images_.back().cards.has("DATAMAX")) statistics_.add(image);
    Bytes samples = shifted_for_fits(pack_plane(image.pixels, layout), layout);
    if (layout.kind == SampleKind::signed_integer)
      restore_no_data(samples, layout, images_.back().cards.value("BLANK"));
    const std::size_t place = places_.empty() ? written_ : places_[written_];
    if (tiles_) {
      tiles_->transfer_plane(unit.axes, layout, place, samples);
    } else {
      write_bytes(output.file, images_.back().data + place * layout.stored_bytes(),
                  reordered(std::move(samples), layout, true));
    }
    if (++written_ == unit.planes) end_image(image);
  }

  void finish() override {
    copy_other_units();
    for (auto& [cards, start, data, end] : images_) {
      cards.add_history(output.record);
      std::uint32_t sum = 0;
      if (cards.has("DATASUM")) {
        sum = fits_sum(output.file, data, end, 0);
        cards.set("DATASUM", "'" + std::to_string(sum) + "'");
      }
      if (cards.has("CHECKSUM")) {
        cards.set("CHECKSUM", "'0000000000000000'");
        output.file.write_at(start, cards.bytes(data - start));
        std::array<char, 17> code{};
        fits_encode_chksum(fits_sum(output.file, start, cards.has("DATASUM") ? data : end, sum), TRUE,
                           code.data());
        cards.set("CHECKSUM", "'" + std::string(code.data()) + "'");
      }
      output.file.write_at(start, cards.bytes(data - start));
    }
  }

 private:
  struct WrittenImage {
    FitsCards cards;
    std::uint64_t start = 0;
    std::uint64_t data = 0;
    std::uint64_t end = 0;
  };

  void copy_other_units() {
    for (; unit_ < units_.size() && units_[unit_].planes == 0; ++unit_) {
      const FitsUnit& unit = units_[unit_];
      copy_bytes(source_->input.file, unit.start, unit.end - unit.start, output.file, end_);
      end_ += unit.end - unit.start;
    }
  }

  void start_image(const Image& image) {
    copy_other_units();
    const FitsUnit& unit = units_[unit_];
    const Layout& layout = image.layout;
    FitsCards cards = source_ != nullptr
                          ? FitsCards(source_->input.file, unit.start)
                          : primary_cards(bitpix_of(layout), unit.axes).followed_by(new_cards_);
    const SampleMap& line = image.metadata.calibration;
    const double shift = fits_shift(layout);
    if (line.gain != 1 || cards.has("BSCALE")) cards.set_number("BSCALE", line.gain);
    if (line(shift) != 0 || cards.has("BZERO")) cards.set_number("BZERO", line(shift));
    if (const auto& no_data = image.metadata.no_data; no_data && layout.kind != SampleKind::floating) {
      cards.set_number("BLANK", *no_data - shift);
    } else {
      cards.erase("BLANK");
    }
    // CFITSIO compresses no 64-bit integers.
    if (unit.tiled || (output.format.holds(kTiled) && bitpix_of(layout) != 64)) {
      start_tiles(unit, layout);
    } else {
      cards.set_number("BITPIX", bitpix_of(layout));
      for (std::size_t i = 2; i < unit.axes.size(); ++i)
        cards.set_number("NAXIS" + std::to_string(i + 1), static_cast<double>(unit.axes[i]));
    }
    images_.push_back({cards, end_, end_ + whole_blocks(cards.bytes_with_record())});
    statistics_ = {};
  }

  // In a file of their own, and without loss: quantising a float result would add noise to it again.
  void start_tiles(const FitsUnit& unit, const Layout& layout) {
    const std::string empty_primary = primary_cards(8, {}).bytes(kFitsBlock);
    if (end_ == 0) output.file.write_at(std::exchange(end_, kFitsBlock), empty_primary);
    tile_file_.emplace(output.path).draft().write(empty_primary);
    const FitsFile& tiles = tiles_.emplace(tile_file_->draft(), READWRITE);
    const bool floats = layout.kind == SampleKind::floating;
    tiles.call(fits_set_compression_type, floats ? GZIP_2 : RICE_1);
    if (floats) tiles.call(fits_set_quantize_level, 0.0F);
    std::vector<LONGLONG> axes(unit.axes.begin(), unit.axes.end());
    tiles.call(ffcrimll, bitpix_of(layout), static_cast<int>(axes.size()), axes.data());
  }

  void end_image(const Image& image) {
    WrittenImage& written = images_.back();
    std::uint64_t bytes = written_ * image.layout.stored_bytes();
    if (tiles_ && tile_file_) {
      LONGLONG data = 0;
      tiles_->call(ffflus);
      tiles_->call(ffghadll, nullptr, &data, nullptr);
      tiles_.reset();
      const Descriptor& tiles = tile_file_->draft();
      written.cards = written.cards.as_tiled(FitsCards(tiles, kFitsBlock));
      written.data = written.start + whole_blocks(written.cards.bytes_with_record());
      bytes = tiles.size() - data;
      copy_bytes(tiles, data, bytes, output.file, written.data);
      tile_file_.reset();
    }
    output.file.write_at(written.data + bytes, std::string(whole_blocks(bytes) - bytes, '\0'));
    end_ = written.end = written.data + whole_blocks(bytes);
    const SampleMap& line = image.metadata.calibration;
    const auto [low, high] = std::minmax({line(statistics_.low), line(statistics_.high)});
    if (statistics_.count > 0 && written.cards.has("DATAMIN")) written.cards.set_number("DATAMIN", low);
    if (statistics_.count > 0 && written.cards.has("DATAMAX")) written.cards.set_number("DATAMAX", high);
    written_ = 0;
    ++unit_;
  }

  const FitsDecoder* source_;
  std::vector<FitsUnit> units_;
  FitsCards new_cards_;  // these two are for a source in another format
  std::vector<std::size_t> places_;
  std::size_t unit_ = 0;
  std::size_t written_ = 0;  // of that unit's planes
  std::uint64_t end_ = 0;
  std::vector<WrittenImage> images_;
  Statistics statistics_;
  std::optional<OutputFile> tile_file_;  // never committed
  std::optional<FitsFile> tiles_;
};

}  // namespace

extern "C" const ModuleCodec tvdenoise_codec{open_as<FitsDecoder>, create_as<FitsEncoder>};

}  // namespace tvdenoise::io
