import { Euler, Matrix4, Quaternion, Vector3, Vector4 } from "three";

import { apart, confirm, degree, distance, euler, inPlane, missFromX, skew } from "./plain.mjs";

const aboutZ = (angle) => new Quaternion(...euler(0, 0, angle));
const axisAndAngle = (q) => new Vector4().setAxisAngleFromQuaternion(q);

function undone(angle) {
  const q = aboutZ(angle * degree);
  return axisAndAngle(q.multiply(q.clone().conjugate())).w;
}

function rotationVector(angle) {
  const { x, y, z, w } = axisAndAngle(aboutZ(angle));
  return distance([x * w, y * w, z * w], [0, 0, angle]);
}

function toEuler(gap) {
  const q = euler(90 * degree, 90 * degree - gap, 0);
  const { x, y, z } = new Euler().setFromQuaternion(new Quaternion(...q), "ZYX");
  return apart(euler(x, y, z), q);
}

function tripled(angle) {
  return apart(new Quaternion().slerp(aboutZ(angle), 3).toArray(), euler(0, 0, 3 * angle));
}

function fromUnitVectors(angle) {
  const to = inPlane(angle);
  const q = new Quaternion().setFromUnitVectors(new Vector3(1, 0, 0), new Vector3(...to));
  return missFromX(q.toArray(), to);
}

function matrixAngle(angle) {
  const { w } = new Vector4().setAxisAngleFromRotationMatrix(new Matrix4().makeRotationZ(angle));
  return Math.abs(w - angle);
}

const up = new Vector3(3, 5, 7);
const aimed = (to) => skew(new Matrix4().lookAt(new Vector3(), to, up).elements);

const excess = (angle) => Math.max(axisAndAngle(aboutZ(angle * degree)).w - Math.PI, 0);

confirm("axis_angle_nan", undone(0), undone(5));
confirm("small_angle_axis", rotationVector(1), rotationVector(1e-4));
confirm("matrix_small_angle", matrixAngle(1), matrixAngle(1e-3));
confirm("matrix_half_turn", matrixAngle(1), matrixAngle(Math.PI - 1e-3));
confirm("look_at_noise", aimed(new Vector3(1, 0, 0)), aimed(up));
confirm("early_lock", toEuler(0.5), toEuler(4e-4));
confirm("linear_extrapolation", tripled(0.5), tripled(0.06));
confirm("nearly_opposite", fromUnitVectors(1), fromUnitVectors(Math.PI - 1e-4));
confirm("angle_past_pi", excess(90), excess(270));
