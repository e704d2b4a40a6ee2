"""Logs as tools export them, and as a serial line leaves them."""

import gzip

import numpy as np
import pytest
from recorded_logs import ROTATIONS, RPY, WXYZ, XYZW, judged, outcome, rows, said

from rotcheck.adapters.recordings import read_recording, text
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import OPERATIONS
from rotcheck.suites.outcome.findings import findings

HEADER = "qw,qx,qy,qz,roll,pitch,yaw\n"
SERIAL = rows(WXYZ, RPY, form="%.4f")
BANNER = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2024.05.01 12:30:00 =~=~=~=~=~=~=~=~=~=~=~=\n"
NINE = ",".join(["0.0"] * 9)


def names(prefix, parts):
    return ",".join(prefix.format(part) for part in parts)


ROS1 = (
    f"%time,field.header.seq,field.header.frame_id,{names('field.imu.orientation.{}', 'xyzw')},"
    f"{names('field.imu.orientation_covariance{}', range(9))},"
    f"{names('field.imu.angular_velocity.{}', 'xyz')},field.roll,field.pitch,field.yaw\n"
) + rows("1700000000000000000,7,imu_link", XYZW, NINE, RPY / 3, RPY, form="%.12g")
ROS2 = rows("1700000000,5000,imu_link", XYZW, NINE, RPY)
PX4 = (
    f"timestamp,{names('q[{}]', range(4))},{names('delta_q_reset[{}]', range(4))},roll,pitch,yaw\n"
) + rows("81000", WXYZ, "0,0,0,0", RPY)
SETPOINT = f"timestamp,roll_body,pitch_body,yaw_body,{names('q_d[{}]', range(4))}\n" + rows(
    "81000", RPY, WXYZ
)
JUGGLER = f"__time,/battery,{names('/imu/orientation/{}', 'wxyz')},{names('/out/rpy/{}', 'xyz')}\n"
TWO_SETS = (
    f"__time,{names('/imu/orientation/{}', [*'wxyz', 'roll', 'pitch', 'yaw'])},"
    f"{names('/mine/{}', ['pitch', 'roll', 'yaw'])}\n"
) + rows("1.5", WXYZ, RPY / 2, RPY[:, [1, 0, 2]])

EXPORTS = {
    "rostopic": (ROS1, {}),
    "ros2 topic": (ROS2, {"columns": ["q=4-7", "angles=17-19"], "declare": "quat_order=xyzw"}),
    "ulog2csv": (PX4, {"declare": "quat_order=wxyz"}),
    "ulog2csv setpoint": (SETPOINT, {"declare": "quat_order=wxyz"}),
    "plotjuggler": (JUGGLER + "1.0,12.5,,,,,,,\n" * 250 + rows("1.5,", WXYZ, RPY), {}),
    "plotjuggler with its own angles": (TWO_SETS, {"columns": "angles=/mine/"}),
    "pandas without names": (",0,1,2,3,4,5,6\n" + rows("3", WXYZ, RPY), {}),
    "index moved last": (HEADER.replace("\n", ",\n") + rows(WXYZ, RPY, "3"), {}),
    "spaces in a stamp": (
        f"time,{HEADER}" + rows("1 700 000 000 000 000 000 000 000 000", WXYZ, RPY),
        {},
    ),
    "putty": (BANNER + HEADER + SERIAL.replace("\n", "\r\n"), {"name": "putty.log"}),
    "arduino": ("".join(f"12:00:01.250 -> {r}\n" for r in (HEADER + SERIAL).splitlines()), {}),
    "noise": (b"\xfe\x00\x80r\x00l\n" + (HEADER + SERIAL).encode(), {}),
    "gzip": (gzip.compress(ROS1.encode()), {"name": "imu.csv.gz"}),
    "gzip of utf-16": (gzip.compress(SERIAL.encode("utf-16")), {"name": "PUTTY.LOG.GZ"}),
}


@pytest.mark.parametrize(("content", "options"), EXPORTS.values(), ids=EXPORTS)
def test_exports_pass_with_every_row_judged(tmp_path, content, options):
    assert outcome(judged(tmp_path, content, **options)) == (True, 12)


