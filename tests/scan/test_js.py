"""Whole scans of small JavaScript and TypeScript modules."""

import json
import subprocess
import sys

import pytest

from rotcheck import scanning
from rotcheck.adapters.native.typescript import installed_compiler
from rotcheck.adapters.scanning.model import Target
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import write_text
from rotcheck.suites.scanning.survey import Wishes

PRODUCT = """
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
    aw * bw - ax * bx - ay * by - az * bz,
"""
ROWS = """
    [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
    [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
    [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
"""
HELPERS = f"""
export function quatMultiply([ax, ay, az, aw], [bx, by, bz, bw]) {{
  return [{PRODUCT}];
}}
export const quatToMatrix = ([x, y, z, w]) => [{ROWS}];
export function rotateVector(v, quat) {{
  const [x, y, z] = quatToMatrix(quat).map((row) => row[0] * v.x + row[1] * v.y + row[2] * v.z);
  return {{ x, y, z }};
}}
export function quatToAxisAngle([x, y, z, w]) {{
  const s = Math.hypot(x, y, z);
  return {{ angle: 2 * Math.atan2(s, w), axis: [x / s, y / s, z / s] }};
}}
export function sendToRobot(q) {{ process.exit(1); }}
"""
CLASSES = {
    "quat.ts": f"""
        import {{ Vec3 }} from "./vec3";
        export enum Order {{ XYZ, ZYX, YXZ }}
        export default class Quat {{
          constructor(public x = 0, public y = 0, public z = 0, public w = 1) {{}}
          get length(): number {{ return Math.hypot(this.x, this.y, this.z, this.w); }}
          multiply(other: Readonly<Quat>): this {{
            const {{ x: ax, y: ay, z: az, w: aw }} = this, {{ x: bx, y: by, z: bz, w: bw }} = other;
            [this.x, this.y, this.z, this.w] = [{PRODUCT}];
            return this;
          }}
          conjugate(): void {{ this.x *= -1; this.y *= -1; this.z *= -1; }}
          static fromAxisAngle(angle: number, axis: Vec3): Quat {{
            const v = axis.times(Math.sin(angle / 2));
            return new Quat(v.x, v.y, v.z, Math.cos(angle / 2));
          }}
          setFromEuler(angles: Vec3, order: Order = Order.XYZ): Quat {{
            Object.assign(this, new Quat());
            for (const name of Order[order].toLowerCase()) {{
              const axis = Object.assign(new Vec3(0, 0, 0), {{ [name]: 1 }});
              this.multiply(Quat.fromAxisAngle(angles[name], axis));
            }}
            return this;
          }}
          inverted() {{
            const k = this.length ** -2;
            return {{ w: k * this.w, x: -k * this.x, y: -k * this.y, z: -k * this.z }};
          }}
          private invert(): void {{ this.conjugate(); }}
        }}
    """,
    "vec3.ts": """
        export class Vec3 {
          constructor(public x: number, public y: number, public z: number) {}
          times(k: number) { return new Vec3(k * this.x, k * this.y, k * this.z); }
        }
    """,
}
PACKAGE = {
    "node_modules/turns/package.json": '{ "name": "turns", "main": "lib/main" }',
    "node_modules/turns/lib/main.js": f"""
        const shared = new Float32Array(4);
        module.exports = {{
          quat: {{
            create: () => new Float32Array([0, 0, 0, 1]),
            multiply(out, a, b) {{
              const [ax, ay, az, aw] = a, [bx, by, bz, bw] = b;
              out.set([{PRODUCT}]);
              return out;
            }},
            conjugate(q, dest) {{
              for (let i = 0; i < 4; i++) dest[i] = i < 3 ? -q[i] : q[i];
            }},
            normalize(q) {{
              shared.set(q.map((n) => n / Math.hypot(...q)));
              return shared;
            }},
          }},
        }};
    """,
}


@pytest.fixture
def project(tmp_path, monkeypatch, need):
    need("node")
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            write_text(tmp_path / name, text)

    return write


@pytest.fixture
def compiler(unavailable):
    try:
        installed_compiler()
    except UnavailableError as error:
        unavailable(str(error))


def scanned(*names, output):
    """What was identified, by function, and the adapter's text."""
    found = scanning.scan(Target(names, timeout=30), Wishes(), output, lambda *_: None).scan
    return {row.function: row for row in found.identified}, output.read_text()


def operations(rows):
    return {name: row.operation.partition(".")[0] for name, row in rows.items()}


