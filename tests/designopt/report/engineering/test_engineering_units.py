import re

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designopt.inputs.units import dimensions
from designopt.inputs.units.dimensions import Units
from designopt.model.presentation import Column, Curve, Figure, Labels, Panel, Table
from designopt.report.digits import quantity
from designopt.report.engineering.units import EngineeringUnits, converted_figure, converted_table
from designopt.report.tables.cells import text_rows

MM, METRES, INCHES = Units("mm", "N", "kg"), Units("m", "kN", "t"), Units("in", "kip", "lb")
REGISTRY = pint.UnitRegistry()
REGISTRY.define("psf = lbf / ft ** 2")


def shown(units, **case):
    return EngineeringUnits(units, case)


def printed(table, units=MM):
    table = converted_table(table, shown(units))
    return [column.unit for column in table.columns], [row.texts for row in text_rows(table)]


@pytest.mark.parametrize(
    ("units", "text", "expected"),
    [
        (MM, "M = -4.8965e8 N·mm and V = 224680 N.", "M = -489.65 kN·m and V = 224.68 kN."),
        (MM, "0.02 N/mm², 175 N/mm², 206000 N/mm², 2 N/mm", "20 kPa, 175 MPa, 206 GPa, 2 kN/m"),
        (MM, "1.4769e9 mm⁴; 289652 mm³; 7.85e-6 kg/mm³", "147690 cm⁴; 289.652 cm³; 7850 kg/m³"),
        (MM, "1466.81 kg or else 45000 kg", "1466.81 kg or else 45 t"),
        (METRES, "0.0045 m; 8 m; 0.000394 m²; 235000 kN/m²", "4.5 mm; 8 m; 3.94 cm²; 235 MPa"),
        (INCHES, "1200 kip·in; 0.001 ksi; 25 ksi; 0.5 kip/in", "100 kip·ft; 144 psf; 25 ksi; 6 kip/ft"),
        (METRES, "web 0.7 × 0.009 m; 0.01 to 0.02 m", "web 0.7 × 0.009 m; 0.01 to 0.02 m"),
        (METRES, "at (4, 0.05) m, 1e-5 of it", "at (4, 0.05) m, 0.00001 of it"),
        (Units("mm"), "45000 kg, 1e-5", "45000 kg, 1e-5"),
    ],
)
def test_quantities_in_text(units, text, expected):
    assert shown(units).text(text) == expected


def test_a_name_is_never_converted():
    units = shown(MM, loads={"hoist 5000 N": {}, "1e3": {}})
    assert units.text("hoist 5000 N gives 7000 N under 1e3") == "hoist 5000 N gives 7 kN under 1e3"


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    units=st.sampled_from([MM, METRES, INCHES, Units("ft", "lbf", "lb"), Units("cm", "kgf", "kg")]),
    name=st.sampled_from(["LENGTH", "AREA", "VOLUME", "INERTIA", "FORCE", "STRESS", "MOMENT", "DENSITY"]),
    power=st.floats(-6, 11),
)
def test_a_quantity_keeps_its_size_by_pints_reckoning(units, name, power):
    text = quantity(10**power, units.label(getattr(dimensions, name)))
    converted = shown(units).text(text)
    assert not re.search(r"\de", converted)
    assert (REGISTRY(converted) / REGISTRY(text)).to("").magnitude == pytest.approx(1, rel=6e-5)


def test_a_column_has_one_unit_and_one_number_of_decimals():
    columns = [Column("Moment", "N·mm"), Column("x", "mm"), Column("Rest", "N"), Column("Sum", "N")]
    rows = [[4.8965e8, 0.0, 3e-11, 46000.0], [-2.049e7, 1500.0, -1e-12, 927685.0], [0.0, 8000.0, 0.0, None]]
    assert printed(Table("t", "", columns, rows)) == (
        ["kN·m", "mm", "kN", "kN"],
        [["489.6", "0", "0", "46.0"], ["-20.5", "1500", "0", "927.7"], ["0.0", "8000", "0", ""]],
    )


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    limit=st.floats(1e-3, 1e9), excess=st.floats(-8.9, -1), sign=st.sampled_from([-1, 1]), us=st.booleans()
)
def test_a_check_reads_as_it_is_judged(limit, excess, sign, us):
    units, used = INCHES if us else MM, 1 + sign * 10**excess
    columns = [Column("Demand"), Column("Limit"), Column("Unit"), Column("Use", style="utilisation")]
    unit = units.label(dimensions.MOMENT)
    rows = [[limit * used, limit, unit, used], [1.0, 1234.5, "", 0.1]]
    demand, allowed, *_ = printed(Table("checks", "", columns, rows), units)[1][0]
    assert (float(demand) > float(allowed)) == (sign > 0)


def test_a_design_keeps_every_digit():
    columns = [Column("Variable"), Column("Value", style="exact"), Column("Unit"), Column("Allowed")]
    rows = [["tie", 0.00039412345678, "m²", "0.0001 to 0.003, 30 values"], ["strut", "CHS 60", "m²", ""]]
    assert printed(Table("design", "", columns, rows), METRES)[1] == [
        ["tie", "3.9412345678", "cm²", "1 to 30, 30 values"],
        ["strut", "CHS 60", "", ""],
    ]


def test_a_diagram_is_drawn_in_the_unit_that_its_axis_names():
    marks = [Curve([0, 4000], [0, 5e8]), Labels([(4000, 5e8)], ["5e8 N·mm"])]
    figure = Figure("", [Panel(marks, x_label="x (mm)", y_label="moment (N·mm)")])
    (panel,) = converted_figure(figure, shown(MM)).panels
    curve, labels = panel.marks
    assert (panel.x_label, panel.y_label, labels.texts) == ("x (mm)", "moment (kN·m)", ["500 kN·m"])
    assert np.allclose([curve.x[1], curve.y[1]], [4000, 500]) and np.allclose(labels.at, [(4000, 500)])
