"""A table keeps its rows and numbers, however it was saved."""

import csv
import io
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mne_graphmine._inputs import parse_numbers, read_table

ROWS = [["1.5", "früh", "a"], ["3", "late, very", "b"], ["4.5", "früh", "c"]]
TEXT = "onset\tword\tkind\n" + "".join("\t".join(row) + "\n" for row in ROWS)


def read(folder, text, encoding="utf-8"):
    (folder / "t.tsv").write_bytes(text.encode(encoding))
    return read_table(folder / "t.tsv", {"onset"}.issubset, "onsets")


def quoted(line):
    return "\t".join(f'"{cell}"' for cell in line.split("\t"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8-sig"),
        (TEXT.replace("\n", "\r\n"), "utf-16"),
        (TEXT.replace("\n", "\t\r"), "utf-16-be"),
        (TEXT.replace("ü", "u\u0308").replace("\t", " \t\u200b"), "utf-8"),
        (TEXT.replace("onset", " Onset (s)").replace("\t", ";") + ";;\n", "utf-8"),
        (f"Our events\n\n```\n{TEXT}```\n", "utf-8"),
        ("\n".join(map(quoted, TEXT.splitlines())), "utf-8"),
        ("\n".join(map(quoted, TEXT.splitlines())).replace("\t", ", "), "utf-8"),
        ("\n".join(map(quoted, TEXT.splitlines())).replace("\t", "  "), "utf-8"),
        (  # R numbers the rows
            "\n".join(
                (f'"{number}"\t' if number else "") + quoted(line)
                for number, line in enumerate(TEXT.splitlines())
            ),
            "utf-8",
        ),
    ],
)
def test_ways_to_save_one_table(tmp_path, text, encoding):
    table = read(tmp_path, text, encoding)
    columns = [table.column(name) for name in ("onset", "word", "kind")]
    assert list(map(list, zip(*columns, strict=True))) == ROWS


@pytest.mark.parametrize("separator", "\t,")
@pytest.mark.parametrize("opening", range(3, 11))
@pytest.mark.parametrize("gap", range(1, 8))
def test_a_quotation_over_several_cells_swallows_none(
    tmp_path, separator, opening, gap
):
    cells = ["onset", "a", "b", *"cdefghijklmnopq"]
    cells[opening], cells[opening + gap] = '"Wait', 'now!"'
    rows = [cells[start : start + 3] for start in range(0, 18, 3)]
    assert read(tmp_path, "\n".join(map(separator.join, rows))).rows == rows[1:]


@settings(deadline=None, derandomize=True, database=None)
@given(
    rows=st.lists(
        st.lists(
            st.from_regex(r'a[b ",;\t]{0,4}c"?', fullmatch=True), min_size=3, max_size=3
        ),
        min_size=1,
        max_size=4,
    ),
    separator=st.sampled_from("\t;,"),
    quoting=st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_what_the_csv_module_writes_is_read_back(
    tmp_path_factory, rows, separator, quoting
):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows([["onset", "a", "b"], *rows])
    table = read(tmp_path_factory.getbasetemp(), text.getvalue())
    assert table.rows == [[cell.replace("\t", " ") for cell in row] for row in rows]


def test_a_cell_of_several_lines(tmp_path):
    table = read(tmp_path, 'onset\tnote\n1\t"left\nearly"\n2\tfine\n')
    assert (table.rows, table.lines) == ([["1", "left early"], ["2", "fine"]], [2, 4])


def test_what_cannot_be_placed_is_named(tmp_path):
    with pytest.raises(ValueError, match="Line 3 of .* has 4 cells, and the header 3"):
        read(tmp_path, TEXT.replace("\t", ","))
    with pytest.raises(ValueError, match="2 columns named 'onset'"):
        read(tmp_path, TEXT.replace("kind", "ONSET")).column("onset")
    with pytest.warns(RuntimeWarning, match="rows above its header, in line 4"):
        read(tmp_path, "\n".join(sorted(TEXT.splitlines())))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "−2e1", "３"], [1.234, -20, 3]),
        (["1,234", "0,5", "1,5E+01"], [1.234, 0.5, 15]),
        (["1,234.5", "2.5", "1,000,000"], [1234.5, 2.5, 1e6]),
        (["1.234,5", "1\u00a0234,5", "2,5"], [1234.5, 1234.5, 2.5]),
        (["1,234", "12"], [None, 12]),
        (["1,234", "2.5"], [None, 2.5]),
        (["1.234", "2,5"], [None, 2.5]),
        (["#DIV/0!", "inf", "1e999", "1_0", "1,2,3"], [None] * 5),
    ],
)
def test_numbers_are_read_only_where_they_leave_no_doubt(cells, expected):
    *numbers, missing = parse_numbers([*cells, "N/A"])
    assert numbers == expected
    assert math.isnan(missing)
