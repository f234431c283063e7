from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from storage.errors import InputError
from storage.formats.tables import table as tables
from storage.formats.tables import workbook
from storage.formats.tables.table import ReadOptions, read_table
from storage.formats.tables.text import read_text
from storage.formats.tables.times import find_stamps, read_times

START = int(datetime(2015, 10, 18, 14, 30, tzinfo=UTC).timestamp())
A, B = "2015-10-18T14:30:00Z", "2015-10-18T15:30:00Z"


def read(folder, text, encoding="utf-8", **options):
    path = folder / "table.csv"
    path.write_bytes(text.encode(encoding))
    table = read_table(path, ReadOptions(**options), "tides")
    levels, times = table.numbers(table.need("level")), read_times(table, find_stamps(table))
    return (times.wall - START).tolist(), levels.tolist()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp950", "gbk"])
def test_encodings(tmp_path, encoding):
    text = f"時間,潮位\r\n{A},0.5\r\n{B},-1.25\r\n"
    assert read(tmp_path, text, encoding) == ([0, 3600], [0.5, -1.25])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.text(st.characters(min_codepoint=32, categories="LMNPS"), min_size=1, max_size=12))
def test_utf_8_is_never_taken_for_another_encoding(tmp_path_factory, name):
    path, text = tmp_path_factory.getbasetemp() / "a.csv", f'encoding = "big5"\n{name},1\n'
    path.write_text(text, "utf-8")
    assert read_text(path) == text


@pytest.mark.parametrize(
    "text",
    [
        f"sep=;\nTIME;Level\n{A};0,5\n{B};-1,25",
        f"Höhe, Süd\n\nYear,2015\ntime,level\n,m\n{A},0.5\n\n# note\n{B},-1.25\nTotal,2\nEnd",
        f"# time level\n{A}   0.5\n{B}  -1.25",
        f"time level\n{A} 0,5\n{B} -1,25",
        f'time,level\n{A},"0,5"\ntime,level\n{B},"-1,25"',
        "time level (m)\n2015-10-18 14:30Z 0.5\n2015-10-18 15:30Z -1.25",
        "Date\tTime (UTC+8)\tlevel\n18/10/2015\t22:30\t.5\n18/10/2015\t11:30 PM\t-1.25",
        'time (GMT),level\n"Oct 18, 2015 14:30",0.5\n18-Oct-15 15:30,-1.25',
        "Time zone: Asia/Taipei\ntime,level\n104/10/18 22:30,0.5\n104/10/18 23:30,-1.25",
        f"time,level\n{START},0.5\n20151018T153000Z,-1.25",
    ],
)
def test_layouts_and_spellings(tmp_path, text):
    assert read(tmp_path, text, "cp1252") == ([0, 3600], [0.5, -1.25])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("01/02/2024 10:00Z,1", "--date-order"),
        ("2024-02-01 10:00,1", "--timezone"),
        (f'{A},"1,234"', "--decimal"),
        (f"{A},1,5", "3 cells under 2"),
        (f"{A},high\n{B},1", "not a number"),
        (f'{A},"1\n{B},1\n', "never closed"),
    ],
)
def test_doubts_are_named(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(tmp_path, f"time,level\n{row}")


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "about 10.5", "(3.5)"])
@pytest.mark.parametrize("rows", ["A,{}\nB,1.5\nC,2.5", "A,1.5\nB,2.5\nC,{}", "{},1\n2,1\n3,1"])
def test_a_row_with_a_spoilt_cell_is_neither_header_nor_footer(tmp_path, rows, cell):
    (path := tmp_path / "a.csv").write_text(f"name,back\n{rows.format(cell)}\n")
    table = read_table(path)
    assert (table.header, len(table)) == (["name", "back"], 3)


@pytest.mark.parametrize("cell", ["abc", "tbd", "1O.5", "12..5", "?", "x", "see note"])
@pytest.mark.parametrize(
    "top", ["name,back", "Site,Duck\nname,back", "transect,slope\n# checked", "Perfil,Pendiente"]
)
def test_a_bad_cell_does_not_make_the_first_row_the_header(tmp_path, top, cell):
    (path := tmp_path / "a.csv").write_text(f"{top}\nT1,{cell}\nT2,1.5\nT3,2.5\n")
    table = read_table(path)
    assert table.texts(0) == ["T1", "T2", "T3"]
    with pytest.raises(InputError, match=f"line {top.count(chr(10)) + 2}: .*not a number"):
        table.numbers(1)


def test_a_point_with_no_good_cell_is_no_header(tmp_path):
    (path := tmp_path / "a.csv").write_text("name,x,y\nA,tbd,tbd\nB,1,2\nC,3,4\n")
    assert read_table(path).texts(0) == ["A", "B", "C"]


def test_a_bad_first_time_is_no_header(tmp_path):
    (path := tmp_path / "a.csv").write_text(f"unknown,0.4\n{A},0.5\n{B},0.6\n")
    assert read_table(path).numbers(1).tolist() == [0.4, 0.5, 0.6]


def test_daylight_saving(tmp_path):
    def times(*cells):
        text = "time,level\n" + "".join(f"2015-{cell},1\n" for cell in cells)
        return read(tmp_path, text, timezone="America/New_York")[0]

    found = times("11-01 00:00", "11-01 01:00", "11-01 01:00", "11-01 02:00")
    assert [time - found[0] for time in found] == [0, 3600, 7200, 10800]
    with pytest.raises(InputError, match="twice"):
        times("11-01 01:30")
    with pytest.raises(InputError, match="does not exist"):
        times("03-08 02:30")


def test_workbook_and_limits(tmp_path, monkeypatch):
    book, path = Workbook(), tmp_path / "book.xlsx"
    wall = datetime.fromisoformat("2015-10-18 14:30")
    for row in (["Gauge"], [], ["time (UTC)", "level"], [wall, 1.234]):
        book.active.append(row)
    book.save(path)
    table = read_table(path, kind="tides")
    time = read_times(table, find_stamps(table)).wall[0]
    assert (time, table.numbers(1)[0], table.line(0)) == (START, 1.234, 4)
    monkeypatch.setattr(workbook, "MOST_UNPACKED_MB", 0)
    monkeypatch.setattr(tables, "MOST_ROWS", 1)
    with pytest.raises(InputError, match="unpacks"):
        read_table(path)
    with pytest.raises(InputError, match="limit"):
        read(tmp_path, f"time,level\n{A},1\n")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(*[st.floats(-1e7, 1e7)] * 3), min_size=1, max_size=5),
    st.sampled_from([",.", ";,", "\t,", " ."]),
    st.booleans(),
)
def test_numbers_come_back(tmp_path_factory, rows, marks, titled):
    lines = [marks[0].join(f"{v:.4f}".replace(".", marks[1]) for v in row) for row in rows]
    path = tmp_path_factory.getbasetemp() / "numbers.txt"
    path.write_text("\n".join([marks[0].join("xyz")] * titled + lines))
    table = read_table(path)
    assert bool(table.header) == titled
    # The file holds four decimals.
    assert table.numbers(2) == pytest.approx([row[2] for row in rows], abs=1e-4)
