import io

import ezdxf
import pytest

from designopt.problems.cad.dxf import DxfSheet


def reopened(sheet):
    return ezdxf.read(io.StringIO(sheet.as_bytes().decode("utf-8")))


@pytest.mark.parametrize(("metres", "code", "scale"), [(0.0254, 1, 1), (0.1, 4, 100)])
def test_a_sheet_keeps_its_unit_or_falls_back_on_millimetres(metres, code, scale):
    sheet = DxfSheet(metres, {"STEEL": 7})
    sheet.line((0, 0, 1), (2, 3, 4), "STEEL")
    document = reopened(sheet)
    assert document.units == code
    assert tuple(document.modelspace()[0].dxf.end) == pytest.approx((2 * scale, 3 * scale, 4 * scale))
    assert not document.audit().has_errors


def test_text_stays_text():
    sheet = DxfSheet(1e-3, {"TEXT": 3})
    sheet.text("Däck\n0\nEOF 5% %%c ^J", (0, 0), 1, "TEXT")
    assert reopened(sheet).modelspace()[0].dxf.text == "Däck 0 EOF 5% %%%%%%c ^ J"
