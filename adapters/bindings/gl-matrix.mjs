//| summary = "quat of gl-matrix"
//| precisions = ["float32", "float64"]
//| version = "3.4.4"
import { createRequire } from "node:module";

import { glMatrix, mat3, mat4, quat, vec3, vec4 } from "gl-matrix";

import { Adapter, into, layout, scalar } from "./rotcheck.mjs";

const precision = new URL(import.meta.url).searchParams.get("precision") ?? "float32";
glMatrix.setMatrixArrayType(precision === "float32" ? Float32Array : Float64Array);

const Q = layout(4, quat.clone);
const V = layout(3, vec3.clone);
const M = layout(9, mat3.clone);
// The same rotations, in homogeneous form.
const V4 = layout(3, (v) => vec4.fromValues(...v, 0), (v) => v.slice(0, 3));
const M4 = layout(
  9,
  (m) => mat4.clone([...m.slice(0, 3), 0, ...m.slice(3, 6), 0, ...m.slice(6), 0, 0, 0, 0, 1]),
  (m) => mat3.fromMat4(mat3.create(), m),
);
const out = quat.create;

const adapter = new Adapter("gl-matrix", {
  precision,
  version: createRequire(import.meta.url)("gl-matrix/package.json").version,
  origin: import.meta.resolve?.("gl-matrix"),
  quat_order: "xyzw",
  matrix_order: "column-major",
});
adapter.operation("identity@quat.identity", [], Q, () => quat.identity(out()));
adapter.operation("rot_x@quat.rotateX", [scalar], Q, (a) => quat.rotateX(out(), quat.create(), a));
adapter.operation("rot_y@quat.rotateY", [scalar], Q, (a) => quat.rotateY(out(), quat.create(), a));
adapter.operation("rot_z@quat.rotateZ", [scalar], Q, (a) => quat.rotateZ(out(), quat.create(), a));
adapter.operation("multiply@quat.multiply", [Q, Q], into(Q), (a, b, to) =>
  quat.multiply(to, a, b),
);
adapter.operation("scale@quat.scale", [Q, scalar], into(Q), (q, k, to) => quat.scale(to, q, k));
adapter.operation("conjugate@quat.conjugate", [Q], into(Q), (q, to) => quat.conjugate(to, q));
adapter.operation("inverse@quat.invert", [Q], into(Q), (q, to) => quat.invert(to, q));
adapter.operation("norm@quat.length", [Q], scalar, (q) => quat.length(q));
adapter.operation("normalize@quat.normalize", [Q], into(Q), (q, to) => quat.normalize(to, q));
adapter.operation("rotate_vector@vec3.transformQuat", [Q, V], into(V), (q, v, to) =>
  vec3.transformQuat(to, v, q),
);
adapter.operation("rotate_vector@vec4.transformQuat", [Q, V4], into(V4), (q, v, to) =>
  vec4.transformQuat(to, v, q),
);
adapter.operation("angle_between@quat.getAngle", [Q, Q], scalar, (a, b) => quat.getAngle(a, b));
adapter.operation("quat_to_matrix@mat3.fromQuat", [Q], M, (q) => mat3.fromQuat(mat3.create(), q));
adapter.operation("quat_to_matrix@mat4.fromQuat", [Q], M4, (q) => mat4.fromQuat(mat4.create(), q));
adapter.operation("quat_to_matrix@mat4.fromRotationTranslation", [Q], M4, (q) =>
  mat4.fromRotationTranslation(mat4.create(), q, [0, 0, 0]),
);
adapter.operation("matrix_to_quat@quat.fromMat3", [M], Q, (m) => quat.fromMat3(out(), m));
adapter.operation("matrix_to_quat@mat4.getRotation", [M4], Q, (m) => mat4.getRotation(out(), m));
adapter.operation("quat_to_axis_angle@quat.getAxisAngle", [Q], [V, scalar], (q) => {
  const axis = vec3.create();
  return [axis, quat.getAxisAngle(axis, q)];
});
adapter.operation("axis_angle_to_quat@quat.setAxisAngle", [V, scalar], Q, (axis, angle) =>
  quat.setAxisAngle(out(), axis, angle),
);
// lerp is left out: it does not normalise.
adapter.operation("slerp@quat.slerp", [Q, Q, scalar], into(Q), (a, b, t, to) =>
  quat.slerp(to, a, b, t),
);
adapter.operation("rotation_between@quat.rotationTo", [V, V], Q, (a, b) =>
  quat.rotationTo(out(), a, b),
);
adapter.operation("power@quat.pow", [Q, scalar], into(Q), (q, t, to) => quat.pow(to, q, t));
adapter.operation("dot@quat.dot", [Q, Q], scalar, (a, b) => quat.dot(a, b));
adapter.operation("vector_angle@vec3.angle", [V, V], scalar, (a, b) => vec3.angle(a, b));
adapter.operation("quat_exp@quat.exp", [Q], into(Q), (q, to) => quat.exp(to, q));
adapter.operation("quat_log@quat.ln", [Q], into(Q), (q, to) => quat.ln(to, q));
adapter.operation("axis_angle_to_matrix@mat4.fromRotation", [V, scalar], M4, (axis, angle) =>
  mat4.fromRotation(mat4.create(), angle, axis),
);
adapter.operation("decompose@mat4.decompose", [M4], [Q, V], (m) => {
  const scale = vec3.create();
  return [mat4.decompose(out(), vec3.create(), scale, m), scale];
});
adapter.operation("decompose@mat4.getRotation+getScaling", [M4], [Q, V], (m) => [
  mat4.getRotation(out(), m),
  mat4.getScaling(vec3.create(), m),
]);

