import codecs
import os
import unicodedata

import pytest

from designopt import InputError
from designopt.inputs.files.text import MOST_BYTES, read_toml


def read(tmp_path, content, warnings=None):
    path = tmp_path / "case.toml"
    path.write_bytes(content)
    return read_toml(path, None if warnings is None else warnings.append)


@pytest.mark.parametrize("title", ["Façade à Sète, N/mm²", "Ферма покрытия № 3"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "ansi"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_every_way_of_saving_gives_the_same_case(tmp_path, title, encoding, newline):
    code_page, warnings = "cp1251" if "Ф" in title else "cp1252", []
    content = f'title = "{title}"{newline}span = 4{newline}'.encode(
        code_page if encoding == "ansi" else encoding
    )
    assert read(tmp_path, content, warnings) == {"title": title, "span": 4}
    assert len(warnings) == (encoding == "ansi")


def test_text_pasted_from_elsewhere_reads_as_it_looks(tmp_path):
    pasted = unicodedata.normalize("NFD", 'a\u00a0= "Sète"\n').encode() + 'b = "Öl und Bäume"\n'.encode()
    assert read(tmp_path, pasted + b'c = "\xe9"') == {"a": "Sète", "b": "Öl und Bäume", "c": "é"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('title = "桁架结构设计"'.encode("gbk"), "code page cannot be told"),
        (b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(256)), "workbook"),
        (codecs.BOM_UTF16_LE + b"a\x00b", "not valid utf-16"),
        (b"a = 1\nb = 2,5", "line 2.*decimals with a point"),
        (b"a = 206 GPa", "Quote a value with a unit"),
        (b"a = [.5, 1]", "digit on both sides"),
        (b"a = xy", "Put text in quotes"),
        (b"top chord = 1", "Quote a name"),
        ("a = “xy”".encode(), "straight quotes"),
        (b'file = "C:\\Users\\x.csv"', "paths with /"),
        (b"a = 1\na = 2", "line 2: a name is given twice"),
        (b"a = " + b"[" * 5000, "nested"),
        (b"a" + b".a" * 200_000 + b" = 1", "nested"),
        (b"a = " + b"9" * 5000, "too many digits"),
        (b"#" * (MOST_BYTES + 1), "larger than 10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_gets_its_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=rf"case\.toml.*{words}"):
        read(tmp_path, content)


def test_a_long_sum_of_decimals_is_not_taken_for_a_deep_key(tmp_path):
    text = "-".join(["1.5"] * 100)
    assert read(tmp_path, f'minimize = "{text}"'.encode()) == {"minimize": text}


def test_a_missing_file_gets_a_suggestion(tmp_path):
    (tmp_path / "truss10.toml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'truss10\.toml'"):
        read_toml(tmp_path / "trus10.toml")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a file"):
        read_toml(tmp_path / "pipe")
