// A rotcheck adapter. Replace the example library with an import of your own, then run
//
//     rotcheck check my_adapter.mjs
//
// Unless you declare otherwise: quaternions are (w, x, y, z), matrices row-major, angles in radians.
import { Adapter, layout, scalar } from "./rotcheck.mjs";

function multiply(a, b) {
  return {
    w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
    y: a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
    z: a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
  };
}

function toMatrix({ w, x, y, z }) {
  const s = 2 / (w * w + x * x + y * y + z * z);
  return [
    1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y),
    s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x),
    s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y),
  ];
}

function fromAxisAngle([x, y, z], angle) {
  const s = Math.sin(angle / 2);
  return { w: Math.cos(angle / 2), x: x * s, y: y * s, z: z * s };
}

// Say once how each type is read from numbers and written back. Plain arrays need only a width.
const quat = layout(4, ([w, x, y, z]) => ({ w, x, y, z }), (q) => [q.w, q.x, q.y, q.z]);
const vector = layout(3);
const matrix = layout(9);

// Conventions are options, such as quat_order: "xyzw".
const adapter = new Adapter("mylib", { precision: "float64" });
adapter.operation("multiply", [quat, quat], quat, multiply);
adapter.operation("conjugate", [quat], quat, (q) => ({ w: q.w, x: -q.x, y: -q.y, z: -q.z }));
adapter.operation("quat_to_matrix", [quat], matrix, toMatrix);
adapter.operation("axis_angle_to_quat", [vector, scalar], quat, fromAxisAngle);

// To check a second function for an operation, name it:
// adapter.operation("quat_to_matrix@toMatrixFast", [quat], matrix, toMatrixFast);

// If your docs state a precondition, say so:
// adapter.declare("unit_input", "the README asks for unit quaternions", ["quat_to_matrix"]);

export default adapter;
