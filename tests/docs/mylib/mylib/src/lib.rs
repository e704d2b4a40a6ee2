//! The library that the Rust guide binds.

pub struct Quat {
    pub x: f32,
    pub y: f32,
    pub z: f32,
    pub w: f32,
}

impl Quat {
    pub fn conjugate(self) -> Quat {
        Quat { x: -self.x, y: -self.y, z: -self.z, w: self.w }
    }

    pub fn from_x_degrees(angle: f32) -> Quat {
        let (x, w) = (angle.to_radians() / 2.0).sin_cos();
        Quat { x, y: 0.0, z: 0.0, w }
    }
}
