"""Files as people save them read the same as clean ones; broken ones say why."""

import io
import re
from pathlib import Path

import numpy as np
import pytest

from rotcheck.adapters.recordings import column_names, read_recording, write_recording
from rotcheck.adapters.recordings.text import MAX_LINE_LENGTH
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import rounded

SAMPLES = sorted((Path(__file__).parents[1] / "data").glob("*-float*-*.csv"))
HEADER = "w,x,y,z,roll,pitch,yaw"
ROWS = (
    "0.214244276,0.509360611,0.204853848,-0.807889879,-0.276588827,1.14519858,-2.80211329\n"
    "0.705902517,0.348036557,-0.418660402,0.453095585,0.268358737,-1.13481188,0.969633579\n"
)
CLEAN = f"{HEADER}\n{ROWS}"
VALUES = rounded(np.loadtxt(io.StringIO(ROWS), delimiter=","), "float32")


@pytest.fixture
def read(tmp_path):
    def only_chunk(content, operation="quat_to_euler", precision="float32"):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        (chunk,) = read_recording(path, OPERATIONS[operation], precision)
        return chunk

    return only_chunk


def table(chunk):
    return np.hstack([chunk.inputs, chunk.outputs])


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


def each_number(change):
    return re.sub(r"-?\d\.\d+", lambda match: change(match[0]), CLEAN)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_the_samples_are_exact_at_any_length(read, path):
    _, precision, operation = path.stem.split("-")
    lines = path.read_text().splitlines(keepends=True)
    assert lines[0].strip().split(",") == column_names(OPERATIONS[operation])
    expected = rounded(np.loadtxt(path, delimiter=",", skiprows=1), precision)
    for count in (1, 2, 5, len(expected)):
        chunk = read("".join(lines[: count + 1]), operation, precision)
        assert np.array_equal(table(chunk), expected[:count])
        assert chunk.lines.tolist() == list(range(2, count + 2))
        assert (chunk.digits_note, chunk.slack.any(), chunk.looks_float32) == (None, False, False)


SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": f"Prüfstand 3\n{CLEAN}".encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned tabs": CLEAN.replace(",", "\t\t"),
    "spaces": each_line(lambda line: "  " + line.replace(",", "   ")),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_number(lambda number: '"' + number.replace(".", ",") + '"'),
    "sep": "sep=;\n" + CLEAN.replace(",", ";"),
    "quotes": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "upper case": CLEAN.upper(),
    "blank rows": "\n" + each_line(lambda line: line + "\n,,,,,,\n  "),
    "comments": each_line(lambda line: f"# about x, y and z\n{line}\n// 1,2,3,4,5,6,7"),
    "commented header": f"# {HEADER.replace(',', ' ')}\n{ROWS}",
    "title": f"Roll test 3, 2024 05 01,,,,,\n\n{CLEAN}",
    "title without header": f"Attitude log\n{ROWS}",
    "no header": ROWS,
    "meaningless header": f"c1,c2,c3,c4,c5,c6,c7\n{ROWS}",
    "pandas header": f"0,1,2,3,4,5,6\n{ROWS}",
    "repeated header": each_line(lambda line: f"\ufeff{HEADER}\n{line}", ROWS),
    "trailing delimiters": each_line(lambda line: line + ",,"),
    "units": f"qw,qx,qy,qz,Roll (rad),pitch_rad,Yaw [radians]\n{ROWS}",
    "units and spaces": "w x y z roll (rad) pitch (rad) yaw (rad)\n" + ROWS.replace(",", " "),
    "units row": f"{HEADER}\n-,-,-,-,rad,rad,rad\n{ROWS}",
    "prefixes": f"in_q.w,in_q.x,in_q.y,in_q.z,out_roll,out_pitch,out_yaw\n{ROWS}",
    "any prefix": f"pose.w,pose.x,pose.y,pose.z,phi,theta,psi\n{ROWS}",
    "reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "extra columns": f"time,{HEADER},note\n" + each_line(lambda r: f'12:00,{r},"a, b"', ROWS),
    "labels": f"id,{HEADER}\n" + each_line(lambda row: f"#7,{row}", ROWS),
    "hex floats": each_number(lambda number: float(np.float32(number)).hex()),
    "unicode minus": CLEAN.replace("-", "−"),
    "full width": CLEAN.replace("0", "０").replace("-", "－"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "c suffix": each_number(lambda number: number + "f"),
    "fortran": each_number(lambda number: f"{float(number):.8E}".replace("E", "D")),
    "brackets": each_line(lambda line: f"({line})"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_saved_forms_read_as_the_clean_file(read, content):
    chunk = read(content)
    assert np.array_equal(table(chunk), VALUES)
    assert not chunk.slack.any()


def test_lines_are_those_of_the_file(read):
    assert read("title\r\r" + each_line(lambda line: line + "\n# note")).lines.tolist() == [5, 7]


@pytest.mark.parametrize(
    ("operation", "header", "order"),
    [
        ("multiply", "w,x,y,z,bw,bx,by,bz,aw,ax,ay,az", [8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3]),
        ("multiply", "w1,x1,y1,z1,w2,x2,y2,z2,w,x,y,z", range(12)),
        ("slerp", "q1w,q1x,q1y,q1z,q2w,q2x,q2y,q2z,t,qw,qx,qy,qz", range(13)),
        ("slerp", "t,q1w,q1x,q1y,q1z,q0w,q0x,q0y,q0z,w,x,y,z", [5, 6, 7, 8, 1, 2, 3, 4, 0]),
        ("conjugate", "out_w,out_x,out_y,out_z,x,y,z,w", [7, 4, 5, 6, 0, 1, 2, 3]),
        ("rotate_vector", "x,y,z,qw,qx,qy,qz,out_x,out_y,out_z", [3, 4, 5, 6, 0, 1, 2, 7, 8, 9]),
        ("matrix_to_quat", "R11,R21,R31,R12,R22,R32,R13,R23,R33,w,x,y,z", [0, 3, 6, 1, 4, 7]),
        ("quat_to_euler", "x,y,z,qx,qy,qz,qw,yaw,pitch,roll", [6, 3, 4, 5, 9, 8, 7]),
        ("quat_to_euler.ZYX", "w,x,y,z,roll,pitch,yaw", [0, 1, 2, 3, 6, 5, 4]),
        ("quat_to_axis_angle", "w,x,y,z,theta,ax,ay,az", [0, 1, 2, 3, 5, 6, 7, 4]),
    ],
)
def test_columns_go_by_name(read, operation, header, order):
    row = ",".join(map(str, range(header.count(",") + 1)))
    assert table(read(f"{header}\n{row}\n", operation))[0, : len(order)].tolist() == list(order)


@pytest.mark.parametrize(
    ("text", "value"),
    [(text, np.nan) for text in ("NaN", "-nan(ind)", "-1.#IND00", "1.#QNAN", "nan(snan)", "#NUM!")]
    + [(text, np.inf) for text in ("inf", "+Infinity", "1.#INF00", "∞", "1e999", "0x1p9999")]
    + [(text, -np.inf) for text in ("-Inf", "-1.#INF", "-∞")],
)
def test_outputs_may_be_nan_or_infinite(read, text, value):
    chunk = read(CLEAN.replace("1.14519858", text))
    np.testing.assert_equal(chunk.outputs[0, 1], value)
    assert not chunk.slack.any()


@pytest.mark.parametrize(
    "header",
    [
        b"w,x,y,z,roll_deg,pitchDeg,Yaw (degrees)",
        "w,x,y,z,roll (°),pitch (°),yaw (°)".encode("cp1252"),
        b"w,x,y,z,roll,pitch,yaw\n,,,,deg,deg,deg",
    ],
)
def test_degrees_are_converted_with_their_slack(read, header):
    chunk = read(header + b"\n1.000,0.000,0.000,0.000,90.000,-45.000,0.000\n")
    assert chunk.outputs[0] == pytest.approx([np.pi / 2, -np.pi / 4, 0])
    assert chunk.slack[0, 4:] == pytest.approx(np.radians(5e-4), rel=0.05)
    assert "degrees" in read(header + b"\n1,0,0,0,90,-45,0\n").digits_note


BROKEN = {
    "empty": ("", "empty"),
    "only a header": (HEADER, "no rows of numbers"),
    "binary": (b"\x7fELF\x02\x01\x01\0\0\0", "line 1: binary"),
    "workbook": (b"PK\x03\x04\x14\0", "save it as CSV"),
    "numbered quaternion": (f"q0,q1,q2,q3,roll,pitch,yaw\n{ROWS}", "line 1: 'q0'.*first or last"),
    "partly known": (f"x,y,z,s,a,b,c\n{ROWS}", "line 1: .*no column for w, roll"),
    "partly known comment": (f"# x y z s a b c\n{ROWS}", "line 1: .*no column for w"),
    "misspelt": (CLEAN.replace("pitch", "ptich"), r"no column for pitch \(unused: 'ptich'\)"),
    "doubled": (f"{HEADER},yaw\n" + each_line(lambda r: r + ",1", ROWS), "'yaw' more than once"),
    "two answers": (
        f"{HEADER},out_roll,out_pitch,out_yaw\n" + each_line(lambda row: row + ",1,2,3", ROWS),
        "both 'out_roll' and 'roll'",
    ),
    "unknown unit": (CLEAN.replace("yaw", "yaw (mil)"), "'yaw \\(mil\\)' has an unknown unit"),
    "one unit": (CLEAN.replace("yaw", "yaw (deg)"), "'roll' has no unit"),
    "degrees in title": (f"Angles in degrees\n{CLEAN}", "line 1: .*mentions degrees"),
    "short row": (CLEAN + "1,0,0\n", "line 4: '1,0,0' has 3 values, not 7"),
    "short second row": (f"{HEADER}\n1,0,0\n1,0,0\n{ROWS}", "line 3: .*3 values"),
    "short rows, no header": (f"1,0,0\n1,0,0\n{ROWS}", "line 2: .*3 values"),
    "extra column, no header": (each_line(lambda row: "5," + row, ROWS), "8 values.*header"),
    "bare decimal commas": (CLEAN.replace(".", ","), "line 2: .*use semicolons"),
    "two decimal marks": (
        CLEAN.replace(",", ";").replace("-1.13481188", "1,134"),
        "line 3: '1,134' and .* line 2 use different decimal marks",
    ),
    "word": (CLEAN.replace("1.14519858", "oops"), "line 2: pitch is 'oops'"),
    "underscore": (CLEAN.replace("1.14519858", "1_000"), "'1_000', which is not a number"),
    "accounting minus": (CLEAN.replace("-2.80211329", "(2.8)"), "line 2: yaw .*minus sign"),
    "raw bits": (CLEAN.replace("1.14519858", "0x3f800000"), "raw bits"),
    "escape": (CLEAN.replace("1.14519858", "\x1b[2J"), r"'\\x1b\[2J'"),
    "empty input": (CLEAN.replace("0.509360611", ""), "line 2: the input x is empty"),
    "nan input": (CLEAN.replace("0.705902517", "#NUM!"), "line 3: the input w is '#NUM!'"),
    "huge input": (CLEAN.replace("0.705902517", "1e60"), "no finite float32"),
    "other header below": (f"{CLEAN}x,y,z,w,roll,pitch,yaw\n{ROWS}", "line 4: .*second header"),
    "long line": (CLEAN + "1" * (MAX_LINE_LENGTH + 1), "line 4: longer than the limit of 65,536"),
}


@pytest.mark.parametrize(("content", "message"), BROKEN.values(), ids=BROKEN)
def test_broken_files_name_the_cause(read, content, message):
    with pytest.raises(RotcheckError, match=rf"log\.csv.*{message}"):
        read(content)


def test_paths_that_are_not_files(tmp_path):
    for path, message in ((tmp_path, "directory"), (tmp_path / "gone.csv", "cannot read")):
        with pytest.raises(RotcheckError, match=message):
            next(read_recording(path, OPERATIONS["norm"], "float32"))


def test_an_endless_line_is_refused_before_its_end(read):
    # The zero byte would be the complaint if reading went that far.
    with pytest.raises(RotcheckError, match="line 1: longer than"):
        read("1," * 2**20 + "\0")


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_what_is_written_reads_back_for_every_operation(read, precision):
    rng = np.random.default_rng(0)
    awkward = [0, -0.0, 1, 0.5, 0.1, 1e-3, 0.9995, 1.2345, 1e5, 123456, 1e22, 1e-40, 2**-10, np.pi]
    for index, operation in enumerate(OPERATIONS.values()):
        names = column_names(operation)
        assert len(set(names)) == len(names)
        shape = (1 + index % 3, len(names))
        rows = rng.choice(awkward, shape) if index % 4 else rng.normal(size=shape)
        file = io.StringIO()
        write_recording(file, operation, rows, precision)
        # Reversed, so that the names have to do the work. A twist's order also sets its Jacobian's.
        step = 1 if operation.name.startswith("se3_jacobian") else -1
        text = each_line(lambda line, k=step: ",".join(line.split(",")[::k]), file.getvalue())
        chunk = read(text, operation.name, precision)
        assert table(chunk).tobytes() == rounded(rows, precision).tobytes(), operation.name
        assert not chunk.slack.any(), text


def test_a_long_file_comes_in_chunks(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text(f"{HEADER}\n" + "1,0,0,0,0,0,0\n" * 20_000 + "0.707107,0,0,0.707107,0,0,1.5708")
    chunks = list(read_recording(path, OPERATIONS["quat_to_euler"], "float32"))
    assert len(chunks) > 1
    assert np.concatenate([chunk.lines for chunk in chunks]).tolist() == list(range(2, 20_003))
    # Only the last row shows that the first was printed with 6 digits.
    assert chunks[0].slack.all()


def test_the_manual_example_reads(read):
    manual = (Path(__file__).parents[2] / "docs/reference/recording-format.md").read_text(
        encoding="utf-8"
    )
    chunk = read(re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1])
    assert chunk.outputs[1] == pytest.approx([np.pi / 2, 0, np.pi / 2])
    assert not chunk.slack.any()
