"""Derivatives by dual numbers in the C++ kit."""

import os
import shlex
import subprocess

import pytest
from native.test_kits import PROBES, STRICT

import rotcheck
from rotcheck.adapters.native import cpp_command
from rotcheck.testing import open_subject

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def command(tmp_path_factory, need):
    need("c++")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROTCHECK_CACHE", str(tmp_path_factory.mktemp("duals")))
        patch.setenv("CXXFLAGS", STRICT)
        return cpp_command(PROBES / "duals.cpp", [])


def test_only_what_is_bound_on_dual_numbers_offers_derivatives(command, start):
    offers = start(command).info.operations
    without = {key for key, offer in offers.items() if not offer.derivatives}
    assert without == {"identity", "rotvec_to_quat@plain"}


def test_the_jacobian_has_a_row_for_each_number_of_the_result(command):
    with open_subject(f"exec:{shlex.join(command)}") as subject:
        result, jacobian = subject.derivative("scale", [1, 2, 3, 4, 5])
    assert list(result) == [5, 10, 15, 20]
    assert [list(row) for row in jacobian] == [
        [5, 0, 0, 0, 1],
        [0, 5, 0, 0, 2],
        [0, 0, 5, 0, 3],
        [0, 0, 0, 5, 4],
    ]


def test_planted_faults_are_found_with_their_causes_and_sound_code_passes(command):
    only = [f"rotvec_to_quat*/*/{region}" for region in ("general", "small-angle")]
    source = f"exec:{shlex.join(command)}"
    (subject,) = rotcheck.check(source, jobs=1, effort="quick", only=only).subjects
    assert "rotvec_to_quat/derivative/small-angle" in {check.id for check in subject.checked}
    assert {check.id: check.diagnosis.kind for check in subject.checked if check.failed} == {
        "rotvec_to_quat@snap/derivative/small-angle": "zero-slope",
        "rotvec_to_quat@root/derivative/small-angle": "masked-branch",
    }


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("scale", "for the derivatives of scale, every number"),
        ("power", "no operation power to add derivatives to"),
        ("rotvec_to_quat", "no operation rotvec_to_quat to add derivatives to"),
    ],
)
def test_a_dual_binding_must_match_a_plain_one(command, name, message):
    env = os.environ | {"PROBE_NOT_DUAL": name}
    done = subprocess.run(command, input=b"", capture_output=True, env=env, timeout=60)
    assert done.returncode != 0
    assert message.encode() in done.stderr
