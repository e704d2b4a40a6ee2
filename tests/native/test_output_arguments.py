"""The C++ and JavaScript kits bind a function that writes to an output argument."""

import subprocess

import numpy as np
import pytest
from light_runs import judged

import rotcheck
from rotcheck.adapters.native import cpp_command, js_command, write_starter
from rotcheck.reports import snippets

pytestmark = pytest.mark.slow

STRICT = "-std=c++17 -O0 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wold-style-cast -Werror"
# `hasty` reads the scalar part of `a` after it has stored that of the result.
SOURCES = {
    "cpp": """
#include <rotcheck.hpp>
using Q = std::array<double, 4>;
static void hasty(const Q* a, const Q* b, Q* out) {
    const Q p = *a, q = *b;
    (*out)[0] = p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3];
    for (std::size_t i = 1; i < 4; ++i) {
        const std::size_t j = i % 3 + 1, k = j % 3 + 1;
        (*out)[i] = (*a)[0] * q[i] + q[0] * p[i] + p[j] * q[k] - p[k] * q[j];
    }
}
ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("writer");
    adapter.operation("multiply@hasty", hasty);
    adapter.operation("multiply@copying", [](Q& out, Q a, const Q& b) { hasty(&a, &b, &out); });
    adapter.operation("quat_to_euler", [](const Q* q, double* a, double& b, double* c) {
        std::tie(*a, b, *c) = std::tie((*q)[3], (*q)[2], (*q)[1]);
    });
    return adapter;
}
""",
    "js": """
import { Adapter, into, layout } from "./rotcheck.mjs";
const Q = layout(4);
function hasty(a, b, out) {
  const [p, q] = [[...a], [...b]];
  out[0] = p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3];
  for (const [i, j, k] of [[1, 2, 3], [2, 3, 1], [3, 1, 2]]) {
    out[i] = a[0] * q[i] + q[0] * p[i] + p[j] * q[k] - p[k] * q[j];
  }
}
const adapter = new Adapter("writer");
adapter.operation("multiply@hasty", [Q, Q], into(Q), hasty);
adapter.operation("multiply@copying", [layout(4), Q], into(Q), (a, b, out) => hasty(a, b, out));
adapter.operation("quat_to_euler", [Q], into(layout(3)), (q, out) => {
  [out[0], out[1], out[2]] = [q[3], q[2], q[1]];
});
export default adapter;
""",
}


@pytest.fixture(scope="module", params=SOURCES)
def written(request, tmp_path_factory, need):
    """The source, and the command that starts it."""
    need({"cpp": "c++", "js": "node"}[request.param])
    folder = tmp_path_factory.mktemp("writer")
    source = write_starter(request.param, folder).files[0]
    source.write_text(SOURCES[request.param])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROTCHECK_CACHE", str(folder / "cache"))
        patch.setenv("CXXFLAGS", STRICT)
        yield source, cpp_command(source, []) if request.param == "cpp" else js_command(source)


def test_only_an_input_of_the_outputs_type_can_be_the_output(written, start):
    subject = start(written[1])
    assert {name: subject.info.manners_of(name) for name in subject.info.operations} == {
        "multiply": ("output-is-first", "output-is-second"),
        "multiply@copying": ("output-is-second",),
        "quat_to_euler": (),
    }
    assert subject.call("quat_to_euler", np.array([[1.0, 2, 3, 4]])).values.tolist() == [[4, 3, 2]]


def test_the_fault_is_found_and_gets_a_test_in_its_own_language(written):
    source, _ = written
    only = ["multiply/aliased-output/*", "multiply/accuracy/general"]
    (subject,) = judged(str(source), effort="quick", only=only).subjects
    (finding,) = rotcheck.findings(subject)
    assert [check.id for check in finding.checks] == ["multiply/aliased-output/output-is-first"]
    assert finding.cause == "aliased-output"
    test = snippets.render(snippets.default_kind(subject), [(subject, subject.checks)])
    assert 'call("multiply?output-is-first", ' in test
    if source.suffix == ".mjs":
        path = source.with_name("regression.mjs")
        path.write_text(test)
        assert b"is above" in subprocess.run(["node", path], capture_output=True).stdout
        source.write_text(SOURCES["js"].replace("a[0] * q[i]", "p[0] * q[i]"))
        assert subprocess.run(["node", path], capture_output=True).returncode == 0
