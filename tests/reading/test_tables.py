import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.errors import InputError
from fracrel.reading import tables
from fracrel.reading.saving import strict_json, write_csv
from fracrel.reading.tables import parse_table, read_table
from fracrel.reading.text import read_text

quick = settings(deadline=None, derandomize=True, max_examples=150)
CLEAN = "a [µm],N\n0.25,0\n1.251,1200\n-0.0015,116000\n"


def columns(table):
    return [table.values(k) for k in range(table.width)]


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n").encode() + b"\x1a",
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace(",", ", "),
        CLEAN.replace("\n", ",,\n"),
        "Specimen 3, room temperature\nOperator:,A\nRows,3\n\n" + CLEAN,
        "7075,T6\n" + CLEAN,
        "2024 T3\n" + CLEAN.replace(",", " "),
        "# exported\n" + CLEAN.replace("1200\n", "1200  # restarted, twice\n,\n\n! pause\n"),
        "# a [µm] N\n0.25 0\n1.251 1200\n-0.0015 116000\n",
        "A [µm],n\n2.5D-01,0\n.1251d+1,1.2E+03\n-1.5-003,116000.\n",
        "a\tN\nµm\tcycles\n-----\t-----\n0.25\t0\n1.251\t1200\n−0.0015\t116000",
        '"a (µm)","N"\n"0,25","0"\n"1,251","1200"\n"-0,0015","116000"\n',
        CLEAN.replace("1200\n", "1200\na [µm],N\n"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    table = read_table(tmp_path / "t.csv")
    assert table.width == 2
    assert table.numbers("a").tolist() == [0.25, 1.251, -0.0015]
    assert table.numbers("N").tolist() == [0, 1200, 116000]
    assert table.numbers("a", unit="m")[0] == pytest.approx(0.25e-6)


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2\n3.25\n",
        "1,5\n2\n3,25\n",
        "stress\n1,5\n2,0\n3,25\n",
        "stress, MPa\n1,5\n2,0\n3,25\n",
        "7075-T6\n1.5\n2\n3.25\n",
        "1.5,\n2,\n3.25,\n",
        "Load history, specimen 3\n1.5\n2\n3.25\n",
        "Load history, specimen 3\n1,5\n2\n3,25\n",
        "Load history, specimen 3\nstress\n1,5\n2,0\n3,25\n",
        "  1.5D0\n\n  2\n  3.25\n",
    ],
)
def test_one_column(text):
    assert columns(parse_table(text, "t")) == [[1.5, 2, 3.25]]


