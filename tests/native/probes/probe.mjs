import { Adapter, layout, scalar } from "./rotcheck.mjs";

const Q = layout(4);
const Point = layout(3, ([x, y, z]) => ({ x, y, z }), (p) => [p.x, p.y, p.z]);

process.stdout.write("starting");
setInterval(() => {}, 1000);
const options = { version: 1.2, origin: import.meta.url, quat_order: "xyzw" };
const adapter = new Adapter('pr"o\\be\tπ', options);
adapter.operation("identity", [], Q, () => [0, 0, 0, 1]);
adapter.operation("conjugate@lib::echo", [Q], Q, (q) => q);
adapter.operation("conjugate@lib::flip", [Q], Q, (q) => q.reverse());
adapter.operation("integrate", [Q, Point, scalar], Q, (q) => q, {
  rate_frame: "world",
  precision: "float32",
});
adapter.operation("norm", [Q], scalar, (q) => {
  if (q[0] < 0) throw new RangeError(`negative\nw ${"π".repeat(2000)}`);
  if (q[0] > 100) throw 7;
  return q[0];
});
adapter.operation("normalize", [Q], Q, (q) => {
  console.log("\n@rotcheck reply 1 0 0");
  return q;
});
adapter.operation("inverse", [Point], Point, (p) => p);
adapter.operation("rot_x", [scalar], [Point, scalar], (angle) => [{ x: 1, y: 2, z: 3 }, angle], {
  angle_unit: "degrees",
});
adapter.operation("identity@lib::one", [], Q, () => [0, 0, 0, -1]);
if (process.env.PROBE_BIND) adapter.operation(process.env.PROBE_BIND, [Q], Q, (q) => q);
adapter.operation("scale", [Point, scalar, scalar], Q, (p, w, k) => [k, w, p.z, p.x]);
adapter.operation("quat_to_euler.ZYZ", [Q], layout(3), (q) => [q[2], q[1], q[0]]);
adapter.operation("decompose", [layout(6), layout(36)], [layout(36), layout(6)], (v, m) => [m, v]);
adapter.declare("unit_input", 'a "reason"', ["norm", "quat_to_euler"]);
adapter.declare("any_sign", "everywhere");
adapter.declareAccuracy(1e-3, "rough", ["norm"]);
adapter.declare("in_place", "only this one", ["conjugate@lib::flip"]);
adapter.declareInputRange(-1e-7, Math.PI, "half a turn", ["rot_x"]);
if (adapter.call("conjugate@lib::echo", [1, 2, 3, 4])[0] !== 1) process.abort();

export default adapter;
