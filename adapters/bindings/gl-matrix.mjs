//| summary = "quat of gl-matrix"
//| precisions = ["float32", "float64"]
//| version = "3.4.4"
import { createRequire } from "node:module";

import { glMatrix, mat3, quat, vec3 } from "gl-matrix";

import { Adapter, layout, scalar } from "./rotcheck.mjs";

const precision = new URL(import.meta.url).searchParams.get("precision") ?? "float32";
glMatrix.setMatrixArrayType(precision === "float32" ? Float32Array : Float64Array);

const Q = layout(4, quat.clone);
const V = layout(3, vec3.clone);
const M = layout(9, mat3.clone);
const out = quat.create;

const adapter = new Adapter("gl-matrix", {
  precision,
  version: createRequire(import.meta.url)("gl-matrix/package.json").version,
  quat_order: "xyzw",
  matrix_order: "column-major",
});
adapter.operation("identity", [], Q, () => quat.identity(out()));
adapter.operation("rot_x", [scalar], Q, (angle) => quat.rotateX(out(), quat.create(), angle));
adapter.operation("rot_y", [scalar], Q, (angle) => quat.rotateY(out(), quat.create(), angle));
adapter.operation("rot_z", [scalar], Q, (angle) => quat.rotateZ(out(), quat.create(), angle));
adapter.operation("multiply", [Q, Q], Q, (a, b) => quat.multiply(out(), a, b));
adapter.operation("scale", [Q, scalar], Q, (q, k) => quat.scale(out(), q, k));
adapter.operation("conjugate", [Q], Q, (q) => quat.conjugate(out(), q));
adapter.operation("inverse", [Q], Q, (q) => quat.invert(out(), q));
adapter.operation("norm", [Q], scalar, quat.length);
adapter.operation("normalize", [Q], Q, (q) => quat.normalize(out(), q));
adapter.operation("rotate_vector", [Q, V], V, (q, v) => vec3.transformQuat(vec3.create(), v, q));
adapter.operation("angle_between", [Q, Q], scalar, quat.getAngle);
adapter.operation("quat_to_matrix", [Q], M, (q) => mat3.fromQuat(mat3.create(), q));
adapter.operation("matrix_to_quat", [M], Q, (m) => quat.fromMat3(out(), m));
adapter.operation("quat_to_axis_angle", [Q], [V, scalar], (q) => {
  const axis = vec3.create();
  return [axis, quat.getAxisAngle(axis, q)];
});
adapter.operation("axis_angle_to_quat", [V, scalar], Q, (axis, angle) =>
  quat.setAxisAngle(out(), axis, angle),
);
adapter.operation("slerp", [Q, Q, scalar], Q, (a, b, t) => quat.slerp(out(), a, b, t));
adapter.operation("rotation_between", [V, V], Q, (a, b) => quat.rotationTo(out(), a, b));
adapter.operation("power", [Q, scalar], Q, (q, t) => quat.pow(out(), q, t));

// fromEuler takes degrees by axis, and names its intrinsic orders in lower case.
const angles = layout(3);
const degrees = { angle_unit: "degrees" };
adapter.operation("euler_to_quat", [angles], Q, (v) => quat.fromEuler(out(), ...v), degrees);
for (const order of ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]) {
  const [x, y, z] = [..."xyz"].map((axis) => order.indexOf(axis));
  const fromEuler = (v) => quat.fromEuler(out(), v[x], v[y], v[z], order);
  adapter.operation(`euler_to_quat.${order.toUpperCase()}`, [angles], Q, fromEuler, degrees);
}

adapter.declare(
  "unit_input",
  "the docs of transformQuat, getAngle, rotationTo and pow ask for unit length",
  ["rotate_vector", "angle_between", "rotation_between", "power"],
);
adapter.declare("angle_range", "the docs of getAxisAngle prefer 270 degrees to -90", [
  "quat_to_axis_angle",
]);
adapter.declare(
  "long_path",
  "the docs of pow define the power of the quaternion itself, which differs for q and -q",
  ["power"],
);

export default adapter;