const bindMatrix = (...binding) => adapter.operation(...binding, { form: "matrix" });
bindMatrix("multiply@mat3.multiply", [M, M], into(M), (a, b, to) => mat3.multiply(to, a, b));
bindMatrix("inverse@mat3.invert", [M], into(M), (m, to) => mat3.invert(to, m));
bindMatrix("rotate_vector@vec3.transformMat3", [M, V], into(V), (m, v, to) =>
  vec3.transformMat3(to, v, m),
);

// These give matrices. That of lookAt is a view matrix, which takes the world to the camera.
function bindLookAt(name, conventions) {
  const run = (to, up) => mat4.getRotation(out(), mat4[name](mat4.create(), [0, 0, 0], to, up));
  adapter.operation(`look_at@mat4.${name}`, [V, V], Q, run, { forward_axis: "-z", ...conventions });
}
bindLookAt("targetTo");
bindLookAt("lookAt", { rotation: "passive" });

// fromEuler takes degrees by axis, and names its intrinsic orders in lower case.
function bindEuler(suffix, run) {
  const degrees = { angle_unit: "degrees" };
  adapter.operation(`euler_to_quat${suffix}@quat.fromEuler`, [layout(3)], Q, run, degrees);
}
bindEuler("", (v) => quat.fromEuler(out(), ...v));
// A release without a default order has no such argument, and would ignore it.
for (const order of glMatrix.ANGLE_ORDER ? ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"] : []) {
  const [x, y, z] = [..."xyz"].map((axis) => order.indexOf(axis));
  bindEuler(`.${order.toUpperCase()}`, (v) => quat.fromEuler(out(), v[x], v[y], v[z], order));
}

adapter.declare(
  "unit_input",
  "the docs of transformQuat, getAngle and rotationTo ask for unit length",
  ["rotate_vector", "angle_between", "rotation_between"],
);
adapter.declare("unit_input", "the docs of ln speak of a unit quaternion", ["quat_log"]);
adapter.declare("angle_range", "the docs of getAxisAngle prefer 270 degrees to -90", [
  "quat_to_axis_angle",
]);
adapter.declare(
  "long_path",
  "the docs of pow define the power of the quaternion itself, which differs for q and -q",
  ["power"],
);

export default adapter;
