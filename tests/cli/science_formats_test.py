"""NIfTI, FITS, MRC and DICOM through the program, written and read back by their usual Python packages."""

import gzip
import io
import os
import subprocess

import mrcfile
import nibabel
import numpy as np
import pydicom
import pytest
import tifffile
from astropy.io import fits
from PIL import Image

UNCHANGED = ("--alpha", "1e9")
SMOOTH = ("--sigma", "10")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, code=0):
    command = [os.environ["TVDENOISE_PROGRAM"], *map(str, arguments), "--threads", "1"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == code, done.stderr
    return done.stderr


def noisy(dtype, *shape, mean=60):
    return np.random.default_rng(1).normal(mean, 10, shape).astype(dtype)


def assert_close(ours, expected, distance=0.01):
    np.testing.assert_allclose(np.asarray(ours, "f8"), np.asarray(expected, "f8"), atol=distance)


def dicom(pixels, syntax=pydicom.uid.ExplicitVRLittleEndian, colour=False, **attributes):
    data = pydicom.Dataset()
    data.file_meta = pydicom.dataset.FileMetaDataset()
    data.file_meta.TransferSyntaxUID = syntax
    data.is_implicit_VR, data.is_little_endian = syntax.is_implicit_VR, syntax.is_little_endian
    data.SOPClassUID = pydicom.uid.CTImageStorage
    data.SOPInstanceUID, data.SeriesInstanceUID = "1.2.3.4", "1.2.3"
    data.ImageType, data.PatientName = ["ORIGINAL", "PRIMARY", "AXIAL"], "Phantom"
    *frames, data.Rows, data.Columns = pixels.shape[:-1] if colour else pixels.shape
    if frames:
        data.NumberOfFrames = frames[0]
    data.SamplesPerPixel, data.PhotometricInterpretation = (3, "RGB") if colour else (1, "MONOCHROME2")
    if colour:
        data.PlanarConfiguration = 0
    data.BitsAllocated = data.BitsStored = 8 * pixels.itemsize
    data.PixelRepresentation = int(pixels.dtype.kind == "i")
    data.update(attributes)
    data.HighBit = data.BitsStored - 1
    stored = pixels.astype(pixels.dtype.newbyteorder("<" if syntax.is_little_endian else ">"))
    data.add_new("PixelData", "OW" if pixels.itemsize > 1 else "OB", stored.tobytes())
    return data


def item(**attributes):
    data = pydicom.Dataset()
    data.update(attributes)
    return [data]


def save(data, name):
    data.save_as(name, write_like_original=False)


@pytest.mark.parametrize("kind, order, name", [(nibabel.Nifti1Image, ">", "a.nii"),
                                               (nibabel.Nifti2Image, "<", "a.nii.gz")])
def test_nifti_keeps_its_header_and_its_values_in_any_depth(kind, order, name):
    header = kind.header_class(endianness=order)
    scan = kind(noisy("i2", 9, 8, 3, 2), np.diag([2, 2, 5, 1]), header, dtype="i2")
    scan.header.set_slope_inter(0.5, -100)
    scan.header.set_qform(np.diag([-2, 2, 5, 1]), 1)
    scan.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a note"))
    scan.to_filename(name)
    before = nibabel.load(name)
    assert "2 volumes with spacing 2.5:1:1" in run(name, "out-" + name, "--volume", *UNCHANGED)
    after = nibabel.load("out-" + name)
    assert after.header.binaryblock == before.header.binaryblock
    note, record = (extension.get_content() for extension in after.header.extensions)
    assert note == b"a note" and record.startswith(b"tvdenoise ") and b"--volume" in record
    for depth, dtype, step in (("float", "f4", 0.01), ("16", "u2", 0.5)):
        run(name, "deep.nii", "--depth", depth, *UNCHANGED)
        assert nibabel.load("deep.nii").get_data_dtype().str[1:] == dtype
        assert_close(nibabel.load("deep.nii").get_fdata(), before.get_fdata(), step)


@pytest.mark.parametrize("dtype", ["u1", "i1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_fits_keeps_each_type_under_any_name(dtype):
    samples = noisy(dtype, 2, 8, 9)
    fits.PrimaryHDU(samples).writeto("a[1].fits", checksum=True)
    run("a[1].fits", "!b[2].fits.gz", "--alpha", "1e9", "--full-scale", 100)
    with fits.open("!b[2].fits.gz") as out:
        assert out[0].verify_checksum() == out[0].verify_datasum() == 1
        assert out[0].data.dtype.str[1:] == dtype
        assert_close(out[0].data, samples)


def test_fits_changes_only_its_pictures_and_tells_the_truth_about_them():
    samples = noisy("i2", 16, 16)
    samples[0, :4] = -999
    picture = fits.ImageHDU(samples, name="CCD1")
    picture.header.update(BSCALE=2, BZERO=5, BLANK=-999, DATAMAX=1e4, OBSERVER="it's " + "long " * 20)
    others = [fits.ImageHDU(noisy("f4", 16, 16), name=name) for name in ("CCD1.ERR", "DQ", "BADPIXMASK")]
    table = fits.BinTableHDU.from_columns([fits.Column("flux", "PE()", array=[[1], [2, 3]])])
    fits.HDUList([fits.PrimaryHDU(), picture, *others, table]).writeto("a.fits")
    run("a.fits", "b.fits", *SMOOTH)
    with fits.open("a.fits") as before, fits.open("b.fits") as after:
        copied = os.path.getsize("a.fits") - before.fileinfo(2)["hdrLoc"]
        assert open("a.fits", "rb").read()[-copied:] == open("b.fits", "rb").read()[-copied:]
        assert after[1].header["OBSERVER"] == picture.header["OBSERVER"]
        assert after[1].header["HISTORY"][0].startswith("tvdenoise ")
        assert np.array_equal(np.isnan(after[1].data), samples == -999)
        assert after[1].header["DATAMAX"] == np.nanmax(after[1].data) < np.nanmax(before[1].data)
    run("a.fits", "c.fits", "--depth", "float", *UNCHANGED)
    assert_close(fits.getdata("c.fits"), fits.getdata("a.fits"))
    assert "tables, flags and errors" in run("a.fits", "d.tif")


@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_fits_is_tile_compressed_without_loss(dtype):
    samples = noisy(dtype, 2, 8, 9)
    if dtype == "f4":
        samples[0, 0, 0] = np.nan
    fits.PrimaryHDU(samples, fits.Header({"OBJECT": "M 42"})).writeto("a.fits", checksum=True)
    for source, result in (("a.fits", "b.fits.fz"), ("b.fits.fz", "c.fz")):
        run(source, result, *UNCHANGED)
        with fits.open(result) as out:
            assert isinstance(out[1], fits.CompImageHDU) and out[1].header["OBJECT"] == "M 42"
            assert_close(out[1].data, samples)
        with fits.open(result, disable_image_compression=True) as out:
            assert out[1].verify_checksum() == 1


@pytest.mark.parametrize("dtype", ["i1", "<i2", ">u2", "f2", ">f4"])
def test_mrc_stays_valid_with_its_extended_header(dtype):
    with mrcfile.new("a.mrc", noisy(dtype, 2, 3, 8, 9)) as file:
        file.set_extended_header(np.arange(20, dtype="u1"))
        file.header.exttyp, file.voxel_size = b"MRCO", (2, 4, 6)
        file.header.mapc, file.header.maps = 3, 1
    assert "2 volumes with spacing 1:2:3" in run("a.mrc", "b.mrc", "--volume", *SMOOTH)
    with mrcfile.open("b.mrc") as out:
        assert out.data.dtype == dtype and out.data.shape == (2, 3, 8, 9)
        assert out.header.rms == pytest.approx(out.data.astype("f8").std(), rel=1e-4) and out.header.rms < 5
        assert out.extended_header.tobytes() == bytes(range(20))
        assert out.header.label[1].startswith(b"tvdenoise ")
    assert dtype == "f2" or mrcfile.validate("b.mrc", print_file=io.StringIO())  # which sums in half floats


@pytest.mark.parametrize("syntax", [pydicom.uid.ImplicitVRLittleEndian, pydicom.uid.ExplicitVRBigEndian,
                                    pydicom.uid.DeflatedExplicitVRLittleEndian, pydicom.uid.RLELossless])
def test_dicom_becomes_a_derived_instance_with_all_its_attributes(syntax):
    samples = noisy("i2", 2, 8, 9, mean=0)
    samples[:, 0] = -2000
    data = dicom(samples, syntax, BitsStored=12, RescaleSlope=2, RescaleIntercept=-1024,
                 ReferencedImageSequence=item(ReferencedSOPInstanceUID="1.9"))
    data["ReferencedImageSequence"].is_undefined_length = True
    data.add_new("PixelPaddingValue", "SS", -2000)
    data.add_new("LargestImagePixelValue", "SS", 99)
    data.private_block(0x7FE1, "Maker", create=True).add_new(1, "UN", b"ab")
    if syntax.is_compressed:
        data.compress(syntax, samples, encoding_plugin="pydicom")
    save(data, "IM1")
    run("IM1", "IM2", *SMOOTH)
    before, after = pydicom.dcmread("IM1"), pydicom.dcmread("IM2")
    assert {element.keyword for element in before if after.get(element.tag) != element} == {
        "ImageType", "SOPInstanceUID", "SeriesInstanceUID", "LargestImagePixelValue", "PixelData"}
    assert after.ImageType == ["DERIVED", "PRIMARY", "AXIAL"]
    assert after.DerivationDescription.startswith("tvdenoise ")
    assert after.SOPInstanceUID.is_valid
    assert after.SOPInstanceUID == after.file_meta.MediaStorageSOPInstanceUID
    assert after.SourceImageSequence[0].ReferencedSOPInstanceUID == before.SOPInstanceUID
    assert (after.pixel_array[:, 0] == -2000).all() and after.pixel_array[:, 1:].std() < 5


def test_dicom_frames_are_ordered_by_position_and_denoised_on_one_scale():
    slopes, heights = np.array([1, 2, 4]), [6, 0, 3]
    data = dicom((noisy("f8", 3, 8, 9, mean=1000) / slopes[:, None, None]).round().astype("u2"))
    data.SharedFunctionalGroupsSequence = item(
        PixelMeasuresSequence=item(PixelSpacing=[1, 2]),
        PlaneOrientationSequence=item(ImageOrientationPatient=[1, 0, 0, 0, 1, 0]),
        CTImageFrameTypeSequence=item(FrameType=["ORIGINAL", "PRIMARY"]))
    data.PerFrameFunctionalGroupsSequence = [
        item(PlanePositionSequence=item(ImagePositionPatient=[0, 0, z]),
             PixelValueTransformationSequence=item(RescaleSlope=int(slope), RescaleIntercept=0))[0]
        for slope, z in zip(slopes, heights)]
    save(data, "a.dcm")
    assert "1 volume with spacing 3:1:2" in run("a.dcm", "b.dcm", "--volume", *SMOOTH)
    out = pydicom.dcmread("b.dcm")
    assert_close(out.pixel_array * slopes[:, None, None], 1000, 12)
    assert out.SharedFunctionalGroupsSequence[0].CTImageFrameTypeSequence[0].FrameType[0] == "DERIVED"
    run("a.dcm", "c.nii", *UNCHANGED)
    assert_close(nibabel.load("c.nii").get_fdata().T, (data.pixel_array * slopes[:, None, None])[[1, 2, 0]])


def test_dicom_colour_comes_out_as_rgb_and_a_damaged_frame_as_an_error():
    colours = np.full((16, 16, 3), (200, 90, 30), "u1")
    planar = colours.transpose(2, 0, 1).reshape(colours.shape)
    save(dicom(planar, colour=True, PlanarConfiguration=1), "planar.dcm")
    jpeg = io.BytesIO()
    Image.fromarray(colours).save(jpeg, "JPEG", quality=100)
    data = dicom(colours, pydicom.uid.JPEGBaseline8Bit, colour=True, PhotometricInterpretation="YBR_FULL_422")
    for name, frame in (("jpeg.dcm", jpeg.getvalue()), ("broken.dcm", jpeg.getvalue()[:100])):
        data.PixelData = pydicom.encaps.encapsulate([frame], fragments_per_frame=2)
        save(data, name)
    for name in ("planar.dcm", "jpeg.dcm"):
        run(name, "out.dcm", *UNCHANGED)
        assert_close(pydicom.dcmread("out.dcm").pixel_array, colours, 2)
    assert pydicom.dcmread("out.dcm").LossyImageCompression == "01"
    assert "broken.dcm: has compressed pixels that are damaged" in run("broken.dcm", "never.dcm", code=1)


def test_dicom_run_lengths_hold_deep_colour():
    colours = noisy("u2", 8, 9, 3, mean=1000) * np.array([1, 20, 50], "u2")
    data = dicom(colours, colour=True)
    data.compress(pydicom.uid.RLELossless, colours, encoding_plugin="pydicom")
    save(data, "a.dcm")
    run("a.dcm", "b.dcm", *UNCHANGED)
    assert_close(pydicom.dcmread("b.dcm").pixel_array, colours)


def test_dicom_rescales_for_another_depth_and_holds_no_floats():
    samples = noisy("u2", 8, 9)
    save(dicom(samples, RescaleSlope=1, RescaleIntercept=-1024), "a.dcm")
    run("a.dcm", "b.dcm", "--depth", 8, "--full-scale", 510, *UNCHANGED)
    out = pydicom.dcmread("b.dcm")
    assert_close(out.pixel_array * out.RescaleSlope + out.RescaleIntercept, samples - 1024.0, 1)
    assert "write NIfTI or TIFF" in run("a.dcm", "c.dcm", "--depth", "float", code=1)
    assert "the scale of its values (--depth float applies it)" in run("a.dcm", "d.tif")


def test_a_stack_keeps_its_axes_and_voxels_from_format_to_format():
    samples = noisy("u2", 3, 2, 8, 9)
    tifffile.imwrite("a.tif", samples, imagej=True, resolution=(2, 2),
                     metadata={"axes": "ZCYX", "unit": "um", "spacing": 2})
    run("a.tif", "a.nii", *UNCHANGED)
    assert_close(nibabel.load("a.nii").get_fdata()[:, :, :, 0].transpose(2, 3, 1, 0), samples)
    assert_close(nibabel.load("a.nii").header.get_zooms()[:3], [0.0005, 0.0005, 0.002], 1e-9)
    assert "not kept in MRC: its NIfTI header" in run("a.nii", "a.mrc", *UNCHANGED)
    assert_close(mrcfile.read("a.mrc").swapaxes(0, 1), samples)
    run("a.mrc", "b.tif", *UNCHANGED)
    with tifffile.TiffFile("b.tif") as out:
        assert out.series[0].axes == "TZYX" and out.imagej_metadata["spacing"] == pytest.approx(2)
    run("b.tif", "a.fits", *UNCHANGED)
    assert_close(fits.getdata("a.fits").swapaxes(0, 1), samples)
    assert "2 volumes with spacing 4:1:1" in run("a.fits", "b.fits", "--volume", *UNCHANGED)
    tifffile.imwrite("c.tif", samples[:, 0], photometric="minisblack")
    run("c.tif", "a.dcm", *UNCHANGED)
    assert_close(pydicom.dcmread("a.dcm").pixel_array, samples[:, 0])


@pytest.mark.parametrize("name, asked", [("b.nii.gz", "nii"), ("b.nii", "nii.gz")])
def test_the_name_says_whether_an_output_is_packed(name, asked):
    nibabel.Nifti1Image(noisy("f4", 32, 32, 4), np.eye(4)).to_filename("a.nii")
    run("a.nii", name, "--format", asked)
    assert nibabel.load(name).get_fdata().shape == (32, 32, 4)


def test_a_damaged_gzip_file_is_refused():
    packed = bytearray(gzip.compress(nibabel.Nifti1Image(noisy("f4", 32, 32, 4), np.eye(4)).to_bytes()))
    packed[-100] ^= 1
    with open("a.nii.gz", "wb") as file:
        file.write(packed)
    assert "a.nii.gz: is damaged" in run("a.nii.gz", "b.nii.gz", code=1)
    assert not os.path.exists("b.nii.gz")