REFUSED = {
    "--declare quat_order=wxyz": PX4,
    "--column q=2,3,4,5": ROS2,
    "no column for pitch.*--column angles=": ROS1.replace("field.pitch", "field.tilt"),
    "both '/imu/orientation/roll' and '/mine/roll'.*--column angles=": TWO_SETS,
    "line 3: outputs with no inputs": f"{JUGGLER}1,,1,0,0,0,,,\n2,,,,,,0,0,0\n",
    "roll is empty in every row": HEADER + rows(WXYZ, ",,"),
    "yaw is empty in every row": HEADER + rows(WXYZ, RPY[:, :2], ""),
    "gzip data is damaged": gzip.compress(SERIAL.encode())[:-8] + bytes(8),
    "no rows.*cut off": HEADER + SERIAL[:20],
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_says_what_to_do(tmp_path, message):
    with pytest.raises(RotcheckError, match=message):
        judged(tmp_path, REFUSED[message])


def test_a_position_is_not_taken_for_a_vector(tmp_path):
    header = f"{names('pose.orientation.{}', 'wxyz')},{names('pose.position.{}', 'xyz')}\n"
    with pytest.raises(RotcheckError, match="no column for v_x"):
        judged(tmp_path, header + SERIAL, "quat_to_rotvec")


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(RotcheckError, match="more than the limit of 1 MiB"):
        judged(tmp_path, gzip.compress(b"1,0,0,0,0,0,0\n" * 2**17), name="big.csv.gz")


@pytest.mark.parametrize("column", [0, 2])
def test_an_empty_output_is_nan_and_cited_by_its_line(tmp_path, column):
    angles = RPY.copy()
    angles[5, column] = np.nan
    subject = judged(tmp_path, f",{HEADER}" + rows("0", WXYZ, angles).replace("nan", ""))
    (check,) = (c for c in subject.checks if c.failed and c.property_name == "accuracy")
    assert check.lines == [7]
    assert "NaN" in (check.unanswered or check.worst).message


LINES = SERIAL.splitlines(keepends=True)
DAMAGED = {
    "begins in a row": (LINES[0][17:] + SERIAL, "(line 1)"),
    "begins in the first cell": (LINES[0][4:] + SERIAL, "Line 1 begins in the middle"),
    "begins below a header": (HEADER + LINES[0][17:] + SERIAL, "(line 2)"),
    "begins after a minus sign": (
        BANNER + "0.5," + LINES[0].partition(",")[2] + SERIAL,
        "(line 2)",
    ),
    "restarts": (BANNER + LINES[0][17:] + LINES[1] + HEADER + SERIAL, "header on line 4"),
    "two sessions": (
        BANNER + HEADER + "".join(LINES[:6]) + "0.12" + BANNER + "34,0.5\n" + "".join(LINES[6:]),
        "(lines 9, 10)",
    ),
    "messages": (f"{HEADER}Calibrating, wait 2 s\n{SERIAL}Done\n", "(lines 2, 15)"),
    "ends in a row": (HEADER + SERIAL + LINES[0][:17], "last line is cut off"),
    "ends in a cell": (HEADER + SERIAL + LINES[0][:-4], "last line is cut off"),
    "gzip ends early": (
        gzip.compress((HEADER + SERIAL + LINES[0]).encode(), compresslevel=0)[:-12],
        "gzip data is cut off",
    ),
    "other topic is silent": (JUGGLER + rows("1,", WXYZ, RPY) + "2,,1,0,0,0,,,\n", "(line 14)"),
}


@pytest.mark.parametrize(("content", "note"), DAMAGED.values(), ids=DAMAGED)
def test_damage_is_noted_and_blames_no_library(tmp_path, content, note):
    subject = judged(tmp_path, content)
    assert outcome(subject) == (True, 12)
    assert note in said(subject)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["%.4f", "%.6e", "%g", "%#.9g"])
def test_a_last_line_is_judged_only_if_whole(tmp_path, form):
    path, whole = tmp_path / "log.csv", HEADER + rows(WXYZ, RPY, form=form).rstrip()
    for length in range(whole.rindex("\n") + 2, len(whole) + 1):
        path.write_text(whole[:length])
        (chunk,) = read_recording(path, OPERATIONS["quat_to_euler"], "float64")
        is_whole = length == len(whole)
        assert (len(chunk.lines), not chunk.notes) == (11 + is_whole, is_whole), whole[:length]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("last", "is_whole"),
    [("1.25e-05", True), ("1.25e-0", False), ("1.234567", False), ("nan", True), ("0.5 ", True)],
)
def test_a_last_line_may_have_lost_its_exponent(tmp_path, last, is_whole):
    path = tmp_path / "log.csv"
    path.write_text(f"1,0,0,0,0,0,0.123457\n1,0,0,0,0,0,2.5e-07\n1,0,0,0,0,0,{last}")
    (chunk,) = read_recording(path, OPERATIONS["quat_to_euler"], "float64")
    assert len(chunk.lines) == 2 + is_whole


