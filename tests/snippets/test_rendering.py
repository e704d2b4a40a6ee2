import ast
import copy

import pytest
from light_runs import judged
from msgspec.structs import replace

import rotcheck
from rotcheck import RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.reports import snippets
from rotcheck.stored.replaying import chosen_checks
from rotcheck.suites.outcome.results import Results
from rotcheck.testing import open_subject


def named(subject, check_id):
    return next(check for check in subject.checks if check.id == check_id)


def rendered(kind, subject, source=None, check_id="conjugate/accuracy/general"):
    return snippets.render(kind, [(subject, [named(subject, check_id)])], source, True)


@pytest.mark.parametrize("kind", snippets.KINDS)
def test_a_snippet_says_what_is_wrong_and_has_no_spare_helper(subject, kind):
    text = rendered(kind, subject)
    assert "conjugate: lost accuracy, by up to 0.002 (relative), for ordinary inputs." in text
    assert text.count("relative_error") == 2
    assert "rotation_error" not in text
    assert text.isascii()
    assert len(text.splitlines()) < 60


@pytest.mark.parametrize(
    ("kind", "source", "expected"),
    [
        ("catch2", "glm:float32", "#define ROTCHECK_REAL float\n#include <../../bindings/glm.cpp>"),
        ("catch2", "glm", "#define ROTCHECK_REAL double\n"),
        ("catch2", "src\\a b.cpp", '#include "src/a b.cpp"'),
        ("catch2", 'a"\nint x;.cpp', '#include "my_adapter.cpp"'),
        ("js", "gl-matrix", '"./gl-matrix.mjs?precision=float64"'),
        ("js", 'C:\\a"b.mjs', '"file:///C:/a%22b.mjs"'),
        ("js", "../a.js", 'from "../a.js";\n\nconst adapter = await exported;'),
        ("rust", "glam:float32", "cargo test --features float32"),
    ],
)
def test_how_the_subject_is_reached(subject, kind, source, expected):
    assert expected in rendered(kind, subject, source)


def test_text_stays_text_in_python(subject):
    unruly = "coding: none\n\"'\\\r\x1b[2J import os"
    changed = replace(subject, label=unruly, source=f"exec:{unruly}", include_dirs=[unruly])
    text = rendered("pytest", changed)
    strings = [n.value for n in ast.walk(ast.parse(text.encode())) if isinstance(n, ast.Constant)]
    assert {f"exec:{unruly}", unruly} <= set(strings)
    assert "\x1b" not in text


def test_what_cannot_be_written(subject):
    batch, passing = named(subject, "rot_x/batch/general"), named(subject, "norm/accuracy/general")
    assert snippets.for_check("pytest", subject, batch)
    assert snippets.for_check("rust", subject, batch) is None
    assert snippets.for_check("pytest", subject, passing) is None
    with pytest.raises(RotcheckError, match="only a pytest test can send a batch"):
        rendered("rust", subject, check_id=batch.id)
    with pytest.raises(RotcheckError, match="none of the chosen checks failed"):
        rendered("js", subject, check_id=passing.id)
    with pytest.raises(RotcheckError, match="no check in these results failed"):
        snippets.render("js", [], None, False)
    with pytest.raises(RotcheckError, match="did you mean 'catch2'"):
        rendered("catch", subject)
    whole = snippets.render("rust", [(subject, subject.checks)], None, False)
    assert "// No test for rot_x/batch/general" in whole


def test_one_subject_of_several_is_chosen_by_its_source(subject):
    results = Results(subjects=[replace(subject, source=name) for name in ("a.py", "b.py")])
    with pytest.raises(RotcheckError, match=r"choose with --subject: a\.py, b\.py"):
        snippets.render("pytest", chosen_checks(results, None, None), None, False)
    chosen = chosen_checks(results, None, "b.py")
    assert "'b.py'" in snippets.render("pytest", chosen, "b.py", False)


@pytest.mark.parametrize("damage", [{"subject": 9}, {"metric": "x"}, {"steps": []}])
def test_a_damaged_reproduction_is_refused(subject, damage):
    check = named(subject, "conjugate/accuracy/general")
    check = replace(check, reproduction=replace(check.reproduction, **damage))
    with pytest.raises(RotcheckError, match="is damaged"):
        snippets.for_check("js", subject, check)


def test_a_stored_operation_name_is_never_code(subject):
    check = copy.deepcopy(named(subject, "conjugate/accuracy/general"))
    check.reproduction.steps[0].operation = '"); evil("'
    with pytest.raises(RotcheckError, match="is damaged"):
        snippets.for_check("js", subject, check)


def test_a_caller_names_its_misuse(restated):
    with open_subject(restated("foreign")) as subject:
        assert subject.call("identity", []) == [0, 0, 0, 1]
        with pytest.raises(RotcheckError, match="did you mean 'slerp'"):
            subject.call("slurp", [])
        with pytest.raises(RotcheckError, match="takes 4 numbers, not 3"):
            subject.call("norm", [1, 2, 3])


def test_a_further_binding_is_called_by_its_own_name(outcomes):
    def library(function):
        adapter = rotcheck.Adapter("two")
        adapter.operation(name="rot_x", batched=True)(ref.rot_x)
        adapter.operation(name="rot_x", function="Quat.fast", batched=True)(function)
        return adapter

    broken = library(lambda angle: ref.rot_x(angle * 1.3))
    (found,) = judged(broken, only=["rot_x/accuracy/general"], effort="quick").subjects
    source = snippets.render("pytest", [(found, found.checks)])
    assert "# [wrong] rot_x (Quat.fast): wrong rotations" in source
    assert [*outcomes(source, broken).values()] == [False]
    assert [*outcomes(source, library(ref.rot_x)).values()] == [True]


def test_a_snippet_runs_in_the_interpreter_that_was_checked(subject):
    assert "python='/old/python'" in rendered("pytest", replace(subject, python="/old/python"))
