"""The stored table: format 1, tables saved again, and resuming after a cut at any byte."""

import csv
import io
import json
import shutil
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from support import DATA, EXAMPLES, run

from verifier import InputError
from verifier.files.sweep_table import columns, line, read_rows, spell
from verifier.jobs.sweep import load_sweep
from verifier.jobs.sweep.writer import open_table

STORED = DATA / "sweeps" / "format-1"
GRID = (STORED / "grid.csv").read_bytes()
ROWS = list(read_rows(STORED / "grid.csv"))
COMMANDS = {
    "grid": [
        EXAMPLES / "lifting-fails.toml",
        "--vary=q2=-128,-85,0,1/3",
        "--vary=separation=0.001:0.75:2:log",
    ],
    "random": ["--random=2", "--sources=1,3", "--seed=7", "--mixed-signs"],
    "centre": [EXAMPLES / "centre.toml", "--vary=x=0,0.5"],
}


def opened(path, name=ROWS[0].sweep):
    return open_table(path, name, list(ROWS[0].parameters), len(ROWS))


def saved_again(data=GRID, change=lambda name, cell: cell, **dialect):
    header, *rows = csv.reader(io.StringIO(data.decode()))
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows([header, *(map(change, header, row) for row in rows)])
    return stream.getvalue()


def test_a_stored_table_gives_its_values():
    row = ROWS[1]
    assert row.parameters == {"q2": -128, "separation": Fraction(3, 4)}
    assert (row.verdict, row.lifting, row.leading_minors, row.estimate) == (
        "refuted",
        "refuted",
        "proved",
        "right",
    )
    assert row.counts[:3] == (0, 0, 2)
    assert [row.member for row in ROWS if row.verdict == "invalid"] == [5, 6]
    centre = next(read_rows(STORED / "centre.csv"))
    assert (centre.counts[:2], centre.estimate, centre.decided) == ((0, "undefined"), "none", True)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_table_is_resumed_by_its_command(name, tmp_path, monkeypatch):
    # Threads are quicker to start.
    monkeypatch.setattr("verifier.jobs.sweep.processes.Processes", lambda count, _: ThreadPoolExecutor(count))
    table, stored = tmp_path / "t.csv", STORED / f"{name}.csv"
    start = b"".join(stored.read_bytes().splitlines(keepends=True)[:2])
    table.write_bytes(start)
    outcome = run("sweep", *COMMANDS[name], "--output", table, "--workers=1", "--json")
    assert outcome.json["computed"] == outcome.json["members"] - 1
    assert table.read_bytes().startswith(start)
    for new, old in zip(read_rows(table), read_rows(stored), strict=True):
        assert (new.document, new.verdict, new.counts) == (old.document, old.verdict, old.counts)


def test_a_plain_csv_reader_finds_the_documented_checksum():
    for cells in csv.DictReader(io.StringIO(GRID.decode())):
        checksum, _ = cells.pop("checksum"), cells.pop("reason")
        covered = "".join(f"{name}={cell}\n" for name, cell in sorted(cells.items()))
        assert checksum == f"c{zlib.crc32(covered.encode()):08x}"
        assert len(json.loads(cells["configuration"])["source"]) == 2


