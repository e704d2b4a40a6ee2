"""A check's id, as text and as its parts."""

import pytest

from rotcheck.contract.check_ids import CheckId
from rotcheck.suites.checks.catalog import checks_of, unqualified


def test_the_parts_of_a_further_bindings_id():
    text = "quat_to_euler.ZYX@glm::eulerAngles/accuracy/pole+90"
    found = CheckId.parse(text)
    assert (found.operation, found.function) == ("quat_to_euler.ZYX", "glm::eulerAngles")
    assert (found.property, found.region) == ("accuracy", "pole+90")
    assert str(found) == text
    assert str(found.with_binding("slerp")) == "slerp/accuracy/pole+90"


def test_an_id_of_the_catalogue_names_its_check():
    for text, check in checks_of("slerp", "float64").items():
        assert CheckId.parse(text) == CheckId("slerp", check.property.name, check.region.name)


@pytest.mark.parametrize("rest", ["", "/", "/*", "/*/general"])
def test_a_glob_loses_only_its_function(rest):
    assert unqualified(f"slerp@mix{rest}") == f"slerp{rest}"
