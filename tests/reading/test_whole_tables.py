"""No row, cell, heading or unit is dropped or guessed in silence."""

import datetime

import openpyxl
import pytest
from pytest import approx

from fracrel.errors import InputError
from fracrel.reading import tables
from fracrel.reading.tables import parse_table, read_table
from fracrel.reading.text import read_text


def saved(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_table(tmp_path / "t.csv")


def workbook(tmp_path, rows, change=lambda sheet: None, expect=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(tmp_path / "t.xlsx")
    return read_table(tmp_path / "t.xlsx", expect)


def formatted(area, form):
    def change(sheet):
        for row in sheet[area]:
            row[0].number_format = form

    return change


LABELS = ["#A fitting", "Rib 4 #2", "Hole # 3", "% of limit", "!hot", "// aft", "4 #2", "Rib # A"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("label", LABELS)
def test_a_label_is_no_comment(tmp_path, label, separator):
    for rows in ([label], [label, "b"], ["b", label]):
        lines = ["name,s,a", "# checked, twice", *(f"{name},275,4" for name in rows)]
        table = parse_table("\n".join(lines).replace(",", separator), "t", ["name", "s", "a"])
        assert (table.texts("name"), table.values("a")) == (rows, [4] * len(rows))
    if label[:3] != "4 #":
        table = parse_table(f"s,name\n1,b\n2,{label}\n".replace(",", separator), "t")
        assert table.texts("name") == ["b", label]


def test_labels_in_a_workbook_are_no_comments(tmp_path):
    rows = [["name", "s"], *([label, 1] for label in LABELS), ["# a remark"]]
    assert workbook(tmp_path, rows).texts("name") == LABELS


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *((h, "%") for h in ("stress [% of limit]", "stress %", "stress (percent)", "% of limit")),
        *(
            (h, "%")
            for h in ("%DLL", "stress_pct", "stress\n% of limit", "Percent of limit", "[%]")
        ),
        *(
            (h, "ksi")
            for h in ("stress(ksi)", "stress_ksi", "Stress in ksi", "stress / ksi", "ksi")
        ),
        *((h, "ksi") for h in ("stress, ksi", "# stress [ksi]", "stress {ksi}", "stress\nksi")),
        ("stress [ksi] (gauge 2)", "ksi"),
        ("stress[kgf/mm2]", "kgf/mm2"),
        ("da/dN(in./cycle)", "in./cycle"),
        ("strain\n%", "%"),
        ("%\n% exported\n%", None),
        ("force\nN", "N"),
        ("Limit stress 150 MPa", None),
        ("Spectrum at 80% of limit", None),
        ("a/c", None),
        ("sigma[xx]", None),
    ],
)
def test_a_unit_however_it_is_joined(heading, unit):
    table = parse_table(f"{heading}\n0\n80.5\n", "t")
    assert (table.unit(0), table.numbers(0).tolist()) == (unit, [0, 80.5])


@pytest.mark.parametrize(
    ("text", "unit", "numbers"),
    [
        ('x\n0.0\n"12,500.5"\n"1,200"\n', None, [0, 12500.5, 1200]),
        ("n;x\n1;1.200.000\n2;60.000\n3;1.234,5\n", None, [1.2e6, 6e4, 1234.5]),
        ("n;x\n1;1\xa0200\n2;12'500.5\n", None, [1200, 12500.5]),
        ("n,x\n1,5%\n2,0.9\n", "", [0.05, 0.9]),
        ("n,x [%]\n1,5%\n2,90\n", "", [0.05, 0.9]),
        ("x\n2 mm\n1 in\n", "m", [0.002, 0.0254]),
        ("x,cycles\n80,2\n60,5\n", None, [80, 60]),
        ("| n | x |\n|---|---|\n| 1 | 2 |\n", None, [2]),
        ("x（in）\n１．５\n", "mm", [38.1]),
        ("80%\n0%\n50%\n", "", [0.8, 0, 0.5]),
        ("n,x,note\n1,2,first\n2,3\n", None, [2, 3]),
    ],
)
def test_cells_with_one_meaning(text, unit, numbers):
    table = parse_table(text, "t")
    assert table.numbers("x" if table.names else 0, unit) == approx(numbers)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x,a\nA,1,2\nB,4\n", "line 3: 2 cell"),
        ("x\n1\n-\n2\n", "line 3, column 'x': '-' is not"),
        ("x,n\n1,2\n\nTotal cycles,2\n", "line 4: a summary"),
        ("name,x\nA,1\n\nname,x,a\nB,2,3\n", "line 4: 3 cell"),
        ("x [mm],n\nin,-\n1,2\n", "another unit"),
        ('n,x\n0.5,"60,000"\n', "write 60000 if thousands, or 60.0 if decimals"),
        ("x\n1\n2 mm\n", "line 3, column 'x': wrong dimension"),
        ("x\n(12.5)\n3\n", "line 2, column 'x'"),
        ("x\n<0.1\n3\n", "line 2, column 'x'"),
        ("time,MPa\n0,5\n1,20\n", "one number or two"),
        ("x\nabout 2.5\n3\n", "line 2"),
        ('x\n""\n3\n', "line 2, column 'x'"),
        ("2024-05-01\n2\n", "line 1, column 1: .* into a date"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        table = parse_table(text, "t", ["name", "x", "a"])
        table.numbers("x" if table.names else 0)


@pytest.mark.parametrize(
    ("text", "rows", "doubt"),
    [
        ("id,x\nA,1\n# A,2\nA,3\n", 2, "line 3, '# A': taken for a comment"),
        ("x,y\n1,2\n\nx,y\n3,4\n", 2, "line 4, 'x': the header comes again"),
        ("id,x\nWing\nA,1\n", 2, "line 2, 'Wing': taken for a row"),
        ("Stresses in ksi\nmax,min\n1,0\n", 1, "line 1: the unit 'ksi' is not in a heading"),
        ("% stress\n0\n80\n", 2, "line 1: the unit '%' is not in a heading"),
        ("id,x\nA,1\nAverage,1\n", 2, "line 3, 'Average': taken for a row"),
        ("a,N\n1.5,2\n", 1, None),
        ("x\n1\n\n2\n", 2, "line 4, '2': the gap above"),
        ("id,x,\nA,1,\n#B,2,\n", 2, None),
        ("Test 3\nx [mm],y\n1,2\n# 3,4\n5,6 # checked\n", 2, None),
    ],
)
def test_what_may_have_been_meant_otherwise_is_named(tmp_path, caplog, text, rows, doubt):
    assert len(saved(tmp_path, text)) == rows
    assert doubt in caplog.text if doubt else not caplog.text


def test_a_cell_is_what_its_format_shows(tmp_path):
    for heading in "POD", "POD [%]":
        table = workbook(tmp_path, [[heading], [0.07], [1]], formatted("A2:A3", "0.0%"))
        assert table.numbers(0, "") == approx([0.07, 1])
    assert workbook(tmp_path, [[90]], formatted("A1:A1", '0"%"')).numbers(0, "") == approx([0.9])
    table = workbook(tmp_path, [["a"], [1.125]], formatted("A2:A2", '0.0 "in"'))
    assert table.numbers("a", "mm") == approx([28.575])
    with pytest.raises(InputError, match=r"line 1.* into a date"):
        workbook(tmp_path, [[datetime.date(2024, 5, 1)], [2]]).numbers(0)


def test_merged_cells_hold_in_each_row_and_lend_their_unit(tmp_path):
    def merge(sheet):
        for area in "A1:A2", "B1:C1", "B3:B4":
            sheet.merge_cells(area)

    rows = [["n", "Stress [ksi]"], [None, "max", "min"], [1, 20, 5], [2, None, 6]]
    table = workbook(tmp_path, rows, merge, ["n", "max", "min"])
    assert (table.names, table.unit("min")) == (("n", "max", "min"), "ksi")
    assert table.values("max") == [20, 20]


def test_hidden_rows_are_named_and_a_sum_is_refused(tmp_path, caplog):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    assert workbook(tmp_path, [["x"], [1], [2], [3]], hide).values("x") == [1, 2, 3]
    assert "line 3: 1 hidden" in caplog.text
    with pytest.raises(InputError, match="line 4: a summary"):
        workbook(tmp_path, [["x"], [1], [2], ["=SUM(A2:A3)"]])


@pytest.mark.parametrize(
    ("text", "encoding", "named"),
    [("Обшивка", "cp1251", True), ("MPa√m", "gbk", True), ("Skrzydło", "cp1250", True),
     ("5 µm, 20 °C", "cp1252", False), ("Обшивка", "utf-16", False), ("表面", "utf-8", False)],
)  # fmt: skip
def test_a_guessed_code_page_is_named(tmp_path, caplog, text, encoding, named):
    (tmp_path / "t").write_text(f"x\n{text}", encoding)
    assert read_text(tmp_path / "t") == f"x\n{text}" or named
    assert ("line 2: not UTF-8" in caplog.text) == named


@pytest.mark.parametrize("last", ["", "Total,3,4\n", "#B,3,4\n", "b,NaN,4\n", "b,3\n", "id,x,y\n"])
def test_a_table_with_text_reads_alike_in_bulk(monkeypatch, last):
    def read(threshold):
        monkeypatch.setattr(tables, "_BULK", threshold)
        try:
            table = parse_table(f"id,x,y\nodd,1.5D0,2\n\nend,2.5,3\n{last}", "t")
            return len(table), table.values("x"), table.values("y"), table.values("id")
        except InputError as error:
            return str(error)

    assert read(0) == read(10**9)
