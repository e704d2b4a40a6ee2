import pytest
from forked import cli
from subjects import BROKEN, write_adapter

from rotcheck import Override, RotcheckError
from rotcheck.settings.config import load_config

SETTINGS = """
subjects = ["adapters/mine.py", "scipy"]
profile = "strict"
baseline = "baseline.json"
tolerances."slerp/*" = { tolerance = 1e-4, reason = "polynomial fit" }
"""


@pytest.mark.parametrize(
    ("name", "head", "encoding"),
    [
        ("rotcheck.toml", "", "utf-8"),
        ("rotcheck.toml", "", "utf-8-sig"),
        ("rotcheck.toml", "[tool.rotcheck]", "utf-16"),
        ("pyproject.toml", "[project]\nname = 'x'\n[tool.rotcheck]", "utf-8"),
    ],
)
def test_either_file_is_found_from_below_and_anchors_its_paths(tmp_path, name, head, encoding):
    (tmp_path / name).write_text(head + SETTINGS, encoding=encoding)
    (tmp_path / "deep").mkdir()
    config = load_config(start=tmp_path / "deep")
    assert config.subjects == [str(tmp_path / "adapters" / "mine.py"), "scipy"]
    assert config.baseline == tmp_path / "baseline.json"
    assert config.keywords["tolerances"] == [Override("slerp/*", 1e-4, "polynomial fit")]
    assert config.under({"profile": None, "seed": 0})["profile"] == "strict"
    assert config.under({"profile": "spec"})["profile"] == "spec"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('profil = "spec"', "did you mean 'profile'"),
        ('profile = "strikt"', "did you mean 'strict'"),
        ('seed = "one"', "Expected `int"),
        ("jobs = 0", "jobs must be"),
        ('only = "slrep/*"', r"no check matches 'slrep/\*'; did you mean 'slerp/\*'"),
        ('tolerances."slrep/*" = { tolerance = 1, reason = "r" }', r"did you mean 'slerp/\*'"),
        ('tolerances."slerp/*" = { tolerance = 1, reson = "r" }', "did you mean 'reason'"),
        ('tolerances."slerp/*" = 1e-4', "reason = "),
        ('tolerances."slerp/*" = { tolerance = 1, reason = "" }', "needs a reason"),
        ('tolerances."slerp/*" = { tolerance = nan, reason = "r" }', "must be above 0"),
        ("profile = spec", "not valid TOML.*line 1"),
        ("#" * 2**21, "larger than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named_with_its_file(tmp_path, text, message):
    (tmp_path / "rotcheck.toml").write_text(text)
    with pytest.raises(RotcheckError, match=rf"rotcheck\.toml.*{message}"):
        load_config(start=tmp_path)


def test_two_configurations_are_ambiguous(tmp_path):
    (tmp_path / "rotcheck.toml").write_text("")
    (tmp_path / "pyproject.toml").write_text("[tool.rotcheck]")
    with pytest.raises(RotcheckError, match="keep one"):
        load_config(start=tmp_path)


@pytest.mark.slow
def test_a_configured_tolerance_applies_and_shows_its_reason(tmp_path):
    write_adapter(tmp_path / "mine.py", BROKEN)
    config = 'subjects = ["mine.py"]\neffort = "quick"\njobs = 1\nlocate = false\n'
    (tmp_path / "rotcheck.toml").write_text(config)
    assert cli("check", cwd=tmp_path).returncode == 1
    loose = 'tolerances."*/half-turn" = { tolerance = 1, reason = "known wobble" }'
    (tmp_path / "rotcheck.toml").write_text(config + loose)
    done = cli("check", cwd=tmp_path)
    assert (done.returncode, "known wobble" in done.stdout) == (0, True)
