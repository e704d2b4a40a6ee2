import { glMatrix, mat3, quat, vec3 } from "gl-matrix";

import { confirm, degree, distance, euler, inPlane, missFromX } from "./plain.mjs";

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

confirm("axis_length", axisError(1), axisError(single ? 1e-3 : 2e-6));
confirm("axis_angle_nan", undone(0), undone(single ? 50 : 5));
confirm("angle_nan", toItself(0), toItself(5));
if (single) confirm("close_rotations", angleError(1), angleError(4e-4));
confirm("close_vectors", rotationTo(1), rotationTo(1e-3));
confirm("nearly_opposite", rotationTo(1), rotationTo(Math.PI - 1e-3));
if (single) confirm("short_vectors", shortened(0), shortened(5));
confirm("needs_unit", quarterTurn(1), quarterTurn(2));