def run(*arguments):
    """The exit code and the one subject of the results."""
    options = ["--effort", "quick", "-j", "1", "--seed", "1", "--timeout", "30", "--json", "-"]
    command = [sys.executable, "-m", "rotcheck", *arguments, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    return done.returncode, json.loads(done.stdout)["subjects"][0]


def faults(adapter):
    """The operations whose general input fails under `rotcheck check`."""
    _, subject = run("check", str(adapter), "--only", "*/accuracy/general")
    assert subject["checks"]
    return {
        check["id"].partition("/")[0] for check in subject["checks"] if check["status"] == "fail"
    }


def test_helpers_on_arrays_and_plain_objects(project, tmp_path):
    project({"geometry.mjs": HELPERS})
    rows, text = scanned("geometry.mjs", output=tmp_path / "test" / "adapter.mjs")
    assert operations(rows) == {
        "quatMultiply": "multiply",
        "quatToMatrix": "quat_to_matrix",
        "rotateVector": "rotate_vector",
        "quatToAxisAngle": "quat_to_axis_angle",
    }
    assert rows["quatMultiply"].conventions == {"quat_order": "xyzw"}
    assert 'from "../geometry.mjs";' in text
    assert "(q, v) => rotateVector(v, q)" in text


@pytest.mark.slow
def test_the_written_adapter_gives_the_results_of_the_scan(project):
    mistyped = HELPERS.replace("2 * (y * z + w * x)", "2 * (y * z - w * x)")
    project({"geometry.mjs": mistyped})
    only = ["--only", "multiply/accuracy/*", "--only", "quat_to_matrix/accuracy/general"]
    code, first = run("scan", "geometry.mjs", "--output", "adapter.mjs", *only)
    again, second = run("check", "adapter.mjs", *only)
    statuses = [{c["id"]: c["status"] for c in each["checks"]} for each in (first, second)]
    assert code == again == 1
    assert statuses[0] == statuses[1]
    assert statuses[0]["quat_to_matrix/accuracy/general"] == "fail"
    assert statuses[0]["multiply/accuracy/general"] == "pass"


@pytest.mark.slow
def test_a_typescript_class_with_a_vector_from_another_file(project, tmp_path, compiler):
    project(CLASSES)
    rows, text = scanned("quat.ts", output=tmp_path / "adapter.mjs")
    assert operations(rows) == {
        "Quat": "identity",
        "Quat.length": "norm",
        "Quat.inverted": "inverse",
        "Quat.multiply": "multiply",
        "Quat.conjugate": "conjugate",
        "Quat.fromAxisAngle": "axis_angle_to_quat",
        "Quat.setFromEuler": "euler_to_quat",
    }
    assert set(rows["Quat.setFromEuler"].sequences) == {"XYZ", "ZYX", "YXZ"}
    assert "ZYX: Order.ZYX" in text
    assert "(v) => new Quat(...v), (q) => [q.x, q.y, q.z, q.w]" in text
    assert rows["Quat.multiply"].conventions == {"quat_order": "xyzw"}
    assert not faults("adapter.mjs")


@pytest.mark.slow
def test_the_guards_let_the_compiler_and_the_tracer_work(project, compiler):
    source = """
        export function quatNormalize(q: number[]): number[] {
          const length = Math.hypot(...q);
          if (Math.abs(length - 1) < 0.01) {
            return [...q];
          }
          return q.map((n) => n / length);
        }
    """
    project({"quat.ts": source})
    code, subject = run("scan", "quat.ts", "--only", "normalize/accuracy/*")
    assert code == 1
    assert [each["location"]["function"] for each in subject["findings"]] == ["quatNormalize"]


@pytest.mark.slow
def test_an_installed_commonjs_package_with_output_arguments(project, tmp_path):
    project(PACKAGE)
    rows, text = scanned("turns", output=tmp_path / "adapter.mjs")
    assert operations(rows).items() >= {
        ("quat.multiply", "multiply"),
        ("quat.conjugate", "conjugate"),
        ("quat.normalize", "normalize"),
    }
    assert 'from "turns";' in text
    assert 'precision: "float32"' in text
    assert text.count("into(Q)") == 2
    assert not faults("adapter.mjs")


@pytest.mark.slow
def test_helpers_that_take_the_classes_of_a_package(project, tmp_path):
    helpers = """
        import { Quaternion } from "spin";
        export const layout = (quat) => quat.conjugated();
        export function quatInverse(q) { return q.conjugated().over(q.squared()); }
    """
    spin = """
        export class Quaternion {
          #v;
          constructor(v = [1, 0, 0, 0]) { this.#v = [...v]; }
          toArray() { return [...this.#v]; }
          squared() { return Math.hypot(...this.#v) ** 2; }
          over(k) { return new Quaternion(this.#v.map((n) => n / k)); }
          conjugated() { return new Quaternion(this.#v.map((n, i) => (i ? -n : n))); }
        }
    """
    manifest = '{ "name": "spin", "type": "module", "exports": "./spin.js" }'
    project({"node_modules/spin/package.json": manifest, "node_modules/spin/spin.js": spin})
    project({"rotation.mjs": helpers})
    rows, text = scanned("rotation.mjs", output=tmp_path / "adapter.mjs")
    assert operations(rows) == {"layout": "conjugate", "quatInverse": "inverse"}
    assert 'import { Quaternion } from "spin";' in text
    assert not faults("adapter.mjs")


@pytest.mark.slow
def test_files_with_the_same_names_and_imports_without_endings(project, tmp_path, compiler):
    quat = """
        import { quatMultiply } from "./base";
        export const multiply = (a, b) => quatMultiply(a, b);
    """
    mat3 = """
        export const multiply = (a, b) =>
          a.map((row) => [0, 1, 2].map((j) => row.reduce((s, n, k) => s + n * b[k][j], 0)));
    """
    manifest = '{ "type": "module" }'
    project({"package.json": manifest, "quat.js": quat, "base.js": HELPERS, "mat3.js": mat3})
    with pytest.raises(RotcheckError, match=r"only a bundler can follow.*adapter\.mts"):
        scanned("quat.js", "mat3.js", output=tmp_path / "adapter.mjs")
    rows, _ = scanned("quat.js", "mat3.js", output=tmp_path / "adapter.mts")
    assert rows["quat.multiply"].operation == rows["mat3.multiply"].operation == "multiply"
    assert not faults("adapter.mts")


@pytest.mark.slow
def test_a_file_of_the_user_is_not_replaced_by_the_kit(project, tmp_path):
    project({"geometry.mjs": HELPERS, "rotcheck.mjs": "// mine"})
    with pytest.raises(RotcheckError, match="the kit needs the name"):
        scanned("geometry.mjs", output=tmp_path / "adapter.mjs")
    assert (tmp_path / "rotcheck.mjs").read_text() == "// mine"


@pytest.mark.slow
def test_a_constructor_function_whose_euler_angles_carry_their_order(project, tmp_path):
    source = f"""
        function Euler(x, y, z, order) {{
          Object.assign(this, {{ x, y, z, order: order || "XYZ" }});
        }}
        function Quaternion(w, x, y, z) {{
          Object.assign(this, typeof w === "object" ? w : {{ w, x, y, z }});
        }}
        Quaternion.prototype = {{
          "mul": function (w, x, y, z) {{
            var b = new Quaternion(w, x, y, z), aw = this.w, ax = this.x, ay = this.y, az = this.z;
            var bw = b.w, bx = b.x, by = b.y, bz = b.z, p = [{PRODUCT}];
            return new Quaternion(p[3], p[0], p[1], p[2]);
          }},
        }};
        Quaternion.fromEuler = function (euler) {{
          if (!["XYZ", "ZXY"].includes(euler.order)) throw new Error("unknown order");
          return [...euler.order.toLowerCase()].reduce((q, axis) => {{
            var turn = new Quaternion(Math.cos(euler[axis] / 2), 0, 0, 0);
            return q.mul(Object.assign(turn, {{ [axis]: Math.sin(euler[axis] / 2) }}));
          }}, new Quaternion(1, 0, 0, 0));
        }};
        module.exports = {{ Euler, Quaternion }};
    """
    project({"old.cjs": source})
    rows, text = scanned("old.cjs", output=tmp_path / "adapter.mjs")
    assert operations(rows) == {
        "Quaternion.mul": "multiply",
        "Quaternion.fromEuler": "euler_to_quat",
    }
    assert set(rows["Quaternion.fromEuler"].sequences) == {"XYZ", "ZXY"}
    assert "new Euler(...angles, sequence)" in text
    assert not faults("adapter.mjs")


@pytest.mark.slow
def test_a_script_that_exports_nothing_is_a_clear_error(project, tmp_path):
    project({"script.js": HELPERS.replace("export ", "")})
    with pytest.raises(RotcheckError, match=r"script\.js exports no function"):
        scanned("script.js", output=tmp_path / "adapter.mjs")
