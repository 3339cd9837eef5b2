from designopt.model.presentation import Column, Table
from designopt.report.tables.cells import text_rows
from designopt.report.tables.page_layout import folded

COLUMNS = [Column("Support", style="key"), Column("x", "mm", "key"), Column("Use", style="utilisation")]


def test_equal_rows_become_one_with_a_count_their_names_and_their_range():
    rows = [[f"beam-{n}, start", 1000.0 * n, 0.5 + n * 1e-9] for n in (1, 2, 3, 4, 7)]
    rows += [["girder", 0.0, 1.0], ["post", 5.0, 1.000001]]
    assert [row.texts for row in text_rows(folded(Table("t", "", COLUMNS, rows)))] == [
        ["beam-1 to beam-4, start; beam-7, start", "1000 to 7000", "5", "0.500"],
        ["girder", "0", "1", "1.000"],
        ["post", "5", "1", "1.000001 FAILS"],
    ]


def test_a_long_list_of_names_is_cut_but_counted():
    ((names, _, count, _),) = folded(
        Table("t", "", COLUMNS, [[f"n{2 * n}", 0.0, 0.5] for n in range(1, 500)])
    ).rows
    assert count == 499 and len(names) <= 150 and names.endswith("…; n998")


def test_a_table_without_keys_is_left_alone():
    table = Table("t", "", [Column("Name"), Column("Force")], [[name, 1.0] for name in "abcdef"])
    assert folded(table) is table
