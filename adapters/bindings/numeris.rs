//| summary = "quaternions of the numeris crate"
//| precisions = ["float64", "float32"]
//| version = "0.5.15"
//| features = ["std"]
use rotcheck::{layout, Adapter, Precision};

#[cfg(feature = "float32")]
type Real = f32;
#[cfg(not(feature = "float32"))]
type Real = f64;
type Q = numeris::Quaternion<Real>;
type V = numeris::Vector3<Real>;
type M = numeris::Matrix<Real, 3, 3>;

layout!(Q, [Real; 4], |[w, x, y, z]| Q::new(w, x, y, z), |q| [q.w, q.x, q.y, q.z]);
layout!(V, [Real; 3], V::from_array, |v| [v[0], v[1], v[2]]);
layout!(M, [[Real; 3]; 3], M::new, |m| [0, 1, 2].map(|i| [0, 1, 2].map(|j| m[(i, j)])));

fn adapter() -> Adapter {
    let mut adapter = Adapter::new("numeris", Real::PRECISION);
    adapter.version(env!("CARGO_PKG_VERSION"));
    adapter.operation("identity@Quaternion::identity", Q::identity);
    adapter.operation("rot_x@Quaternion::rotx", Q::rotx);
    adapter.operation("rot_y@Quaternion::roty", Q::roty);
    adapter.operation("rot_z@Quaternion::rotz", Q::rotz);
    adapter.operation("multiply@Quaternion::mul", |a: Q, b: Q| a * b);
    adapter.operation("conjugate@Quaternion::conjugate", |q: Q| q.conjugate());
    adapter.operation("inverse@Quaternion::inverse", |q: Q| q.inverse());
    adapter.operation("norm@Quaternion::norm", |q: Q| q.norm());
    adapter.operation("normalize@Quaternion::normalize", |q: Q| q.normalize());
    adapter.operation("rotate_vector@Quaternion::mul", |q: Q, v: V| q * v);
    adapter.operation("quat_to_matrix@Quaternion::to_rotation_matrix", |q: Q| {
        q.to_rotation_matrix()
    });
    adapter.operation("matrix_to_quat@Quaternion::from_rotation_matrix", |m: M| {
        Q::from_rotation_matrix(&m)
    });
    adapter.operation("quat_to_euler@Quaternion::to_euler", |q: Q| q.to_euler());
    adapter.operation("euler_to_quat@Quaternion::from_euler", Q::from_euler);
    adapter.operation("quat_to_axis_angle@Quaternion::to_axis_angle", |q: Q| q.to_axis_angle());
    adapter.operation("axis_angle_to_quat@Quaternion::from_axis_angle", Q::from_axis_angle);
    adapter.operation("dot@Quaternion::dot", |a: Q, b: Q| a.dot(&b));
    adapter.operation("slerp@Quaternion::slerp", |a: Q, b: Q, t: Real| a.slerp(&b, t));
    adapter.operation("rotation_between@Quaternion::rotation_between", Q::rotation_between);
    adapter.operation("integrate@Quaternion::propagate", |q: Q, omega: V, dt: Real| {
        q.propagate(&omega, dt)
    });

    adapter.declare(
        "unit_input",
        "the docs of the Quaternion type introduce it as a unit quaternion",
        &["rotate_vector", "quat_to_matrix", "quat_to_euler", "slerp"],
    );
    adapter
}

fn main() {
    rotcheck::serve(adapter);
}
