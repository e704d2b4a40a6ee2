// Textbook formulas, to hold a library's answers against. Quaternions are x, y, z, w.
export const degree = Math.PI / 180;

// `control` is the error on an easy input, which shows that the measure itself is sound.
export const confirm = (name, control, error) => console.log(`${name} ${control} ${error}`);

export const distance = (a, b) => Math.hypot(...[...a].map((part, i) => part - b[i]));

// Rz(yaw) Ry(pitch) Rx(roll).
export function euler(...angles) {
  const [cr, cp, cy] = angles.map((angle) => Math.cos(angle / 2));
  const [sr, sp, sy] = angles.map((angle) => Math.sin(angle / 2));
  return [
    sr * cp * cy - cr * sp * sy,
    cr * sp * cy + sr * cp * sy,
    cr * cp * sy - sr * sp * cy,
    cr * cp * cy + sr * sp * sy,
  ];
}

// About the angle between two rotations, whatever their signs.
export const apart = (a, b) => 2 * Math.min(distance(a, b), distance(a, b.map((part) => -part)));

// The distance from q (1, 0, 0) q* to b.
export const missFromX = ([x, y, z, w], b) =>
  distance([w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)], b);

// The cosine between the first and third columns of a 4 by 4 matrix, which should be 0.
export const skew = (m) => Math.abs(m[0] * m[8] + m[1] * m[9] + m[2] * m[10]);

export const inPlane = (angle) => [Math.cos(angle), Math.sin(angle), 0];
