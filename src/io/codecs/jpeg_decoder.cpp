#include <algorithm>
#include <opencv2/core.hpp>

#include "io/codecs/jpeg_codec.hpp"
#include "io/files/file_error.hpp"

// After jpeglib.h, whose settings decide the codes.
#include <jerror.h>

namespace tvdenoise::io {
namespace {

// Well over the eight bytes that libjpeg reads ahead.
constexpr std::size_t kZerosTakenForData = 32;

// Half a disk sector.
constexpr std::size_t kZerosOfLostSector = 256;

// libjpeg carries on after damage, and by itself reports only the first thing that it meets.
struct JpegFindings {
  std::string_view file;
  bool ran_out = false;  // the file has no end marker
  bool doubtful = false;
};

// Some cameras pad the coded data with zeros. It is damage if the decoder has taken such zeros for data.
bool is_zero_padding(std::string_view before_marker, std::size_t unused) {
  const std::size_t zeros = before_marker.size() - (before_marker.find_last_not_of('\0') + 1);
  return zeros >= unused && zeros < unused + kZerosTakenForData;
}

void judge_jpeg_message(j_common_ptr codec, int level) {
  if (level >= 0) return;
  auto& findings = *static_cast<JpegFindings*>(codec->client_data);
  const auto& state = *reinterpret_cast<j_decompress_ptr>(codec);
  switch (codec->err->msg_code) {
    case JWRN_JPEG_EOF:
      findings.ran_out = true;
      break;
    case JWRN_EXTRANEOUS_DATA:
      if (state.input_scan_number == 0) break;  // stray bytes between the first segments are common
      if (findings.ran_out) throw_truncated();  // as when a download has left zeros for the rest
      findings.doubtful =
          findings.doubtful ||
          !is_zero_padding(findings.file.substr(0, findings.file.size() - state.src->bytes_in_buffer),
                           codec->err->msg_parm.i[0]);
      break;
    case JWRN_BOGUS_PROGRESSION:
      findings.doubtful = true;
      break;
    case JWRN_HIT_MARKER:
    case JWRN_HUFF_BAD_CODE:
    case JWRN_ARITH_BAD_CODE:
    case JWRN_MUST_RESYNC:
      if (findings.ran_out) throw_truncated();
      throw_damaged("part of its JPEG data is missing or corrupt");
    default:
      break;
  }
}

// After a zeroed sector the data may fit the picture again by chance. Long runs of zero bits do code a flat
// area, but only in a table whose first code ends a block.
bool has_zeroed_sector(const jpeg_decompress_struct& state, std::string_view file) {
  if (state.progressive_mode != 0 || state.arith_code != 0 || state.comps_in_scan != state.num_components)
    return false;
  const JHUFF_TBL* table = state.ac_huff_tbl_ptrs[state.comp_info[0].ac_tbl_no % NUM_HUFF_TBLS];
  if (table == nullptr || table->huffval[0] == 0) return false;
  std::string_view scan = file.substr(file.size() - state.src->bytes_in_buffer);
  scan = scan.substr(0, scan.find("\xFF\xD9"));
  return scan.substr(0, scan.find_last_not_of('\0')).find(std::string(kZerosOfLostSector, '\0')) !=
         std::string_view::npos;
}

// Arithmetic coding may leave out its last bytes, so there only the end marker tells.
bool is_provably_whole(const jpeg_decompress_struct& state) {
  for (int c = 0; c < state.num_components; ++c) {
    const auto exact = [](int missing_bits) { return missing_bits == 0; };
    if (state.comp_info[c].quant_table == nullptr) return false;  // in no scan
    if (state.progressive_mode != 0 && !std::all_of(state.coef_bits[c], state.coef_bits[c] + DCTSIZE2, exact))
      return false;
  }
  return state.arith_code == 0;
}

}  // namespace

cv::Mat decode_jpeg(std::string_view file, Warnings& warnings) {
  JpegFindings findings{file};
  JpegState<jpeg_decompress_struct> codec;
  codec.errors.emit_message = judge_jpeg_message;
  codec.errors.error_exit = [](j_common_ptr self) {
    if (self->err->msg_code == JERR_OUT_OF_MEMORY) throw std::bad_alloc();
    throw_damaged(jpeg_message(self));
  };
  jpeg_decompress_struct& state = codec.state;
  state.client_data = &findings;
  jpeg_create_decompress(&state);
  jpeg_mem_src(&state, reinterpret_cast<const unsigned char*>(file.data()), file.size());
  jpeg_read_header(&state, TRUE);
  findings.doubtful = has_zeroed_sector(state, file);
  jpeg_start_decompress(&state);
  cv::Mat pixels(static_cast<int>(state.output_height), static_cast<int>(state.output_width),
                 CV_8UC(state.output_components));
  for (int y = 0; y < pixels.rows; ++y) {
    JSAMPROW row = pixels.ptr(y);
    jpeg_read_scanlines(&state, &row, 1);
  }
  const bool whole = is_provably_whole(state);
  jpeg_finish_decompress(&state);
  if (findings.ran_out && !whole) throw_truncated();
  if (findings.doubtful) warn_once(warnings, kDoubtfulPixels);
  if (pixels.channels() == 4)
    cv::bitwise_not(pixels, pixels);  // files follow Photoshop in storing 255 for no ink
  return pixels;
}

}  // namespace tvdenoise::io
