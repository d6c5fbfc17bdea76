"""The container of saved files: a zip of `manifest.json` and `.npy` arrays, so also an `.npz`."""

import io
import json
import math
import mmap
import struct
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.files import check_ratio

MANIFEST = "manifest.json"
_ALIGNMENT = 64
_PADDING_FIELD = 0xD935  # as Android's zipalign writes it
_LOCAL_HEADER = struct.Struct("<26xHH")
_ZIP64_FIELD_BYTES = 20


def write_archive(file: IO[bytes], manifest: Any, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Arrays are neither compressed nor split across words, so that they can be mapped."""
    with zipfile.ZipFile(file, "w") as archive:
        text = json.dumps(manifest, allow_nan=False)
        archive.writestr(_member(MANIFEST), text, zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            member, is_large = _member(name), array.nbytes > 2**30
            start = archive.start_dir + _LOCAL_HEADER.size + len(name) + 4
            padding = -(start + _ZIP64_FIELD_BYTES * is_large) % _ALIGNMENT
            member.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
            with archive.open(member, "w", force_zip64=is_large) as stream:
                np.lib.format.write_array(stream, np.asarray(array, order="C"), (1, 0), False)


def _member(name: str) -> zipfile.ZipInfo:
    """With no date, so that equal results give equal files."""
    member = zipfile.ZipInfo(name)
    member.external_attr = 0o644 << 16
    return member


def is_archive(path: Path) -> bool:
    """Whether it starts like one, even if the rest is damaged."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_LOCAL_HEADER.size + len(MANIFEST))
    return start.startswith(b"PK\x03\x04") and start.endswith(MANIFEST.encode())


class Archive:
    """Every read is checked against the zip's checksum. Faults raise zipfile's errors."""

    def __init__(self, file: IO[bytes]) -> None:
        self._zip = zipfile.ZipFile(file)
        self._mapped = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        packed = [m for m in self._zip.infolist() if m.filename != MANIFEST]
        check_ratio(sum(member.file_size for member in packed), len(self._mapped))

    def manifest(self) -> Any:
        """None if there is none."""
        if MANIFEST not in self._zip.namelist():
            return None
        check_ratio(self._zip.getinfo(MANIFEST).file_size, len(self._mapped))
        return json.loads(self._zip.read(MANIFEST))

    def array(self, name: str) -> NDArray[Any]:
        """Read-only, and mapped unless another program has packed the file anew."""
        content = self._content(self._zip.getinfo(name))
        header = io.BytesIO(content[:4096])
        np.lib.format.read_magic(header)
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(header)
        if dtype.kind not in "biuf" or is_fortran:
            raise ValueError(f"{name} is not a plain array of numbers")
        array = np.frombuffer(content, dtype, math.prod(shape), header.tell()).reshape(shape)
        return array if array.flags.aligned else array.copy()

    def _content(self, member: zipfile.ZipInfo) -> memoryview:
        if member.compress_type != zipfile.ZIP_STORED:
            return memoryview(self._zip.read(member))
        lengths = _LOCAL_HEADER.unpack_from(self._mapped, member.header_offset)
        start = member.header_offset + _LOCAL_HEADER.size + sum(lengths)
        content = self._mapped[start : start + member.file_size]
        if zlib.crc32(content) != member.CRC:
            raise zipfile.BadZipFile(f"the checksum of {member.filename} is wrong")
        return content
