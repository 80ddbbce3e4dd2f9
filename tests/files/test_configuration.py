"""Configurations from TOML, JSON and CSV: exact, tolerant of how files are saved, and firm on doubt."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, EXAMPLES

from verifier import Configuration, InputError, load

TWO = Configuration([("0.35", "0.1", 1), ("-0.3", "0.45", "1234.5")])
CSV = "x,y,q\n0.35,0.1,1\n-0.3,0.45,1234.5\n"
TOML = '# café\n[[source]]\nx = 0.35\ny = "1/10"\nq = 1\n[[source]]\nx = -0.3\ny = 0.45\nq = 1_234.5\n'
JSON = '{"source": [\n{"x": 0.35, "y": "1/10", "q": 1},\n{"x": -0.3, "y": 0.45, "q": 1.2345e3}]}\n'
CLEAN = {"csv": CSV, "toml": TOML, "json": JSON}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("configurations")

    def write_and_load(content, name="c.csv"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(folder / name)

    return write_and_load


@pytest.mark.parametrize("name", CASES)
def test_examples_survive_json(read, name):
    configuration = load(EXAMPLES / f"{name}.toml")
    assert read(json.dumps(configuration.to_dict()), "c.json") == configuration


SAVED = {
    "clean": str,
    **{
        encoding: lambda content, encoding=encoding: content.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "crlf": lambda content: content.replace("\n", "\r\n"),
    "cr": lambda content: content.replace("\n", "\r"),
    "capitals": str.upper,
    "minus": lambda content: content.replace("-", "−"),
    "no-break spaces": lambda content: content.replace(" ", "\u00a0").replace("\n", "\u202f\n"),
    "blank lines": lambda content: "\n" + content.replace("\n", "\n \n"),
    "comments": lambda content: "# x, y, q\n" + content.replace("}]}\n", "}]} # end\n") + '# 1,"2\n',
    "fence": lambda content: f"```text\n{content}```\n",
}


@pytest.mark.parametrize("form", CLEAN)
@pytest.mark.parametrize("way", SAVED)
def test_every_format_as_people_save_it(read, form, way):
    for name in (f"c.{form}", f"c.{form.upper()}", "c.txt", "c"):
        assert read(SAVED[way](CLEAN[form]), name) == TWO


@pytest.mark.parametrize(
    "content",
    [
        "x;y;q\n0,35;0,1;1\n-0,3;0,45;1234,5",
        "x;y;q\n0,35;0,1;1\n-0,3;0,45;1.234,5",
        "x;y;q\n0,35;0,1;1\n-0,3;0,45;1\u00a0234,500",
        'x,y,q\n"0,35","0,1",1\n"-0,3","0,45","1234,5"',
        'x,y,q\n0.35,0.1,1\n-0.3,0.45,"1,234.5"',
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        CSV.replace(",", "   "),
        "# " + CSV,
        "% Model,disk.mph\n% " + CSV + "% 0.5,0.5,1\n// 0.5,0.6,1",
        CSV.replace("\n-", "\nx,y,q\n-"),
        "[x],[y],[q]" + CSV[5:],
        CSV.replace("1234.5", "1.2345D+03"),
        "# " + CSV.replace(",", " "),
        "sep=;\n" + CSV.replace(",", ";"),
        "sep=:\n" + CSV.replace(",", ":"),
        CSV.replace("\n", ",,\n,,,,\n"),
        CSV.replace("\n", " # a, note\n").replace("q # a, note", "q"),
        'Sources; run 3: x, y, q\n"Saved, 2024",,\n,,\n' + CSV,
        '"x", "y" ,"q"\n"0.35","1/10","1"\n -0.3 ,0.45,"1234.5"',
        "Q,X,Y\n1,0.35,0.1\n1234.5,-0.3,0.45",
        ",x,y,q\n0,0.35,0.1,1\n1,-0.3,0.45,1234.5",
        "#,x,y,q\n1,0.35,0.1,1\n2,-0.3,0.45,1234.5",
        "id,x,y,q\n#1,0.35,0.1,1\n#2,-0.3,0.45,1234.5",
        "x,y,q,\n0.35,0.1,1,left\n-0.3,0.45,1234.5,right",
        'who,x,y,q\n"a, ""b""\nc",0.35,0.1,1\n5" pipe,-0.3,0.45,1234.5',
        'who,x,y,q\n",0.35,0.1,1\n",-0.3,0.45,1234.5',
        'x,y,q,who\n0.35,0.1,1,"open\n-0.3,0.45,1234.5,shut"',
        "| x | y | q |\n|---|---|---|\n| 0.35 | 0.1 | 1 |\n| -0.3 | 0.45 | 1234.5 |",
        "name,x,y,q\nисточник,0.35,0.1,1\nb,-0.3,0.45,1234.5".encode("cp1251"),
    ],
)
def test_tables_as_people_save_them(read, content):
    assert read(content) == TWO


@pytest.mark.parametrize(
    ("header", "key"), [("phi", "phi"), ("PHI_DEG", "phi_deg"), ("phi (deg)", "phi_deg")]
)
def test_polar_tables(read, header, key):
    assert read(f"rho,{header},q\n0.5,2,1") == Configuration([{"rho": 0.5, key: 2, "q": 1}])


def test_one_plain_decimal_comma_settles_the_rest(read):
    assert read("q;x;y\n1,234;0,5;0").sources[0].q == Fraction("1.234")


@pytest.mark.parametrize("form", CLEAN)
@pytest.mark.parametrize(
    "typed", ["0.1000000000000000000000000000001", "1e-400", "1e400", "9" * 1000], ids=len
)
def test_no_number_passes_through_a_double(read, form, typed):
    content = {
        "csv": "x,y,q\n0,0,Q",
        "toml": "[[source]]\nx=0\ny=0\nq=Q",
        "json": '{"source": [{"x": 0, "y": 0, "q": Q}]}',
    }
    assert read(content[form].replace("Q", typed), f"c.{form}").sources[0].q == Fraction(typed)


def many(count):
    return "".join(f"[[source]]\nx = {k / 10000}\ny = 0.5\nq = 1.5\n" for k in range(count))


def test_the_most_sources(read):
    assert len(read(many(200), "c.toml").sources) == 200


REFUSALS = [
    ("csv", "x,y,q\n", "no sources"),
    ("csv", "0.1,0.2,1\n", "no row is a header"),
    ("csv", "x,y,power\n0,0,1", "row 1: the header .* lacks a column"),
    ("csv", "x,y,q,X\n0,0,1,0", r"column 1 \('x'\) and column 4 \('X'\) both give x"),
    ("csv", "x,y,rho,phi,q\n0,0,0,0,1", "in two ways"),
    ("csv", "x,y,q,qq\n0,0,1,2", r"column 4 \('qq'\) is not known, but holds a number in row 2"),
    ("csv", ",x,y,q\n0.5,0,0,1", "column 1 is not known"),
    ("csv", "x,y,q,radius\n0,0,1,0.1", "is a setting"),
    ("csv", "radius = 0.1\n" + CSV, "row 1 sets radius"),
    ("csv", "0.5,0.5,1\n" + CSV, "row 1 holds numbers, but lies above the header"),
    ("csv", "x,y,q\n0.5,?,1\n" + CSV, "row 2 holds numbers"),
    ("csv", 'x,y,q\n0,0,"1,234"', "row 2: q: '1,234' is ambiguous"),
    ("csv", "x;y;q\n0,5;0;1.234", "row 2: q: '1.234' and '0,5' .* different marks"),
    ("csv", "x;y;q\n0;0;1.234.567\n1/2;0;1.234", "row 3: q: .* different marks"),
    ("csv", "x,y,q\n0,5,0,1", "row 2 has 4 cells, but the header in row 1 has 3"),
    ("csv", "x,y,q,\n0,0,1,5", "row 2 has 4 cells"),
    ("csv", "title\n\n" + CSV + "\n0.5,1", "row 7 has 2 cells"),
    ("csv", 'name,x,y,q\n"a\nb",0,0,1\nc,0.5,,1', "row 4: y: there is no value"),
    ("csv", CSV + "#N/A,0.5,1", "row 4: x: '#N/A' is not a finite number"),
    ("csv", CSV + "0,0,nan", "row 4: q: 'nan' is not a finite number"),
    ("csv", CSV + "0,0,0", "row 4: q: the strength is zero"),
    ("csv", CSV + "0.6,0.8,1", "row 4: x, y: the point is not inside"),
    ("csv", CSV + "7/20,1e-1,2", "rows 2 and 4 coincide"),
    ("csv", "rho,phi,q\nm,rad,W\n0.5,1,1", "row 2: rho: 'm' is not a finite number"),
    ("csv", "id,x,y,q\na,0,0,1\n#b,0.5,0,1", "row 3: the # may begin a comment or a label"),
    *(
        ("csv", f"id,x,y,q\na,0,0,1\n{mark} old,0.5,0,1", "row 3: the .* may begin a comment or a label")
        for mark in ("%", "//", "!", ";", "--", "*", "REM")
    ),
    ("csv", "id,x,y,q\n% old,0.5,0,1", "row 2: the % may begin a comment"),
    ("csv", "id,x,y,q\n# old,0.5,0,1", "row 2: the # may begin a comment"),
    ("csv", "rho,phi,q,unit\n0.5,30,1,deg", "row 2: .* phi is in radians"),
    ("csv", "id,x,y,q\na,0.1,0,1\nb,0.2,0,1\nTotal,0.3,0,2", "row 4: 'Total' marks a summary"),
    ("csv", "x,y,q\n" + "".join(f"{k}/999,0,1\n" for k in range(900)), "more than 200 sources"),
    ("csv", b"PK\x03\x04", "workbook or an archive"),
    ("toml", "# nothing", "no sources"),
    ("toml", "raduis = 1\n" + TOML, "unknown key 'raduis'"),
    ("toml", TOML + "radius = 1", "source 2: unknown key 'radius'"),
    ("toml", TOML + "Q = 1", "source 2: 'q' and 'Q' are the same key"),
    ("toml", TOML + "q = 1", "line 10: 'q = 1' is not valid TOML"),
    ("toml", "radius = 1/10\n" + TOML, "line 1: .* fractions in quotes"),
    ("toml", "radius = 0,1\n" + TOML, "line 1: .* numbers like 0.35"),
    ("toml", "radius = -inf\n" + TOML, "radius: '-inf' is not a finite number"),
    ("toml", "radius = true\n" + TOML, "radius: this is true or false"),
    ("toml", "radius = 2024-01-01\n" + TOML, "radius: this is a date"),
    ("toml", "radius = 5.79\n" + TOML, "not below the first pole"),
    ("toml", "radius = 1e-99999999999\n" + TOML, "radius: .* exponent beyond"),
    ("toml", "max_order = 2\n" + TOML, "max_order: 2 does not exceed"),
    ("toml", "\nradius = " + "9" * 5000, "line 2: a number has more than 1,000 digits"),
    ("toml", f"[[source]]\nx = [0x{'f' * 9000}]", "source 1: x: this is a list"),
    ("toml", "[source]\nx = 0\ny = 0\nq = 1", r"head each source with \[\[source\]\]"),
    ("toml", "x = " + "[" * 3000, "nested too deeply"),
    ("toml", "a" + ".a" * 400_000 + " = 1", "limit of 200 sources"),
    ("toml", many(201), "more than 200 sources"),
    ("json", "[]", "top level is not a table"),
    ("json", '{"source": [null]}', "source 1: this is not a source"),
    ("json", JSON.replace("0.45", "null"), "source 2: y: this is null"),
    ("json", JSON.replace("0.45", "NaN"), "source 2: y: 'NaN' is not a finite number"),
    ("json", JSON.replace("0.45", "9" * 5000), "source 2: y: .* more than 1,000 digits"),
    ("json", JSON.replace("0.45", "[" * 500 + "]" * 500), "source 2: y: this is a list"),
    ("json", JSON.replace("0.45", '0.45, "y": 0'), "'y' appears twice"),
    ("json", JSON.replace("0.45", "0,45"), "line 3: .* numbers like 0.35"),
]


@pytest.mark.parametrize(("form", "content", "message"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_refusals_name_the_file_and_the_place(read, form, content, message):
    with pytest.raises(InputError, match=rf"c\.{form}: .*{message}") as caught:
        read(content, f"c.{form}")
    assert "\n" not in str(caught.value)


@settings(max_examples=300)
@given(st.sampled_from(sorted(CLEAN)), st.integers(0, 100), st.text('\n\t ,;"#.-e0159[]{}=xq\0é', max_size=6))
def test_a_damaged_file_is_read_or_refused(read, form, place, noise):
    content = CLEAN[form][:place] + noise + CLEAN[form][place + 1 :]
    try:
        outcome = read(content, f"c.{form}")
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Configuration) or f"c.{form}: " in outcome
