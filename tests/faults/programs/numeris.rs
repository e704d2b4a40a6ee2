mod plain;
use plain::*;

type Q = numeris::Quaternion<Real>;
type V = numeris::Vector3<Real>;

fn load(q: Quat) -> Q {
    let [w, x, y, z] = q.map(|part| part as Real);
    Q::new(w, x, y, z)
}

fn store(q: Q) -> Quat {
    wide([q.w, q.x, q.y, q.z])
}

fn to_euler(pitch: f64) -> f64 {
    let q = euler([0.0, pitch * DEGREE, 40.0 * DEGREE]);
    apart(euler(wide(load(q).to_euler())), q)
}

fn between(a: [Real; 3], b: [Real; 3]) -> f64 {
    miss(store(Q::rotation_between(V::from_array(a), V::from_array(b))), wide(a), wide(b))
}

fn step(dt: Real) -> f64 {
    let q = Q::from_angular_velocity(&V::from_array([1.0, 0.0, 0.0]), dt);
    apart(store(q), about_x(dt.into()))
}

fn main() {
    let (x, y) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    let v = if SINGLE { [1.0, 2.0, 3.0] } else { [1.0, 3.0, 5.0] };
    confirm("euler_at_pole", to_euler(60.0), to_euler(90.0).min(to_euler(-90.0)));
    confirm("opposite_vectors", between(x, y), between(v, v.map(|part| -part)));
    if !SINGLE {
        let a = [-0.49424790509992084, -0.7048073795561598, -0.5088865944663098];
        let b = [0.49424790509991684, 0.7048073795561665, 0.5088865944663052];
        confirm("noisy_axis", between(x, y), between(a, b));
    }
    confirm("negative_step", step(1.0), step(-1.0));
    if SINGLE {
        confirm("close_vectors", between(x, y), between(x, [1.0, 3e-4, 0.0]));
    }
    let angle = |turn: f64| past_pi(load(about_x(turn * DEGREE)).to_axis_angle().1);
    confirm("angle_past_pi", angle(90.0), angle(270.0));
}
