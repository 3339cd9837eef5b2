"""A DXF file's bytes as an ezdxf document, and the unit that it declares."""

import codecs
import io
import re
from dataclasses import dataclass
from functools import partial

from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.codepage import toencoding

from designopt.errors import InputError

BINARY_MARK = b"AutoCAD Binary DXF"
SAVE_AS_DXF = "Save it from the CAD program as DXF (R2000 or later is best)."


@dataclass(frozen=True)
class DxfFile:
    document: Drawing
    unit_code: int  # $INSUNITS, or 0 where the file names no unit


def open_dxf(content: bytes) -> DxfFile:
    """Nothing is salvaged from a damaged file, since a hole that went missing would go unnoticed."""
    if re.match(rb"AC10\d\d", content):
        raise InputError("is a DWG file, not DXF", SAVE_AS_DXF)
    if content.startswith(BINARY_MARK):
        document, declared = Drawing.load(binary_tags_loader(content)), b"$INSUNITS" in content
    else:
        text = _decoded(content)
        if not re.search(r"^\s*0\s*\n\s*SECTION\s*$", text[:100_000], re.MULTILINE):
            raise InputError("is not a DXF or SVG file", SAVE_AS_DXF)
        document, declared = Drawing.read(io.StringIO(_mended(text))), "$INSUNITS" in text
    # ezdxf supplies a header in metres for a file that has none.
    return DxfFile(document, int(document.header.get("$INSUNITS", 0)) if declared else 0)


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", content)
            text = content.decode(toencoding(page[1].decode() if page else "ANSI_1252"), errors="replace")
    return "\n".join(line.rstrip() for line in re.split(r"\r*\n|\r", text.strip()))


def _mended(text: str) -> str:
    """Add the subclass markers that some exporters leave out, or remove those that R12 forbids."""
    if re.search(r"\$ACADVER\n *1\nAC100\d\n", text[:100_000]):
        lines = text.split("\n")
        tags = zip(lines[::2], lines[1::2], strict=False)
        text = "\n".join(f"{code}\n{value}" for code, value in tags if code.strip() != "100")
    for kind, subclass in (("LWPOLYLINE", "AcDbPolyline"), ("SPLINE", "AcDbSpline")):
        bare = rf"\n *0\n{kind}\n(?:(?! *(?:0|100)\n) *\d+\n.*\n)*?(?= *(?:10|70|90)\n)"
        text = re.sub(bare, partial(_marked, subclass), text)
    return text


def _marked(subclass: str, head: re.Match[str]) -> str:
    _, zero, kind, *lines = head[0].split("\n")
    tags = [f"{code}\n{value}\n" for code, value in zip(lines[::2], lines[1::2], strict=False)]
    identity = [tag for tag in tags if int(tag.split()[0]) in (5, 330)]
    rest = [tag for tag in tags if tag not in identity]
    return "".join([f"\n{zero}\n{kind}\n", *identity, "100\nAcDbEntity\n", *rest, f"100\n{subclass}\n"])
