//| summary = "Quaternion and Euler of three.js"
//| precisions = ["float64"]
//| version = "0.187.0"
import { Euler, Matrix3, Matrix4, Quaternion, REVISION, Vector3, Vector4 } from "three";

import { Adapter, layout, scalar } from "./rotcheck.mjs";

const Q = layout(4, (v) => new Quaternion().fromArray(v), (q) => q.toArray());
const V = layout(3, (v) => new Vector3().fromArray(v), (v) => v.toArray());
// Rotations go through Matrix4.
const M = layout(
  9,
  (v) => new Matrix4().setFromMatrix3(new Matrix3().fromArray(v)),
  (m) => new Matrix3().setFromMatrix4(m).elements,
);
const flat = layout(4);
const axisAndAngle = layout(4, undefined, (v) => v.toArray());

const adapter = new Adapter("three", {
  version: `r${REVISION}`,
  origin: import.meta.resolve?.("three"),
  quat_order: "xyzw",
  matrix_order: "column-major",
  euler: "ZYX",
});
adapter.operation("identity@Quaternion.identity", [], Q, () => new Quaternion().identity());
adapter.operation("multiply@Quaternion.multiply", [Q, Q], Q, (a, b) => a.multiply(b));
adapter.operation("multiply@Quaternion.multiplyQuaternionsFlat", [flat, flat], flat, (a, b) =>
  Quaternion.multiplyQuaternionsFlat([], 0, a, 0, b, 0),
);
adapter.operation("conjugate@Quaternion.conjugate", [Q], Q, (q) => q.conjugate());
adapter.operation("inverse@Quaternion.invert", [Q], Q, (q) => q.invert());
adapter.operation("norm@Quaternion.length", [Q], scalar, (q) => q.length());
adapter.operation("normalize@Quaternion.normalize", [Q], Q, (q) => q.normalize());
adapter.operation("rotate_vector@Vector3.applyQuaternion", [Q, V], V, (q, v) =>
  v.applyQuaternion(q),
);
adapter.operation("angle_between@Quaternion.angleTo", [Q, Q], scalar, (a, b) => a.angleTo(b));
adapter.operation("quat_to_matrix@Matrix4.makeRotationFromQuaternion", [Q], M, (q) =>
  new Matrix4().makeRotationFromQuaternion(q),
);
adapter.operation("matrix_to_quat@Quaternion.setFromRotationMatrix", [M], Q, (m) =>
  new Quaternion().setFromRotationMatrix(m),
);
adapter.operation("quat_to_axis_angle@Vector4.setAxisAngleFromQuaternion", [Q], axisAndAngle, (q) =>
  new Vector4().setAxisAngleFromQuaternion(q),
);
adapter.operation("axis_angle_to_quat@Quaternion.setFromAxisAngle", [V, scalar], Q, (axis, angle) =>
  new Quaternion().setFromAxisAngle(axis, angle),
);
adapter.operation("rotation_between@Quaternion.setFromUnitVectors", [V, V], Q, (a, b) =>
  new Quaternion().setFromUnitVectors(a, b),
);
adapter.operation("dot@Quaternion.dot", [Q, Q], scalar, (a, b) => a.dot(b));
adapter.operation("vector_angle@Vector3.angleTo", [V, V], scalar, (a, b) => a.angleTo(b));
adapter.operation("rotate_towards@Quaternion.rotateTowards", [Q, Q, scalar], Q, (a, b, step) =>
  a.rotateTowards(b, step),
);
adapter.operation(
  "matrix_to_axis_angle@Vector4.setAxisAngleFromRotationMatrix",
  [M],
  axisAndAngle,
  (m) => new Vector4().setAxisAngleFromRotationMatrix(m),
);
adapter.operation("axis_angle_to_matrix@Matrix4.makeRotationAxis", [V, scalar], M, (axis, angle) =>
  new Matrix4().makeRotationAxis(axis, angle),
);
adapter.operation("decompose@Matrix4.decompose", [M], [Q, V], (m) => {
  const [q, scale] = [new Quaternion(), new Vector3()];
  m.decompose(new Vector3(), q, scale);
  return [q, scale];
});
// As Object3D.lookAt calls it for a camera.
adapter.operation(
  "look_at@Matrix4.lookAt",
  [V, V],
  Q,
  (to, up) => new Quaternion().setFromRotationMatrix(new Matrix4().lookAt(new Vector3(), to, up)),
  { forward_axis: "-z" },
);

