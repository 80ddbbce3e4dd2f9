"""What all files share: reading within a limit, JSON documents, and writing whole or not at all."""

import os
import subprocess
import sys
from decimal import Decimal

import pytest

from verifier import InputError, load, load_flux
from verifier.files import decoding
from verifier.files.atomic import check_writable, whole_file
from verifier.files.documents import read_json

posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes, devices and file modes")


def read_document(path):
    return read_json(path, 100_000)


readers = pytest.mark.parametrize("read", [load, load_flux, read_document])


@readers
@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"\xef\xbb\xbf \r\n", "empty"), (bytes(range(256)), "binary"), (bytes(64), "binary")],
    ids=["empty", "blank", "bytes", "zeros"],
)
def test_files_without_text(tmp_path, read, content, message):
    (tmp_path / "input").write_bytes(content)
    with pytest.raises(InputError, match=f"input: (the file|this) is (a )?{message}"):
        read(tmp_path / "input")


@readers
def test_paths_that_name_no_file(tmp_path, read):
    for path, message in [
        (tmp_path / "absent", "absent: there is no such file"),
        (tmp_path, "this is a folder"),
        (tmp_path / ("n" * 5000), "cannot read it"),
        *((wrong, "is not a file name") for wrong in ("", "a\0b", None, 0)),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)


@pytest.mark.parametrize(
    ("read", "size", "limit"), [(load, 2**20, "1 MB"), (load_flux, 500 * 2**20, "500 MB")]
)
def test_size_limits(tmp_path, read, size, limit):
    with (tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(size + 1)
    with pytest.raises(InputError, match=f"larger than {limit}"):
        read(tmp_path / "large.csv")


@posix
@readers
def test_a_pipe_that_never_ends(tmp_path, read, monkeypatch):
    monkeypatch.setattr(decoding, "PIPE_SECONDS", 0.05)
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="did not end"):
        read(tmp_path / "pipe")


@posix
def test_a_device_that_never_ends():
    with pytest.raises(InputError, match="larger than 1 MB"):
        load("/dev/zero")


@posix
def test_a_pipe_that_ends():
    outlet, inlet = os.pipe()
    with open(outlet, "rb"):
        with open(inlet, "wb") as stream:
            stream.write(b"x,y,q\n0,0,7\n")
        assert load(f"/dev/fd/{outlet}").sources[0].q == 7


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_keeps_types_and_strings(tmp_path, encoding):
    content = '// saved\r\n{"m":\u00a0−3, "r": "−1/10 // ,]", "d": 0.1, "list": [null, true,],}'
    (tmp_path / "c.json").write_bytes(content.encode(encoding))
    document = read_document(tmp_path / "c.json")
    assert document == {"m": -3, "r": "−1/10 // ,]", "d": Decimal("0.1"), "list": [None, True]}
    assert type(document["m"]) is int


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"a": 1, "a": 1}', "'a' appears twice"),
        ("[NaN]", "NaN is not a finite number"),
        ("[" + "9" * 5000 + "]", "more than 1,000 digits"),
        ("[1e99999999999999999999]", "exponent beyond"),
        ("[" * 90_000, "nested too deeply"),
        ('{\n"a": 1,\n"b":\n\n', "line 3: .* is not valid JSON"),
        ("[]" + " " * 100_000, "larger than 100,000 bytes"),
    ],
    ids=["twice", "nan", "digits", "exponent", "deep", "cut", "large"],
)
def test_json_refusals(tmp_path, content, message):
    (tmp_path / "c.json").write_text(content)
    with pytest.raises(InputError, match=f"c.json: .*{message}"):
        read_document(tmp_path / "c.json")


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("documents", {"flint", "numpy", "verifier.arithmetic.balls", "verifier.problem.configuration"}),
        ("configuration", {"numpy", "python_calamine"}),
        ("flux", {"python_calamine"}),
    ],
)
def test_readers_import_only_what_they_need(module, unwanted):
    script = f"import sys, verifier.files.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert unwanted.isdisjoint(loaded.stdout.split())


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), InputError)]
)
def test_a_failed_write_leaves_the_old_file(tmp_path, failure, raised):
    target = tmp_path / "out.csv"
    target.write_bytes(b"old")

    def write():
        with whole_file(target) as stream:
            stream.write(b"new")
            raise failure

    with pytest.raises(raised):
        write()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@posix
def test_a_write_keeps_the_link_and_the_mode(tmp_path):
    target, link = tmp_path / "out.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    with whole_file(link) as stream:
        stream.write(b"new")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, b"new", 0o600)


def test_targets_that_cannot_be_written(tmp_path):
    source = tmp_path / "in.csv"
    source.touch()
    for path, message in [
        (tmp_path, "folder"),
        (tmp_path / "a" / "b", "does not exist"),
        (source, "input file"),
    ]:
        with pytest.raises(InputError, match=message):
            check_writable(path, source)
