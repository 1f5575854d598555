import pandas as pd
import pytest

from mne_graphmine.cohort import has_groups, read_groups

SUBJECTS = ["sub-01", "sub-02_task-odd", "sub-10"]
EXPECTED = dict(zip(SUBJECTS, ["patient", "contrôle", "patient"], strict=True))
TABLE = """participant_id\tage\tgroup
sub-01\t31\tpatient
sub-02\t40\tcontrôle
sub-10\t29\tpatient
"""


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE.replace("\t", ","), "utf-8-sig"),
        (TABLE.replace("\n", "\r\n"), "utf-16"),
        (TABLE, "utf-16-le"),
        ("sep=;\nOur study;;\n\n" + TABLE.replace("\t", ";") + ";;\n", "utf-8"),
        (TABLE.upper().replace("\n", " \r\r"), "utf-8"),
        ('"Subject ID", "Diagnosis"\n1, Patient\n2, "Contrôle"\n10, patient', "utf-8"),
        (TABLE + "sub-01\t31\tpatient\nsub-99\t20\tn/a\n", "utf-8"),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "p.csv").write_bytes(text.encode(encoding))
    assert read_groups(tmp_path / "p.csv", SUBJECTS) == EXPECTED


def test_a_guessed_code_page_and_a_missing_group_warn(tmp_path):
    (tmp_path / "p.tsv").write_bytes(TABLE.encode("cp1252"))
    with pytest.warns(RuntimeWarning, match="read as Windows-1252"):
        assert read_groups(tmp_path / "p.tsv", SUBJECTS) == EXPECTED
    with pytest.warns(RuntimeWarning, match="'sub-10' has no group"):
        assert read_groups({"sub-01": "a", "sub-10": float("nan")}, SUBJECTS[::2]) == {
            "sub-01": "a"
        }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "SUB-1\t3\tother\n", "'sub-01' is in the groups 'other', 'patient'"),
        (TABLE.replace("group", "arm"), "Choose the column from 'age', 'arm'"),
        (TABLE.partition("\n")[2], "no header"),
        (TABLE.replace("sub-", "p"), "None of the subjects"),
        ("PK\x03\x04", "is a workbook"),
    ],
)
def test_unusable_tables_say_why(tmp_path, text, message):
    (tmp_path / "p.tsv").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=message):
        read_groups(tmp_path / "p.tsv", SUBJECTS)


def test_row_numbers_are_never_taken_for_subjects(tmp_path):
    names, groups = ["sub-01", "sub-02", "sub-03"], pd.Series(["b", "a", "c"])
    assert list(read_groups(groups, names).values()) == ["b", "a", "c"]
    assert list(read_groups(groups.sort_values(), ["0", "1", "2"]).values()) == [
        "a",
        "b",
        "c",
    ]
    assert list(read_groups(groups.set_axis(names).sort_values(), names).values()) == [
        "b",
        "a",
        "c",
    ]
    with pytest.raises(ValueError, match="no names to find in a table"):
        read_groups(tmp_path / "participants.tsv", ["0", "1", "2"])


@pytest.mark.parametrize(
    ("subject", "listed"),
    [
        ("sub-007", "7.0"),
        ("S07", "sub-s7"),
        ("sub-lab-07_task-x", "LAB-7"),
        ("sub-a+07_ses-1", "sub-A+07"),
        ("cleaned/sub-07_N170", "sub-07"),
        ("sub-07-oddball", "sub-07"),
        ("sub-07", "sub-07_task-x_eeg.set"),
    ],
)
def test_harmless_spellings_of_an_id(subject, listed):
    assert read_groups({listed: "a", "x": "b"}, [subject, "x"])[subject] == "a"


@pytest.mark.parametrize(
    ("subject", "listed"),
    [
        ("sub-lab-2", "sub-lab-1"),
        ("sub-lab_2", "sub-lab_1"),
        ("sub-lab-2", "sub-lab"),
        ("sub-1+b", "sub-1+a"),
        ("sub-1+b", "sub-1"),
        ("sub-1-2", "sub-1"),
        ("sub-1-2", "sub-12"),
        ("sub-1_north", "sub-1_south"),
        ("old/sub-1", "young/sub-1"),
        ("sub-100", "sub-10"),
    ],
)
def test_no_subject_inherits_a_like_id(subject, listed):
    with pytest.warns(RuntimeWarning, match="has no group"):
        assert read_groups({listed: "a", "x": "b"}, [subject, "x"]) == {"x": "b"}


def test_one_row_serves_one_person():
    visits = ["sub-1_ses-a", "sub-1_ses-b"]
    assert read_groups({"sub-01": "a"}, visits) == dict.fromkeys(visits, "a")
    both = {"sub-1": "a", "sub-01": "b"}
    assert read_groups(both, list(both)) == both
    with pytest.warns(RuntimeWarning, match="'sub-01' has no group"):
        assert read_groups({"sub-1": "a"}, list(both)) == {"sub-1": "a"}
    with pytest.raises(ValueError, match="'sub-1' fits the subjects 'old/sub-1', 'y"):
        read_groups({"sub-1": "a"}, ["old/sub-1", "young/sub-1"])


def test_groups_that_cannot_be_read_are_not_passed_over(tmp_path):
    (path := tmp_path / "p.tsv").write_text("participant_id\nsub-01\n")
    assert not has_groups(path)
    path.write_text(TABLE.replace("patient", "patient.", 1), encoding="utf-8")
    assert read_groups(path, SUBJECTS) == EXPECTED
    path.write_text(TABLE + "sub-11\t3\ta\tb\n", encoding="utf-8")
    with pytest.warns(RuntimeWarning, match="No groups are compared. Line 5"):
        assert not has_groups(path)
