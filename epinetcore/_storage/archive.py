"""The container of saved files: a zip of `manifest.json` and `.npy` arrays, so also an `.npz`."""

import io
import json
import math
import mmap
import os
import struct
import zipfile
import zlib
from collections.abc import Mapping
from io import BufferedReader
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

    def __init__(self, file: BufferedReader, mapped: bool) -> None:
        self._zip, self._file = zipfile.ZipFile(file), file
        self._size = os.fstat(file.fileno()).st_size
        self._mapped = (
            memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)) if mapped else None
        )
        packed = [m for m in self._zip.infolist() if m.filename != MANIFEST]
        check_ratio(sum(member.file_size for member in packed), self._size)

    def manifest(self) -> Any:
        """None if there is none."""
        if MANIFEST not in self._zip.namelist():
            return None
        check_ratio(self._zip.getinfo(MANIFEST).file_size, self._size)
        return json.loads(self._zip.read(MANIFEST))

    def array(self, name: str, may_be_mapped: bool) -> NDArray[Any]:
        """Read-only if it is mapped. A file that another program packed anew is never mapped."""
        content = self._content(self._zip.getinfo(name), may_be_mapped)
        header = io.BytesIO(content[:4096])
        np.lib.format.read_magic(header)
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(header)
        if dtype.kind not in "biuf" or is_fortran:
            raise ValueError(f"{name} is not a plain array of numbers")
        array = np.frombuffer(content, dtype, math.prod(shape), header.tell()).reshape(shape)
        return array if array.flags.aligned else array.copy()

    def _content(self, member: zipfile.ZipInfo, may_be_mapped: bool) -> memoryview:
        if member.compress_type != zipfile.ZIP_STORED:
            return memoryview(bytearray(self._zip.read(member)))
        self._file.seek(member.header_offset)
        lengths = _LOCAL_HEADER.unpack(self._file.read(_LOCAL_HEADER.size))
        start = self._file.seek(sum(lengths), os.SEEK_CUR)
        if may_be_mapped and self._mapped is not None:
            content = self._mapped[start : start + member.file_size]
        else:
            content = np.empty(min(member.file_size, self._size), np.uint8).data
            content = content[: self._file.readinto(content)]
        if zlib.crc32(content) != member.CRC:
            raise zipfile.BadZipFile(f"the checksum of {member.filename} is wrong")
        return content
