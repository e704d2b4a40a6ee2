//! A rotcheck adapter. Add your crate to Cargo.toml, replace the example library, then run
//!
//!     rotcheck check my_adapter
//!
//! Unless you declare otherwise: quaternions are (w, x, y, z), matrices row-major, angles in radians.
use rotcheck::{layout, Adapter};

struct Quat {
    w: f64,
    x: f64,
    y: f64,
    z: f64,
}

impl Quat {
    fn new(w: f64, x: f64, y: f64, z: f64) -> Self {
        Self { w, x, y, z }
    }

    fn from_axis_angle([x, y, z]: [f64; 3], angle: f64) -> Self {
        let (s, c) = (angle / 2.0).sin_cos();
        Self::new(c, x * s, y * s, z * s)
    }

    fn times(&self, b: &Self) -> Self {
        let Self { w, x, y, z } = *self;
        Self::new(
            w * b.w - x * b.x - y * b.y - z * b.z,
            w * b.x + x * b.w + y * b.z - z * b.y,
            w * b.y - x * b.z + y * b.w + z * b.x,
            w * b.z + x * b.y - y * b.x + z * b.w,
        )
    }

    fn to_matrix(&self) -> [[f64; 3]; 3] {
        let Self { w, x, y, z } = *self;
        let s = 2.0 / (w * w + x * x + y * y + z * z);
        [
            [1.0 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y)],
            [s * (x * y + w * z), 1.0 - s * (x * x + z * z), s * (y * z - w * x)],
            [s * (x * z - w * y), s * (y * z + w * x), 1.0 - s * (x * x + y * y)],
        ]
    }
}

// Say once how each type is read from numbers and written back. Arrays and tuples are built in.
layout!(Quat, [f64; 4], |[w, x, y, z]| Quat::new(w, x, y, z), |q| [q.w, q.x, q.y, q.z]);

fn adapter() -> Adapter {
    let mut adapter = Adapter::new("mylib", "float64"); // "float32" for f32
    adapter.operation("multiply", |a: Quat, b: Quat| a.times(&b));
    adapter.operation("conjugate", |q: Quat| Quat::new(q.w, -q.x, -q.y, -q.z));
    adapter.operation("quat_to_matrix", |q: Quat| q.to_matrix());
    adapter.operation("axis_angle_to_quat", Quat::from_axis_angle);

    // To check a second function for an operation, name it:
    // adapter.operation("quat_to_matrix@Quat::to_matrix_fast", |q: Quat| q.to_matrix_fast());

    // If your code follows another convention, or your docs state a precondition, say so:
    // adapter.convention("angle_unit", "degrees");
    // adapter.declare("unit_input", "the README asks for unit quaternions", &["quat_to_matrix"]);
    adapter
}

fn main() {
    rotcheck::serve(adapter);
}
