from designopt.inputs.units.dimensions import Units
from designopt.model.presentation import Bullets, Column, Facts, Heading, Table
from designopt.report.document import Document, Overview, Section
from designopt.report.engineering.units import EngineeringUnits


def test_a_section_with_nothing_to_print_has_no_heading():
    empty = Table("empty", "Empty", [Column("A")], [])
    file_only = Table("list", "List", [Column("A")], [[1]], in_pdf=False)
    silent = Section("Silent", [None, empty, file_only])
    document = Document("Title", [silent, Section("Loads", [None, "Text"], new_page=True)])
    assert document.blocks() == [Heading("Loads", new_page=True), "Text"]
    assert silent.filled() == [file_only]


def test_quantities_are_converted_except_in_a_verbatim_section():
    sections = [Section("Loads", ["50000 N"]), Section("Notes", ["50000 N"], verbatim=True)]
    document = Document("Title", sections, units=EngineeringUnits(Units("mm", "N", "kg"), {}))
    assert document.blocks() == [Heading("Loads"), "50 kN", Heading("Notes"), "50000 N"]


def test_an_overview_opens_the_document_with_its_warnings_before_its_facts():
    overview = Overview("Title", "Two were found.", True, ["Cut short."], [("Runs", "2")])
    blocks = Document("Title", [], overview=overview).blocks()
    assert blocks == ["Two were found.", Bullets(["Cut short."]), Facts([("Runs", "2")])]