@pytest.mark.parametrize(
    ("text", "names", "values"),
    [
        ("level,count\n100,5\n80,20\n", ("level", "count"), [[100, 80], [5, 20]]),
        ("width\n20 mm\n25 mm\n", ("width",), [["20 mm", "25 mm"]]),
        ("label,s\ncase 1,5\ncase 2,6\n", ("label", "s"), [["case 1", "case 2"], [5, 6]]),
        ("law,curve\nparis,r6\nwalker,bs\n", ("law", "curve"), [["paris", "walker"], ["r6", "bs"]]),
        (
            "id,x,g\n1,2.5,\n2,3.5,FAILED\n",
            ("id", "x", "g"),
            [[1, 2], [2.5, 3.5], [None, "FAILED"]],
        ),
        ("id,g\n1,\n2,\n", ("id", "g"), [[1, 2], [None, None]]),
        ("g,id\nFAILED,1\n2.5,2\n", ("g", "id"), [["FAILED", 2.5], [1, 2]]),
        ("2c,f(x)\n1.5,2\n", ("2c", "f(x)"), [[1.5], [2]]),
        ("Sweep,v2\nm,s\n3,1.5\n", ("m", "s"), [[3], [1.5]]),
        ("peak load [kN]  cycle count\n100  5\n", ("peak load", "cycle count"), [[100], [5]]),
        ("id,g\n1,FAILED\nid,g\n2,0.5\n", ("id", "g"), [[1, 2], ["FAILED", 0.5]]),
        ("a,b\n", ("a", "b"), [[], []]),
    ],
)
def test_words_and_gaps(text, names, values):
    table = parse_table(text, "t")
    assert (table.names, columns(table)) == (names, values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5\n2,5\n", "line 1: '1,5' may be one number or two"),
        ("Load history, specimen 3\n1,5\n2,5\n", "line 2: '1,5' may be one number or two"),
        ("a;N\n0,5;1.200\n", "line 2: the '.' in 1.200 may mark decimals or thousands"),
        ("a\tN\n0.5\t1,200\n", "line 2: the ',' in 1,200 may mark"),
        ("a,N\n0.5,1\n0,5,2\n", "line 3: 3 cell"),
        ("a N\n0.5 1\n2\n3 4\n", "line 3: 1 cell"),
        ("a,N\n0.5,1\n2.5,\n", "line 3, column 'N': the cell is empty"),
        ("a,N\n0.5,1\nTotal,1\n", "line 3: a summary"),
        ('a,N\n0.5,"1\n2.5,3\n', "line 2: a quotation mark is never closed"),
        ("s\nn/a\n1\n2\n", "line 2, column 's': 'n/a' is not"),
        ("#DIV/0!\n1\n2\n", "line 1, column 1: '#DIV/0!' is not"),
        ("1\n*****\n2\n", "line 2"),
        ("1\n2\nnan\n3\n", "line 3"),
        ("1\n1e999\n", "line 2"),
        ("# nothing\n", "no table"),
        ("1," * 600_000, "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_doubtful_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        table = parse_table(text, "t")
        for k in range(table.width):
            table.numbers(k)


def test_names_match_exactly_before_they_match_in_another_case():
    table = parse_table("c,C,stress\n1.0,2,3\n", "t")
    assert [table.numbers(name)[0] for name in ("c", "C", "STRESS")] == [1, 2, 3]
    with pytest.raises(InputError, match="did you mean 'stress'"):
        table.numbers("stres")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_title_and_a_margin(tmp_path):
    rows = [["Growth"], [], [None, "a", "N"], [None, 1.251, 5], [], [None, "0,5", 7]]
    table = read_table(workbook(tmp_path / "b.xlsx", notes=[["Read me"]], data=rows))
    assert (table.names, columns(table)) == (("a", "N"), [[1.251, 0.5], [5, 7]])
    assert table.where(1).endswith("line 6")


def test_workbooks_that_cannot_be_trusted(tmp_path):
    two = workbook(tmp_path / "two.xlsx", first=[[1]], second=[[2]])
    with pytest.raises(InputError, match="several sheets"):
        read_table(two)
    assert read_table(two, sheet="Second").numbers(0).tolist() == [2]
    with pytest.raises(InputError, match=r"line 2.*'=A1\*2' is not"):
        read_table(workbook(tmp_path / "f.xlsx", data=[[1], ["=A1*2"], [3]])).numbers(0)
    two.write_bytes(two.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        read_table(two)


def test_files_that_are_not_text_or_are_too_large(tmp_path):
    (tmp_path / "x").write_bytes(b"1\n2\n\x00\x89PNG" + b"0" * 2**20)
    for path, limit, message in [
        (tmp_path / "x", 2**21, "line 3: binary"),
        (tmp_path / "x", 2**20, "limit of 1 MB"),
        (tmp_path / "y", 1, "no such file"),
        (tmp_path, 1, "folder"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(path, limit)


finite = st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300)
matrices = st.integers(1, 4).flatmap(
    lambda n: st.lists(st.lists(finite, min_size=n, max_size=n), min_size=1, max_size=6)
)


@quick
@given(
    matrices,
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("  ", ",")]),
    st.sampled_from(["", "A title\n", "Test 12; 20 °C, dry\n\n", "# note\n"]),
    st.sampled_from("eEdD"),
    st.booleans(),
)
def test_any_numbers_in_any_dialect(rows, dialect, title, letter, bulk):
    separator, mark = dialect
    lines = [[f"x{k}" for k in range(len(rows[0]))]]
    lines += [[f"{x:.17e}".replace("e", letter).replace(".", mark) for x in row] for row in rows]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "_BULK", 0 if bulk else 10**9)
        table = parse_table(title + "\n".join(map(separator.join, lines)), "t")
    assert table.names == tuple(lines[0])
    assert [table.numbers(name).tolist() for name in table.names] == np.transpose(rows).tolist()


@quick
@given(st.text("0123456789.,;\t \n\"#-eDa'[]", max_size=40) | st.text(max_size=30))
def test_any_text_is_read_or_refused_and_alike_in_bulk(text):
    def read(threshold):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(tables, "_BULK", threshold)
            try:
                table = parse_table(text, "t")
                return [table.numbers(k).tolist() for k in range(table.width)]
            except InputError:
                return None

    assert read(0) == read(10**9)


def test_a_long_history_and_a_fault_deep_inside_it():
    text = "stress\n" + "0,5\n-120,25\n" * 20_000
    assert parse_table(text, "t").numbers(0).sum() == -119.75 * 20_000
    with pytest.raises(InputError, match="line 40002"):
        parse_table(text + "1,5x\n7\n", "t").numbers(0)


@quick
@given(
    st.lists(st.tuples(finite, st.text("=+-@'\"#;,%! \nab", min_size=1)), min_size=1, max_size=4)
)
def test_what_is_written_reads_back(rows):
    rows = [(x, text.strip()) for x, text in rows]
    stream = io.StringIO()
    write_csv(stream, ["=x", "note"], rows)
    table = parse_table(stream.getvalue(), "t", expect=["=x", "note"])
    assert list(zip(table.numbers("=x"), table.texts("note"), strict=True)) == rows


def test_text_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "t.csv", ["=1+1", "@σ"], [[np.float64(-1.5), "-2+3"], [-3, np.nan]])
    assert (tmp_path / "t.csv").read_text("utf-8-sig") == "'=1+1,'@σ\n-1.5,'-2+3\n-3,\n"


def test_json_has_no_infinity():
    assert strict_json({"a": (np.inf, np.array([np.nan, 1]))}) == '{"a": [null, [null, 1.0]]}'
