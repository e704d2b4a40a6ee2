mod plain;
use glam::EulerRot::{XYX, ZYX};
#[cfg(not(feature = "float32"))]
use glam::{dcamera as camera, DMat3 as M, DQuat as Q, DVec3 as V};
#[cfg(feature = "float32")]
use glam::{camera, Mat3 as M, Quat as Q, Vec3 as V};
use plain::*;

fn load([w, x, y, z]: Quat) -> Q {
    Q::from_array([x, y, z, w].map(|part| part as Real))
}

fn to_euler(gap: f64) -> f64 {
    let q = euler([30.0 * DEGREE, PI / 2.0 - gap, 40.0 * DEGREE]);
    let (yaw, pitch, roll) = load(q).to_euler(ZYX);
    assert_eq!((yaw, pitch, roll), M::from_quat(load(q)).to_euler(ZYX));
    apart(euler(wide([roll, pitch, yaw])), q)
}

fn arc(from: V, to: V) -> f64 {
    let (a, b) = (from.normalize(), to.normalize());
    let q = Q::from_rotation_arc(a, b);
    miss(wide([q.w, q.x, q.y, q.z]), wide(a), wide(b))
}

fn angle_between(angle: f64) -> f64 {
    (f64::from(Q::IDENTITY.angle_between(load(about_x(angle)))) - angle).abs()
}

/// Halfway from the identity to the negative of a turn about x.
fn long_length(angle: f64) -> f64 {
    f64::from(Q::IDENTITY.slerp_long(-load(about_x(angle)), 0.5).length() - 1.0).abs()
}

fn model_length(gap: Real) -> f64 {
    let to = V::new(1.0 + Real::EPSILON, 0.0, gap);
    f64::from(camera::model::look_to_quat(to, V::X, V::Z, V::Y).length() - 1.0).abs()
}

fn view(to: [Real; 3]) -> f64 {
    let (to, up) = (V::from(to).normalize(), V::new(1.0, 2.0, 3.0).normalize());
    let q = camera::rh::view::look_to_quat(to, up);
    miss(wide([q.w, q.x, q.y, q.z]), wide(to), [0.0, 0.0, -1.0])
}

/// How far a step of nothing goes.
fn standing(angle: f64) -> f64 {
    2.0 * f64::from(Q::IDENTITY.rotate_towards(load(about_x(angle)), 0.0).x).abs()
}

fn main() {
    let sideways = f64::from(camera::model::look_to_quat(V::Y, V::X, V::Z, V::Y).length() - 1.0);
    confirm("model_noise", sideways.abs(), model_length(100.0 * Real::EPSILON));
    confirm("view_noise", view([1.0, 0.0, 0.0]), beside_up(view));
    confirm("towards_jumps", standing(1.0), standing(9e-5));
    confirm("long_length", long_length(1.0), long_length(if SINGLE { 3e-3 } else { 1e-7 }));
    confirm("long_nan", long_length(1.0), long_length(0.0));
    let v = V::new(1.0, 5.0, 7.0);
    confirm("euler_beside_pole", to_euler(0.5), to_euler(if SINGLE { 1e-5 } else { 1e-14 }));
    confirm("opposite_vectors", arc(v, V::X), arc(v, -v));
    if SINGLE {
        confirm("close_rotations", angle_between(1.0), angle_between(4e-4));
        let from_x = |turn: f64| {
            let other = V::new(turn.cos() as Real, turn.sin() as Real, 0.0);
            (f64::from(V::X.angle_between(other)) - turn).abs()
        };
        confirm("close_directions", from_x(1.0), from_x(2e-4));
        confirm("arc_accuracy", arc(V::X, V::Y), arc(V::X, V::new(1.0, 3e-4, 0.0)));
    }
    let angle = |turn: f64| past_pi(load(about_x(turn * DEGREE)).to_axis_angle().1);
    confirm("angle_past_pi", angle(90.0), angle(270.0));
    let length = |turn: f64| past_pi(load(about_x(turn * DEGREE)).to_scaled_axis().length());
    confirm("rotvec_past_pi", length(90.0), length(270.0));
    let below_zero = |q: Q| f64::from(-q.to_euler(XYX).1).max(0.0);
    confirm("negative_middle", below_zero(Q::IDENTITY), below_zero(Q::from_rotation_y(1.0)));
}