@pytest.mark.parametrize("padding", [b"", b"\0" * 9])
def test_a_cut_at_any_byte_loses_and_repeats_nothing(padding, tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    table = tmp_path / "t.csv"
    whole = b"".join(GRID.splitlines(keepends=True)[:3])
    first = GRID.index(b"\n") + 1 if padding else 0
    for cut in range(first, len(whole) + 1, 7 if padding else 1):
        table.write_bytes(whole[:cut] + padding)
        with open_table(table, ROWS[0].sweep, list(ROWS[0].parameters), 2) as writer:
            assert writer.done >= whole[:cut].count(b"\n") - 1
            for row in ROWS[writer.done : 2]:
                writer.append(row)
        assert table.read_bytes() == whole, cut


def with_decimal_commas(name, cell):
    return cell.replace(".", ",").upper() if name.startswith(("margin", "separation")) else cell


@pytest.mark.parametrize(
    "data",
    [
        saved_again().encode("utf-8-sig"),
        saved_again(delimiter="\t").encode("utf-16"),
        saved_again(quoting=csv.QUOTE_ALL).encode("cp1252", "replace"),
        ("My sweep;;\n\n" + saved_again(change=with_decimal_commas, delimiter=";") + ";;;\n").encode(),
        saved_again().replace("\r\n", ",note\r\n").encode(),
    ],
    ids=["bom", "utf-16", "code page", "semicolons", "extra column"],
)
def test_a_table_saved_again_is_read(data, tmp_path):
    (tmp_path / "t.csv").write_bytes(data)
    rows = read_rows(tmp_path / "t.csv")
    assert [replace(row, reason="") for row in rows] == [replace(row, reason="") for row in ROWS]


def rounded(name, cell):
    return f"{float(cell):.5E}" if cell and name.startswith("margin") else cell


LINES = GRID.splitlines(keepends=True)
FLAWED = {
    "line 2: the values do not match": saved_again(change=rounded).encode(),
    "line 8: q2: '03-Jan' is not a number": GRID.replace(b",1/3,", b",03-Jan,"),
    "line 3: found member 3 where member 2": b"".join(LINES[:2] + LINES[3:]),
    "line 3: found member 1 where member 2": b"".join(LINES[:2] + LINES[1:]),
    "line 3: this row is from another sweep": b"".join(LINES[:2]) + spell(replace(ROWS[1], sweep="s0")),
    "format '2'.*Upgrade": GRID.replace(b"\n1,", b"\n2,"),
    "one column named verdict": GRID.replace(b"verdict", b"result", 1),
    "line 3: there is no cell": b"".join(LINES[:2]) + b"my note",
    "line 9: the values do not match": GRID.rstrip().replace(b",8,8,", b",8,9,"),
    "not the table of a sweep": b"x,y,q\n0.1,0.2,1\n",
    "workbook": b"PK\x03\x04 and so on",
}


@pytest.mark.parametrize("message", FLAWED)
def test_a_flawed_or_foreign_file_is_refused_and_kept(message, tmp_path):
    table = tmp_path / "t.csv"
    table.write_bytes(FLAWED[message])
    with pytest.raises(InputError, match=message):
        load_sweep(table)
    with pytest.raises(InputError, match=f"{message}.*unchanged"), opened(table):
        pass
    assert table.read_bytes() == FLAWED[message]


def test_no_row_is_added_to_a_table_saved_again(tmp_path):
    table = tmp_path / "t.csv"
    data = saved_again(b"".join(LINES[:4]), delimiter=";").encode()
    table.write_bytes(data)
    with pytest.raises(InputError, match="saved again"), opened(table):
        pass
    assert table.read_bytes() == data
    assert run("sweep", "--read", table).code == 3


@pytest.mark.parametrize(
    "change",
    ["--seed=8", "--radius=0.2", "--max-order=9", "--isolate-up-to=1", "--max-rho=0.7", "--random=3"],
)
def test_another_sweep_is_refused(change, tmp_path):
    table = tmp_path / "t.csv"
    data = (STORED / "random.csv").read_bytes()[:-20]
    table.write_bytes(data)
    outcome = run("sweep", *COMMANDS["random"], change, "--output", table)
    assert outcome.code == 2
    assert "different sweep" in outcome.err
    assert table.read_bytes() == data


def test_a_table_has_one_writer_at_a_time(tmp_path):
    table = shutil.copy(STORED / "grid.csv", tmp_path)
    with opened(table):
        assert "another sweep is writing" in run("sweep", *COMMANDS["grid"], "--output", table).err
    assert run("sweep", *COMMANDS["grid"], "--output", table, "--json").json["computed"] == 0


@pytest.mark.parametrize("reason", ["=1+1", "\t@SUM(A1)", "-x\r\n+y", "'quoted', \"twice\""])
def test_text_stays_text_on_one_line(reason, tmp_path):
    row = replace(ROWS[0], reason=reason)
    (stored,) = spell(row).decode().splitlines()
    assert next(csv.reader([stored]))[-2].startswith("'")
    (tmp_path / "t.csv").write_bytes(line(columns(row.parameters)) + spell(row))
    assert next(read_rows(tmp_path / "t.csv")).reason == " ".join(reason.split())
