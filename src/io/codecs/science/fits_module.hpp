#pragma once

#include <fitsio.h>

#include "io/codecs/science/arrays.hpp"

// CFITSIO parses the headers and codes compressed tiles. The writer copies the bytes of all that it does not
// change.

namespace tvdenoise::io {

inline constexpr std::size_t kFitsBlock = 2880;

/// CFITSIO on an open file, so that its syntax for names never applies to a user's.
class FitsFile {
 public:
  FitsFile(const Descriptor& file, int mode);
  FitsFile(const FitsFile&) = delete;
  FitsFile& operator=(const FitsFile&) = delete;
  ~FitsFile();

  /// Adds the file before the arguments and the status after them. Throws Error.
  template <typename Function, typename... Arguments>
  void call(Function function, Arguments... arguments) const {
    int status = 0;
    check(function(file_, arguments..., &status));
  }

  [[nodiscard]] fitsfile* get() const { return file_; }
  /// Of the current unit.
  [[nodiscard]] std::optional<double> number(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key) const;  ///< In capitals.
  /// Reads or writes one plane of a compressed image, as stored and in this machine's byte order.
  void transfer_plane(const std::vector<std::int64_t>& axes, const Layout& layout, std::size_t plane,
                      Bytes& samples) const;
  void check(int status) const;

 private:
  fitsfile* file_ = nullptr;
  bool writing_;
};

/// FITS has only unsigned bytes and signed words. The others are stored less this number.
double fits_shift(const Layout& layout);
/// Adds or takes off that number, in this machine's byte order.
Bytes shifted_for_fits(Bytes samples, const Layout& layout);

/// A header and its data.
struct FitsUnit {
  std::uint64_t start = 0;
  std::uint64_t data = 0;
  std::uint64_t end = 0;
  bool tiled = false;
  std::vector<std::int64_t> axes;  ///< Of an image that is denoised; empty for what is copied.
  std::size_t first_plane = 0;
  std::size_t planes = 0;
};

class FitsDecoder : public ArrayDecoder {
 public:
  explicit FitsDecoder(Input opened);

  Image read(std::size_t plane) override;
  void export_metadata(Image& image, const Codec& target, Warnings& lost) const override;

  std::vector<FitsUnit> units;

 private:
  std::vector<std::string> list_units();
  void describe(FitsUnit& unit);
  void place_planes(const FitsUnit& unit);

  FitsFile file_;
  int channels_ = 0;
};

}  // namespace tvdenoise::io
