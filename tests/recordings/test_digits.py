"""Slack covers what printing lost, and is zero when it lost nothing."""

from decimal import ROUND_DOWN, Context

import numpy as np
import pytest

from rotcheck.adapters.recordings import column_names, read_recording
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import rounded

PRINTERS = {
    "shortest": str,
    "hex": lambda value: float(value).hex(),
    "round to 4": lambda value: str(round(float(value), 4)),
    "resaved .6f": lambda value: f"{float(f'{value:.6f}'):.15g}",
    "spreadsheet": lambda value: f"{Context(15, ROUND_DOWN).create_decimal(f'{value:.17g}'):g}",
}


def printed(value, style):
    return PRINTERS[style](value) if style in PRINTERS else format(float(value), style)


@pytest.fixture
def read(tmp_path):
    def only_chunk(text, precision, operation="quat_to_euler"):
        path = tmp_path / "log.csv"
        path.write_text(",".join(column_names(OPERATIONS[operation])) + "\n" + text)
        (chunk,) = read_recording(path, OPERATIONS[operation], precision)
        return chunk

    return only_chunk


def recorded(count, precision, styles, seed=0):
    """What the code held, and its printout with one style for each column."""
    rng = np.random.default_rng([seed, count])
    rows = rng.normal(size=(count, 7))
    rows[:, :4] /= np.linalg.norm(rows[:, :4], axis=1, keepdims=True)
    if count > 10:
        rows[:4, 1:] *= 10.0 ** rng.integers(-12, 0, (4, 6))
        rows[4] = [1, 0, 0, 0, 0.5, 0, 1 + 2e-7]
    rows = rows.astype(precision)
    text = "".join(",".join(map(printed, row, styles)) + "\n" for row in rows)
    return rounded(rows, precision), text


def lost(chunk, held):
    return np.abs(np.hstack([chunk.inputs, chunk.outputs]) - held)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 3, 200])
@pytest.mark.parametrize(
    ("precision", "style"),
    [("float32", style) for style in ("shortest", "hex", ".9g", "#.9g", ".8e", ".17g", ".18e")]
    + [("float64", style) for style in ("shortest", "hex", ".17g", ".16e", ".18e", ".25g")],
)
def test_full_prints_have_no_slack(read, precision, style, count):
    for seed in range(4):
        held, text = recorded(count, precision, [style] * 7, seed)
        chunk = read(text, precision)
        assert not lost(chunk, held).any()
        assert (chunk.slack.any(), chunk.digits_note) == (False, None), text


SHORT = (".1f", ".2f", ".6f", ".3g", "g", ".6e", ".7g", "round to 4", "resaved .6f")


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 200])
@pytest.mark.parametrize(
    ("precision", "style"),
    [("float32", style) for style in (*SHORT, ".8g", ".9f")]
    + [("float64", style) for style in (*SHORT, ".9g", ".15g", ".16g", ".17f", "spreadsheet")],
)
def test_slack_covers_what_was_lost(read, precision, style, count):
    for styles in ([style] * 7, [".17g"] * 4 + [style] * 3):
        held, text = recorded(count, precision, styles)
        chunk = read(text, precision)
        assert np.all(lost(chunk, held) <= chunk.slack), text
        assert (chunk.digits_note is not None) == chunk.slack.any()
    assert not chunk.slack[:, :4].any()


@pytest.mark.parametrize("style", [".6f", "g", ".3g"])
def test_one_short_column_gets_slack_alone(read, style):
    held, text = recorded(40, "float32", [".9g"] * 6 + [style])
    chunk = read(text, "float32")
    assert np.all(lost(chunk, held) <= chunk.slack)
    assert not chunk.slack[:, :6].any()


def test_slack_is_no_wider_than_the_digits_warrant(read):
    chunk = read(recorded(200, "float64", [".6f"] * 7)[1], "float64")
    assert chunk.slack == pytest.approx(5e-7)


@pytest.mark.parametrize(
    ("styles", "note"),
    [
        ([".6f"] * 7, "numbers have 6 decimals"),
        (["resaved .6f"] * 7, "numbers have 6 decimals"),
        (["g"] * 7, "numbers have 6 significant digits"),
        ([".9g"] * 4 + [".4f"] * 3, "outputs have 4 decimals"),
        (["g"] * 4 + [".4f"] * 3, "inputs have 6 significant digits and outputs have 4 decimals"),
    ],
)
def test_the_note_names_the_format(read, styles, note):
    chunk = read(recorded(50, "float32", styles)[1], "float32")
    assert chunk.digits_note == f"{note}; float32 needs 9 significant digits"


@pytest.mark.parametrize(
    ("operation", "row", "exact"),
    [
        ("quat_to_euler", "1,0,0,0,0,0,0", True),
        ("quat_to_euler", "1.0,0.0,0.0,0.0,0.0,-0.0,0.0", True),
        ("quat_to_euler", "0.5,0.5,0.5,0.5,1.5707964,0,1.5707964", True),
        ("conjugate", "0.6,0.8,0,0,0.6,-0.8,0,0", True),
        ("rot_x", "0.1,0.99875027,0.04997917,0,0", True),
        ("power", "0.28,0.96,0,0,0.9995,0.2806177,0.9598196,0,0", True),
        ("power", "0.6,0.8,0,0,0.9995,0.6003708,0.7997217,0,0", True),
        ("quat_to_euler", "1.000000,0.000000,0.000000,0.000000,0.000000,0.000000,0.000000", False),
        ("quat_to_euler", "0.5,0.5,0.5,0.5,1.57,0,1.57", False),
        ("conjugate", "0.7,0.0,0.7,0.0,0.7,0.0,-0.7,0.0", False),
        ("rot_x", "1.57079637,0.707107,0.707107,0,0", False),
    ],
)
def test_single_rows(read, operation, row, exact):
    slack = read(row, "float32", operation).slack
    assert not slack.any() if exact else slack[0, -4:].all()


@pytest.mark.parametrize("count", [2, 200])
@pytest.mark.parametrize("style", [".9g", ".17g", ".15g", "hex", ".9f"])
def test_float32_values_declared_float64_are_noticed(read, style, count):
    single, double = (recorded(count, name, [style] * 7)[1] for name in ("float32", "float64"))
    assert read(single, "float64").looks_float32
    assert not read(single, "float32").looks_float32
    assert not read(double, "float64").looks_float32


def test_short_numbers_are_no_sign_of_float32(read):
    assert not read("1,0,0,0,0.5,0.25,0.1", "float64").looks_float32
    assert not read(recorded(200, "float64", ["g"] * 7)[1], "float64").looks_float32
