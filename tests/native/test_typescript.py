"""Loading TypeScript. esbuild comes from the user's cache, as the bundled libraries do."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from light_runs import judged

from rotcheck.adapters.native import js_command, kit_dir
from rotcheck.adapters.native.shipped import js_kit
from rotcheck.adapters.native.typescript import installed_compiler, uses_typescript
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import write_text
from rotcheck.reports import snippets

ADAPTER = """
import { Adapter, layout, scalar } from "./rotcheck.mjs";
const adapter = new Adapter("mine");
adapter.operation("rot_x", [scalar], layout(4), (angle) => numbers(angle));
export default adapter;
"""
LIBRARY = {
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } } // a comment',
    "lib/index.ts": """
        import { Box, Four } from "./box.js";
        import { Axis } from "@lib/axis";
        export const numbers = (x: number): Four => [new Box(x).x, Axis.Y, Axis.count, 0];
    """,
    "lib/box.ts": """
        export type Four = [number, number, number, number];
        export class Box { constructor(readonly x: number) {} }
    """,
    "lib/axis.ts": "export enum Axis { X, Y }\nexport namespace Axis { export const count = 2; }",
}


@pytest.fixture
def write(tmp_path):
    def files(texts):
        for name, text in (js_kit() | texts).items():
            write_text(tmp_path / name, text)
        return tmp_path / next(iter(texts))

    return files


@pytest.fixture
def esbuild(need, unavailable):
    need("node")
    try:
        installed_compiler()
    except UnavailableError as error:
        unavailable(str(error))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "imported"), [("mine.ts", "./lib"), ("mine.mjs", "./lib/index.ts")]
)
def test_typescript_loads_as_projects_write_it(name, imported, write, esbuild, start):
    source = write({name: f'import {{ numbers }} from "{imported}";{ADAPTER}'} | LIBRARY)
    reply = start(js_command(source)).call("rot_x", np.array([[0.5]]))
    assert reply.values.tolist() == [[0.5, 1, 2, 0]]


@pytest.mark.slow
def test_commonjs_can_require_typescript(write, esbuild, start):
    files = {
        "mine.mjs": f'import {{ numbers }} from "./bridge.cjs";{ADAPTER}',
        "bridge.cjs": 'exports.numbers = require("./four.ts").numbers;',
        "four.ts": "export const numbers = (x: number) => [x, 1, 2, 3];",
    }
    reply = start(js_command(write(files))).call("rot_x", np.array([[0.5]]))
    assert reply.values.tolist() == [[0.5, 1, 2, 3]]


@pytest.mark.slow
def test_a_syntax_error_names_its_line(write, esbuild, start):
    with pytest.raises(RotcheckError, match=r"mine\.ts:2:\d+: ERROR"):
        start(js_command(write({"mine.ts": "\nconst x: = 1;"})))


def test_plain_javascript_needs_no_compiler(write):
    text = '// import "./old.ts";\nimport "./built.js";\nimport "./mine.mjs";'
    assert not uses_typescript(write({"mine.mjs": text, "old.ts": "", "built.js": ""}))
    assert uses_typescript(write({"built.js": 'export * from "./old.js";'}).with_name("mine.mjs"))


def test_without_npm_the_error_says_what_to_do(write, cache, need, monkeypatch):
    need("node")
    node = shutil.which("node")
    monkeypatch.setattr(shutil, "which", {"node": node}.get)
    with pytest.raises(UnavailableError, match=r"(?s)needs esbuild.*npm is not on PATH.*network"):
        js_command(write({"mine.ts": ""}))


@pytest.mark.slow
@pytest.mark.usefixtures("esbuild")
def test_a_regression_test_imports_a_typescript_adapter(write, tmp_path):
    source = """
        import { Adapter, layout, scalar } from "./rotcheck.mjs";
        enum Part { W, X }
        const adapter = new Adapter("mine");
        const part: Part = process.env.FIXED ? Part.X : 2;
        adapter.operation("rot_x", [scalar], layout(4), (angle: number) =>
          Object.assign([Math.cos(angle / 2), 0, 0, 0], { [part]: Math.sin(angle / 2) }));
        export default adapter;
    """
    adapter = write({"mine.ts": source})
    (subject,) = judged(str(adapter), only="rot_x/accuracy/general", effort="quick").subjects
    write({"a.test.mjs": snippets.for_check("js", subject, subject.checks[0])})
    loader = (kit_dir("js") / "register.mjs").as_uri()
    command = "node", "--import", loader, "--test", tmp_path / "a.test.mjs"
    for fixed, code in (("", 1), ("yes", 0)):
        variables = os.environ | {"FIXED": fixed}
        done = subprocess.run(command, cwd=installed_compiler(), env=variables, capture_output=True)
        assert done.returncode == code, done.stdout