const M4 = layout(16, (v) => new Matrix4().fromArray(v), (m) => m.elements);
function bindMatrix(name, inputs, output, run) {
  adapter.operation(name, inputs, output, run, { form: "matrix", matrix_size: "4x4" });
}
for (const axis of "XYZ") {
  const make = `makeRotation${axis}`;
  const name = `rot_${axis.toLowerCase()}@Matrix4.${make}`;
  bindMatrix(name, [scalar], M4, (angle) => new Matrix4()[make](angle));
}
bindMatrix("multiply@Matrix4.multiply", [M4, M4], M4, (a, b) => a.multiply(b));
bindMatrix("rotate_vector@Vector3.applyMatrix4", [M4, V], V, (m, v) => v.applyMatrix4(m));
bindMatrix("pose_multiply@Matrix4.multiply", [M4, M4], M4, (a, b) => a.multiply(b));
bindMatrix("pose_inverse@Matrix4.invert", [M4], M4, (m) => m.invert());
bindMatrix("pose_apply@Vector3.applyMatrix4", [M4, V], V, (m, v) => v.applyMatrix4(m));

// The docs of earlier releases keep t within [0, 1].
const blends = parseInt(REVISION) >= 183 ? ["slerp", "slerp_extrapolate"] : ["slerp"];
for (const name of blends) {
  adapter.operation(`${name}@Quaternion.slerp`, [Q, Q, scalar], Q, (a, b, t) => a.slerp(b, t));
  adapter.operation(`${name}@Quaternion.slerpFlat`, [flat, flat, scalar], flat, (a, b, t) => {
    const result = [];
    Quaternion.slerpFlat(result, 0, a, 0, b, 0, t);
    return result;
  });
}

// An Euler holds its angles by axis, whatever its order.
function bindEuler(suffix, order) {
  const [first, second, third] = order.toLowerCase();
  const [x, y, z] = [..."XYZ"].map((axis) => order.indexOf(axis));
  const E = layout(
    3,
    (v) => new Euler(v[x], v[y], v[z], order),
    (euler) => [euler[first], euler[second], euler[third]],
  );
  adapter.operation(`quat_to_euler${suffix}@Euler.setFromQuaternion`, [Q], E, (q) =>
    new Euler().setFromQuaternion(q, order),
  );
  adapter.operation(`euler_to_quat${suffix}@Quaternion.setFromEuler`, [E], Q, (e) =>
    new Quaternion().setFromEuler(e),
  );
  adapter.operation(`matrix_to_euler${suffix}@Euler.setFromRotationMatrix`, [M], E, (m) =>
    new Euler().setFromRotationMatrix(m, order),
  );
  adapter.operation(`euler_to_matrix${suffix}@Matrix4.makeRotationFromEuler`, [E], M, (e) =>
    new Matrix4().makeRotationFromEuler(e),
  );
}
bindEuler("", "ZYX");
for (const order of ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"]) bindEuler(`.${order}`, order);

adapter.declare("unit_input", "the docs of the Quaternion class expect normalised quaternions", [
  "inverse",
  "rotate_vector",
  "angle_between",
  "quat_to_matrix",
  "quat_to_euler",
  "quat_to_axis_angle",
  "slerp",
  "rotate_towards",
]);
adapter.declare("unit_input", "the docs of setFromUnitVectors ask for normalised directions", [
  "rotation_between",
]);

export default adapter;
