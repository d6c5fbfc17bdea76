import bz2
import gzip
import io
import lzma
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore.io._files.opening import reading

TEXT = "Zoë,Ada\nAda,Bo\n"


def text_of(given, **options):
    with reading(given, **options) as source:
        return source.text()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@given(parts=st.lists(st.tuples(st.text("ab \n", max_size=50), st.integers(0, 2)), min_size=1))
def test_every_stream_is_read_whatever_the_padding(pack, parts):
    packed = b"".join(pack(f"x{text}".encode()) + bytes(4 * padding) for text, padding in parts)
    assert text_of(io.BytesIO(packed)) == "".join(f"x{text}" for text, _ in parts)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_no_damage_to_a_later_stream_goes_unnoticed(pack, saved):
    first, second = pack(b"1 2\n"), pack(b"3 4\n")
    flipped = [second[:i] + bytes([second[i] ^ 4]) + second[i + 1 :] for i in range(len(second))]
    n_refused = 0
    for damaged in flipped + [second[:end] for end in range(1, len(second))]:
        try:
            assert text_of(saved(first + damaged)) == "1 2\n3 4\n"
        except enc.FileFormatError:
            n_refused += 1
    assert n_refused > len(second)


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as file:
        file.writestr("week 1/contacts.csv", "a,b\n")
        file.writestr("week 2/contacts.csv", "c,d\n")
        file.writestr("week 2/people.csv.gz", gzip.compress(TEXT.encode()))
    return tmp_path / "study.zip"


def test_a_member_is_named_by_its_path_or_the_end_of_it(archive):
    assert text_of(archive, member="week 2\\contacts.csv") == "c,d\n"
    assert text_of(archive, member="people.csv.gz") == TEXT
    assert text_of(io.BytesIO(archive.read_bytes()), member="people.csv.gz") == TEXT


@pytest.mark.parametrize(
    ("member", "message"),
    [
        (None, "3 files .* 'week 1/contacts.csv'.* choose one with member"),
        ("contacts.csv", "2 files"),
        ("ties.csv", "no file 'ties.csv'"),
    ],
)
def test_a_member_is_never_guessed(archive, member, message):
    with pytest.raises(enc.FileFormatError, match=message):
        text_of(archive, member=member)


def test_a_member_of_what_is_no_archive_is_refused(saved):
    with pytest.raises(enc.FileFormatError, match="not a zip archive"):
        text_of(saved(TEXT), member="a.csv")


def test_an_open_file_is_read_from_where_it_stands_and_stays_open(saved):
    path = saved(f"a title\n{TEXT}".encode("cp1250"))
    for options in {"mode": "rb"}, {"encoding": "cp1250"}:
        with path.open(**options) as file:
            file.readline()
            assert text_of(file, encoding="cp1250") == TEXT
            assert not file.closed