@pytest.mark.parametrize(("form", "beyond"), [("%.4f", []), ("%.17g", []), ("%g", ["ok"])])
def test_a_wrong_last_line_without_a_newline_fails(tmp_path, form, beyond):
    angles = RPY.copy()
    angles[-1, 0] += 0.5
    header = ",".join([HEADER.strip(), *beyond]) + "\n"
    subject = judged(tmp_path, header + rows(WXYZ, angles, *beyond, form=form).rstrip())
    assert outcome(subject) == (False, 12)


NAMED = f"case,{HEADER}" + rows("flight", WXYZ, RPY)
TABLE = np.hstack([WXYZ, RPY])


def labelled(label, values):
    return ",".join([label, *(f"{value:.17g}" for value in values)]) + "\n"


SUMMARIES = {
    "total": labelled("Total", TABLE.sum(0)),
    "subtotal": labelled("flight Total", TABLE.sum(0)) + labelled("Grand Total", TABLE.sum(0)),
    "statistics": labelled("mean", TABLE.mean(0)) + labelled("Std. dev", TABLE.std(0)),
    "extremes": labelled("MIN", TABLE.min(0)) + labelled("Max:", TABLE.max(0)),
    "two totals": 2 * labelled("Total", TABLE.sum(0)),
    "one cell": "Total,,,,,,,7.25\n",
    "label among the numbers": ",,,,Average,0.5,0.25,0.125\n",
}


@pytest.mark.parametrize("summary", SUMMARIES.values(), ids=SUMMARIES)
def test_a_summary_row_is_skipped_with_a_note(tmp_path, summary):
    subject = judged(tmp_path, NAMED + summary)
    assert outcome(subject) == (True, 12)
    assert "Total or Average, was skipped (line" in said(subject)


def test_the_label_of_a_summary_may_stand_last(tmp_path):
    content = HEADER.replace("\n", ",case\n") + rows(WXYZ, RPY, "flight") + "1,2,3,4,5,6,7,Total\n"
    assert outcome(judged(tmp_path, content)) == (True, 12)


@pytest.mark.parametrize(
    ("content", "cases"),
    [
        (NAMED + labelled("max", [1, 0, 0, 0, 0.5, 0, 0]), 13),
        (NAMED + labelled("total lock", [1, 0, 0, 0, 0.5, 0, 0]), 13),
        (f"filter,{HEADER}" + rows("median", WXYZ, RPY + 0.5), 12),
        (NAMED + rows("median", WXYZ, RPY + 0.5), 23),
    ],
    ids=["max", "total lock", "every row", "a run of rows"],
)
def test_a_case_with_the_name_of_a_summary_is_judged(tmp_path, content, cases):
    assert outcome(judged(tmp_path, content)) == (False, cases)


@pytest.mark.parametrize(
    "angles",
    [
        "Yaw | Psi | Z (deg),Roll | Phi | X (deg),Pitch | Theta | Y (deg)",
        "Heading / Yaw [°],Roll / Phi [°],Pitch / Theta [°]",
        "IMU | yaw_deg,IMU | roll_deg,IMU | pitch_deg",
    ],
)
def test_a_name_may_have_several_parts(tmp_path, angles):
    content = f"qw,qx,qy,qz,{angles}\n" + rows(WXYZ, np.degrees(RPY)[:, [2, 0, 1]])
    assert outcome(judged(tmp_path, content)) == (True, 12)


@pytest.mark.parametrize(
    ("header", "sequence", "places"),
    [
        ("yaw,roll,pitch", "ZXY", [0, 2, 1]),
        ("yaw,pitch,roll", "XYZ", [2, 1, 0]),
        ("rz,rx,ry", "YXZ", [2, 1, 0]),
    ],
)
def test_the_advice_works_in_any_order_of_columns(tmp_path, header, sequence, places):
    content = f"{header},w,x,y,z\n" + rows(ROTATIONS.as_euler(sequence)[:, places], WXYZ)
    (finding,) = findings(judged(tmp_path, content))
    assert (finding.grade, finding.hint.settings["euler"]) == ("convention", sequence)
    declare = [f"{name}={value}" for name, value in finding.hint.settings.items()]
    assert outcome(judged(tmp_path, content, declare=declare)) == (True, 12)


def test_wrong_names_get_a_verdict_and_the_way_to_overrule_them(tmp_path):
    subject = judged(tmp_path, HEADER + rows(XYZW, RPY))
    assert [finding.grade for finding in findings(subject)] == ["convention"]
    assert "--column q.w=HEADER" in said(subject)
