import datetime
import zipfile

import openpyxl
import pytest
from pydantic import ValidationError

from calibra.errors import CalibraError
from calibra.tables import TableSource, limits, read_observations

DAY = datetime.datetime(2020, 3, 4)


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def test_a_source_is_a_path_or_a_table_beside_the_study(tmp_path):
    context = {"directory": tmp_path}
    assert TableSource.model_validate("a.csv", context=context).file == tmp_path / "a.csv"
    source = TableSource.model_validate({"file": "/b.csv", "where": {"site": 7}}, context=context)
    assert (source.file.as_posix(), source.where) == ("/b.csv", {"site": ("7",)})
    with pytest.raises(ValidationError, match="fill_gap"):
        TableSource.model_validate({"file": "a.csv", "fill_gap": 3})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"date,TP\n", "line 1: has a header but no rows"),
        (b"2020-01-01,1\n2020-01-02,2\n", "found no header"),
        (b"when,TP\n1,2\n", "no column for the date"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR and so on", "not a text file"),
        (b"\xd0\xcf\x11\xe0", "is damaged"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b'date,note,y\n2020-01-01,"a,1\n2020-01-02,b,2\n', "line 2: a quotation mark"),
        (b'date,note,y\n2020-01-01,"a,1\n2020-01-02,"b",2\n', "line 2: a quotation mark"),
        (b"date,y\n2020-01-01,0,5\n", "line 2: .*more cells than the header"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(save, content, message):
    with pytest.raises(CalibraError, match=rf"table\.csv.*{message}"):
        read_observations(save(content))


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(CalibraError, match=r"absent\.csv: there is no such file"):
        read_observations(tmp_path / "absent.csv")
    with pytest.raises(CalibraError, match="cannot be opened"):
        read_observations(tmp_path)


def test_encodings_that_are_mixed_or_foreign(save):
    mixed = save("date,station,y\n2020-01-01,Ås,1\n".encode() + "2020-01-02,Ås,2\n".encode("cp1252"))
    assert list(read_observations(mixed).frame.station) == ["Ås", "Ås"]
    cyrillic = save("date,station,y\n2020-01-01,Ладога,1\n".encode("cp1251"))
    assert "encoding" in read_observations(cyrillic).warnings[0]
    assert read_observations(TableSource(file=cyrillic, encoding="cp1251")).frame.station[0] == "Ладога"
    with pytest.raises(CalibraError, match="'klingon' is unknown"):
        read_observations(TableSource(file=cyrillic, encoding="klingon"))


def test_columns_aligned_with_spaces(save):
    assert list(read_observations(save("date        y\n 2020-01-01   1.5 \n")).frame.value) == [1.5]


def test_names_above_units_with_typed_and_text_cells(workbook):
    chemistry = [
        ["", "", "", "", "TOTP", "KlfA", "O2 (metning)"],
        ["StationCode", "SampleDate", "Depth1", "Depth2", "µg/l", "µg/l", "%"],
        ["V1", "18.04.2005 00:00:00", 0, 4, 12.345, "< 0,62", 95],
        ["V1", "02.05.2005 00:00:00", 1, 1, "\n  ", 3.5, ""],
    ]
    plankton = [["SampleDate", "biovolume"], ["18.04.2005", 3]]

    table = read_observations(
        workbook(Station=[["id", "name"], [1, "V1"]], Chemistry=chemistry, Algae=plankton)
    )

    assert table.name == "book.xlsx [Chemistry]"
    assert table.frame[["line", "depth", "variable", "value", "censored"]].to_numpy().tolist() == [
        [3, 2, "O2 (metning)", 95, False],
        [3, 2, "chlorophyll", 0.62, True],
        [3, 2, "total_p", 12.345 / 1000, False],
        [4, 1, "chlorophyll", 3.5, False],
    ]


def test_a_choice_of_sheets_is_left_to_the_study(workbook):
    path = workbook(North=[["date", "TP"], [DAY, 0.1]], South=[[None, "TP"], [DAY, 0.2]])
    with pytest.raises(CalibraError, match=r"'North', 'South'.*sheet ="):
        read_observations(path)
    frame = read_observations(TableSource(file=path, sheet="south", date_format="%Y-%d-%m")).frame
    assert (frame.date[0], frame.value[0]) == (DAY, 0.2)
    with pytest.raises(CalibraError, match="Did you mean 'South'"):
        read_observations(TableSource(file=path, sheet="Soth"))


def test_formulas_that_were_never_computed_are_not_passed_over_in_silence(workbook):
    table = read_observations(workbook(Data=[["date", "y"], [DAY, 1], [DAY, "=B2*2"]]))
    assert "formulas have no saved result" in table.warnings[0]


@pytest.mark.parametrize(("limit", "size"), [("FILE_BYTES", 50), ("ROWS", 5), ("COLUMNS", 1), ("CELLS", 12)])
def test_limits(save, monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(CalibraError, match="the limit of"):
        read_observations(save("date,y\n" + "2020-01-01,1\n" * 10))


def test_a_workbook_that_expands_too_far_is_refused_unopened(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * (10**6 + 1))
    with pytest.raises(CalibraError, match="expands to more than the limit of 1 MB"):
        read_observations(tmp_path / "large.xlsx")
