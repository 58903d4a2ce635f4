import io
import wave

import pytest
from PIL import Image

from tests.support.files import image, pdf, tarred, zipped
from zakros.deposit.files import images
from zakros.deposit.files.media_types import media_type_of
from zakros.model.refusal import Refusal, size_text


def sound():
    with wave.open(written := io.BytesIO(), "wb") as recording:
        recording.setparams((1, 2, 8000, 0, "NONE", ""))
        recording.writeframes(bytes(800))
    return written.getvalue()


SAMPLES = {
    **{media_type: image(kind) for media_type, kind in images.READABLE.items()},
    "application/pdf": pdf(),
    "application/zip": zipped({"a": "b"}),
    "application/x-tar": tarred({"a": b"b"}),
    "audio/wav": sound(),
    "audio/mpeg": b"ID3\x03\x00\x00\x00\x00\x00\x00\xff\xfb\x90\x00" + bytes(400),
    "audio/flac": b"fLaC\x00\x00\x00\x22" + bytes(400),
    "video/mp4": b"\x00\x00\x00\x20ftypisom\x00\x00\x02\x00isomiso2avc1mp41" + bytes(400),
    "audio/mp4": b"\x00\x00\x00\x1cftypM4A \x00\x00\x02\x00M4A isomiso2" + bytes(400),
    "video/webm": b"\x1a\x45\xdf\xa3\x9f\x42\x86\x81\x01\x42\x82\x84webm" + bytes(400),
    "text/html": "\ufeff\n<!DOCTYPE html>".encode(),
    "text/plain": "BM is how a bitmap begins, και όχι %PDF-1.4".encode(),
}


@pytest.mark.parametrize("media_type", SAMPLES)
def test_told_by_content(media_type, tmp_path):
    (tmp_path / "a.doc").write_bytes(SAMPLES[media_type])
    assert media_type_of(tmp_path / "a.doc") == media_type


@pytest.mark.parametrize(
    ("size", "text"), [(999, "999 B"), (1536, "1.5 kB"), (1_023_600, "0.976 MB"), (500 << 20, "500 MB")]
)
def test_a_size_has_three_digits_and_no_exponent(size, text):
    assert size_text(size) == text


@pytest.fixture
def converted(tmp_path):
    def convert(content):
        (tmp_path / "scan").write_bytes(content)
        made = images.convert(tmp_path / "scan", "scan.tif", "image/tiff", ("web", "thumbnail"))
        return {role: Image.open(io.BytesIO(jpeg)) for role, jpeg in made.items()}

    return convert


def test_a_tiff_gets_a_web_image_and_a_thumbnail(converted):
    made = converted(image("TIFF", size=(3000, 300)))
    assert {role: one.size for role, one in made.items()} == {"web": (2000, 200), "thumbnail": (240, 24)}


@pytest.mark.parametrize(
    ("mode", "colour", "grey"), [("1", 1, 255), ("I;16", 0x8000, 128), ("RGBA", 0, 255), ("CMYK", (0, 0, 0, 255), 0)]
)
def test_scans_of_every_depth_keep_their_shade(mode, colour, grey, converted):
    assert converted(image("TIFF", colour, mode=mode))["web"].convert("L").getpixel((0, 0)) == grey


def test_a_cut_or_huge_image_is_refused(converted, monkeypatch):
    with pytest.raises(Refusal, match="is damaged"):
        converted(image("TIFF")[:1000])
    monkeypatch.setattr(images, "MOST_MEGAPIXELS", 1)
    with pytest.raises(Refusal, match="more than 1 megapixels"):
        converted(image("TIFF", size=(1001, 1000), mode="1"))
