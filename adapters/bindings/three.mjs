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
const axisAndAngle = layout(4, undefined, (v) => v.toArray());

const adapter = new Adapter("three", {
  version: `r${REVISION}`,
  quat_order: "xyzw",
  matrix_order: "column-major",
  euler: "ZYX",
});
adapter.operation("identity", [], Q, () => new Quaternion().identity());
adapter.operation("multiply", [Q, Q], Q, (a, b) => a.multiply(b));
adapter.operation("conjugate", [Q], Q, (q) => q.conjugate());
adapter.operation("inverse", [Q], Q, (q) => q.invert());
adapter.operation("norm", [Q], scalar, (q) => q.length());
adapter.operation("normalize", [Q], Q, (q) => q.normalize());
adapter.operation("rotate_vector", [Q, V], V, (q, v) => v.applyQuaternion(q));
adapter.operation("angle_between", [Q, Q], scalar, (a, b) => a.angleTo(b));
adapter.operation("quat_to_matrix", [Q], M, (q) => new Matrix4().makeRotationFromQuaternion(q));
adapter.operation("matrix_to_quat", [M], Q, (m) => new Quaternion().setFromRotationMatrix(m));
adapter.operation("quat_to_axis_angle", [Q], axisAndAngle, (q) =>
  new Vector4().setAxisAngleFromQuaternion(q),
);
adapter.operation("axis_angle_to_quat", [V, scalar], Q, (axis, angle) =>
  new Quaternion().setFromAxisAngle(axis, angle),
);
adapter.operation("slerp", [Q, Q, scalar], Q, (a, b, t) => a.slerp(b, t));
adapter.operation("slerp_extrapolate", [Q, Q, scalar], Q, (a, b, t) => a.slerp(b, t));
adapter.operation("rotation_between", [V, V], Q, (a, b) =>
  new Quaternion().setFromUnitVectors(a, b),
);

// An Euler holds its angles by axis, whatever its order.
function bindEuler(suffix, order) {
  const [first, second, third] = order.toLowerCase();
  const [x, y, z] = [..."XYZ"].map((axis) => order.indexOf(axis));
  const E = layout(
    3,
    (v) => new Euler(v[x], v[y], v[z], order),
    (euler) => [euler[first], euler[second], euler[third]],
  );
  adapter.operation(`quat_to_euler${suffix}`, [Q], E, (q) =>
    new Euler().setFromQuaternion(q, order),
  );
  adapter.operation(`euler_to_quat${suffix}`, [E], Q, (e) => new Quaternion().setFromEuler(e));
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
  "slerp_extrapolate",
]);
adapter.declare("unit_input", "the docs of setFromUnitVectors ask for normalised directions", [
  "rotation_between",
]);

export default adapter;
