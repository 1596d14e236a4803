#include "io/codecs/science/gdcm_module.hpp"

#include <gdcmImage.h>
#include <gdcmSequenceOfFragments.h>

namespace tvdenoise::io::dicom {

bool tvdenoise_decode_frame(const CompressedFrame& frame, char* samples, std::size_t size) {
  const gdcm::TransferSyntax syntax = gdcm::TransferSyntax::GetTSType(frame.transfer_syntax.c_str());
  if (!syntax.IsValid()) return false;
  gdcm::Fragment fragment;
  fragment.SetByteValue(frame.bytes.data(), static_cast<std::uint32_t>(frame.bytes.size()));
  const gdcm::SmartPointer<gdcm::SequenceOfFragments> fragments = new gdcm::SequenceOfFragments;
  fragments->AddFragment(fragment);
  gdcm::DataElement pixels(gdcm::Tag(0x7FE0, 0x0010));
  pixels.SetVR(gdcm::VR::OB);
  pixels.SetValue(*fragments);

  gdcm::Image image;
  image.SetNumberOfDimensions(2);
  image.SetDimension(0, frame.width);
  image.SetDimension(1, frame.height);
  image.SetPixelFormat(gdcm::PixelFormat(frame.samples, frame.bits_allocated, frame.bits_stored,
                                         frame.bits_stored - 1, frame.is_signed ? 1 : 0));
  image.SetPhotometricInterpretation(gdcm::PhotometricInterpretation::GetPIType(frame.photometric.c_str()));
  image.SetTransferSyntax(syntax);
  image.SetDataElement(pixels);
  // Decoding puts the size that the data has in place of the header's.
  return image.GetBufferLength() == size && image.GetBuffer(samples) && image.GetBufferLength() == size;
}

}  // namespace tvdenoise::io::dicom
