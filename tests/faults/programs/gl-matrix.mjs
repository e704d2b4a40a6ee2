import { glMatrix, mat3, mat4, quat, vec3 } from "gl-matrix";

import { confirm, degree, distance, euler, inPlane, missFromX, skew } from "./plain.mjs";

const single = process.argv[2] === "float32";
glMatrix.setMatrixArrayType(single ? Float32Array : Float64Array);
const aboutZ = (angle) => quat.clone(euler(0, 0, angle));

function axisError(angle) {
  const axis = vec3.create();
  quat.getAxisAngle(axis, aboutZ(angle));
  return distance(axis, [0, 0, 1]);
}

function undone(angle) {
  const q = aboutZ(angle * degree);
  const product = quat.multiply(quat.create(), q, quat.conjugate(quat.create(), q));
  return quat.getAxisAngle(vec3.create(), product);
}

const toItself = (angle) => quat.getAngle(aboutZ(angle * degree), aboutZ(angle * degree));
const angleError = (angle) => Math.abs(quat.getAngle(quat.create(), aboutZ(angle)) - angle);

function rotationTo(angle) {
  const to = vec3.clone(inPlane(angle));
  return missFromX(quat.rotationTo(quat.create(), [1, 0, 0], to), to);
}

// How far from a half turn, for nearly opposite vectors that are some epsilons short.
function shortened(epsilons) {
  const length = 1 - epsilons * 2 ** -23;
  const [a, b] = [vec3.fromValues(length, 0, 0), vec3.fromValues(-length, 1e-4, 0)];
  return 2 * Math.abs(quat.rotationTo(quat.create(), a, b)[3]);
}

function quarterTurn(norm) {
  const q = quat.scale(quat.create(), aboutZ(90 * degree), norm);
  return distance(mat3.fromQuat(mat3.create(), q), [0, 1, 0, -1, 0, 0, 0, 0, 1]);
}

function decomposed(angle, scale) {
  const m = mat4.fromRotationTranslationScale(mat4.create(), aboutZ(angle), [0, 0, 0], scale);
  const [q, found] = [quat.create(), vec3.create()];
  mat4.decompose(q, vec3.create(), found, m);
  const error = (q, s) => distance(mat4.fromRotationTranslationScale([], q, [0, 0, 0], s), m);
  const apart = error(mat4.getRotation(quat.create(), m), mat4.getScaling(vec3.create(), m));
  return Math.min(error(q, found), apart);
}

const lnLength = (x) => Math.abs(quat.length(quat.ln(quat.create(), [x, 0, 0, -1])) - Math.PI);

// The lesser error of the two functions, or NaN if both give it.
function aimed(measure, to, up) {
  const model = mat4.targetTo(mat4.create(), [0, 0, 0], to, up);
  const view = mat4.lookAt(mat4.create(), [0, 0, 0], to, up);
  const errors = [model, mat4.transpose(view, view)].map(measure).filter((x) => !Number.isNaN(x));
  return errors.length ? Math.min(...errors) : NaN;
}
const defect = (m) => Math.abs(quat.length(mat4.getRotation(quat.create(), m)) - 1);

const [x, y, slanted] = [[1, 0, 0], [0, 1, 0], [3, 5, 7]];
confirm("decompose_uneven", decomposed(Math.PI / 2, [2, 2, 2]), decomposed(Math.PI / 2, [2, 3, 4]));
confirm("decompose_mirror", decomposed(0, [1, 1, 1]), decomposed(0, [-1, 1, 1]));
confirm("log_negative_real", lnLength(1e-9), lnLength(0));
confirm("look_at_nan", aimed(defect, x, y), aimed(defect, y, y));
confirm("look_at_noise", aimed(skew, x, slanted), aimed(skew, slanted, slanted));
confirm("axis_length", axisError(1), axisError(single ? 1e-3 : 2e-6));
confirm("axis_angle_nan", undone(0), undone(single ? 50 : 5));
confirm("angle_nan", toItself(0), toItself(5));
if (single) confirm("close_rotations", angleError(1), angleError(4e-4));
confirm("close_vectors", rotationTo(1), rotationTo(1e-3));
confirm("nearly_opposite", rotationTo(1), rotationTo(Math.PI - 1e-3));
if (single) confirm("short_vectors", shortened(0), shortened(5));
confirm("needs_unit", quarterTurn(1), quarterTurn(2));
