//! Textbook formulas in f64, to hold a library's answers against.
#![allow(dead_code)] // each program uses only some
pub use std::f64::consts::PI;

#[cfg(feature = "float32")]
pub type Real = f32;
#[cfg(not(feature = "float32"))]
pub type Real = f64;
pub const SINGLE: bool = cfg!(feature = "float32");
pub const DEGREE: f64 = PI / 180.0;
/// w, x, y, z
pub type Quat = [f64; 4];

/// `control` is the error on an easy input, which shows that the measure itself is sound.
pub fn confirm(name: &str, control: f64, error: f64) {
    println!("{name} {control:e} {error:e}");
}

pub fn wide<const N: usize>(values: impl Into<[Real; N]>) -> [f64; N] {
    values.into().map(f64::from)
}

pub fn about_x(angle: f64) -> Quat {
    euler([angle, 0.0, 0.0])
}

/// Rz(yaw) Ry(pitch) Rx(roll), from (roll, pitch, yaw).
pub fn euler(angles: [f64; 3]) -> Quat {
    let [(sr, cr), (sp, cp), (sy, cy)] = angles.map(|angle| (angle / 2.0).sin_cos());
    [
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    ]
}

/// About the angle between two rotations, whatever their signs.
pub fn apart(a: Quat, b: Quat) -> f64 {
    let distance = |sign: f64| (0..4).map(|i| a[i] + sign * b[i]).fold(0.0, f64::hypot);
    2.0 * distance(1.0).min(distance(-1.0))
}

/// The distance from q a q* to b, relative to the length of b.
pub fn miss([w, x, y, z]: Quat, a: [f64; 3], b: [f64; 3]) -> f64 {
    let u = [x, y, z];
    let along = x * a[0] + y * a[1] + z * a[2];
    let keep = w * w - x * x - y * y - z * z;
    let off = |i: usize| {
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        keep * a[i] + 2.0 * along * u[i] + 2.0 * w * (u[j] * a[k] - u[k] * a[j]) - b[i]
    };
    (0..3).map(off).fold(0.0, f64::hypot) / b.into_iter().fold(0.0, f64::hypot)
}

/// The worst of `error` for views some epsilons from (1, 2, 3), since rounding may spare any one.
pub fn beside_up(error: impl Fn([Real; 3]) -> f64) -> f64 {
    let views = (20..40).map(|steps| [1.0, 2.0 + 2.0 * steps as Real * Real::EPSILON, 3.0]);
    views.map(error).fold(0.0, f64::max)
}

pub fn past_pi(angle: Real) -> f64 {
    (f64::from(angle).abs() - PI).max(0.0)
}
