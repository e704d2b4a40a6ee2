// The library that the JavaScript guide binds.
export class Quat {
  constructor(x, y, z, w) {
    Object.assign(this, { x, y, z, w });
  }

  static fromXDegrees(angle) {
    const half = (angle * Math.PI) / 360;
    return new Quat(Math.sin(half), 0, 0, Math.cos(half));
  }
}

export function conjugateInto(out, q) {
  Object.assign(out, { x: -q.x, y: -q.y, z: -q.z, w: q.w });
}
