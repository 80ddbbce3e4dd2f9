"""Words beside the sources get the same attention in a file and in a DataFrame."""

import io

import pandas as pd
import pytest

from verifier import Configuration, InputError, load

FRAME = pd.DataFrame({"x": [0.1, 0.2, 0.3], "y": [0.3, 0.1, -0.2], "q": [0.5, 0.4, 0.7]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x,y,q\nA,0.1,0.2,1\nAvg,0.3,0.2,1", "summary"),
        ("rho,phi,unit,q\n0.5,135,deg,1", "degrees"),
        ("x,y,q,enabled\n0.1,0.2,1,TRUE\n0.3,0.2,1,FALSE", "is off"),
    ],
)
def test_a_remark_stops_its_row_on_every_route(tmp_path, text, message):
    (tmp_path / "c.csv").write_text(text)
    frame = pd.read_csv(io.StringIO(text))
    with pytest.raises(InputError, match=message):
        load(tmp_path / "c.csv")
    for given in (frame, frame.itertuples(), frame.iterrows(), frame.to_dict("list"), frame.to_records()):
        with pytest.raises(InputError, match=message):
            Configuration(given)


def test_a_total_in_the_index():
    frame = pd.concat([FRAME, FRAME.sum().to_frame("Total").T])
    for given in (frame, frame.itertuples(), frame.iterrows()):
        with pytest.raises(InputError, match=r"source 4: .*summary"):
            Configuration(given)


def test_other_remarks_are_passed_over():
    frame = FRAME.assign(measured=[True, False, False], enabled=True, note=["all", None, "deg"])
    assert Configuration(frame) == Configuration(FRAME)


@pytest.mark.parametrize("title", ["Equal angles: degenerate case", "angles in degrees, turned into radians"])
def test_a_title_that_says_nothing_against_radians(tmp_path, title):
    (tmp_path / "c.csv").write_text(f"# {title}\nrho,phi,q\n0.5,2,1")
    assert load(tmp_path / "c.csv").sources[0].phi == 2


@pytest.mark.parametrize("title", ["radius in m, phi in degrees", "angles in degrees, not radians"])
def test_a_title_that_says_degrees(tmp_path, title):
    (tmp_path / "c.csv").write_text(f"# {title}\nrho,phi,q\n0.5,135,1")
    with pytest.raises(InputError, match="row 1 says degrees"):
        load(tmp_path / "c.csv")


def test_named_series_are_columns():
    assert Configuration([FRAME.q, FRAME.x, FRAME.y]) == Configuration(FRAME)
    with pytest.raises(InputError, match="same name"):
        Configuration([FRAME.q, FRAME.x, FRAME.y] * 2)


def test_what_pandas_writes(tmp_path):
    FRAME.to_json(tmp_path / "c.json", orient="records")
    FRAME.rename(columns={"q": "strength"}).to_csv(tmp_path / "c.csv")
    assert load(tmp_path / "c.json") == load(tmp_path / "c.csv") == Configuration(FRAME)
