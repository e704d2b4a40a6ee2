mod plain;
use plain::*;

type U = nalgebra::UnitQuaternion<Real>;
type V = nalgebra::Vector3<Real>;
type M = nalgebra::Matrix3<Real>;
type Q = nalgebra::Quaternion<Real>;
type R = nalgebra::Rotation3<Real>;

fn load(q: Quat) -> U {
    let [w, x, y, z] = q.map(|part| part as Real);
    U::new_unchecked(nalgebra::Quaternion::new(w, x, y, z))
}

fn store(q: U) -> Quat {
    wide([q.w, q.i, q.j, q.k])
}

fn euler_angles(pitch: f64) -> f64 {
    let q = euler([0.0, pitch * DEGREE, 20.0 * DEGREE]);
    apart(euler(wide(load(q).euler_angles())), q)
}

fn ordered(q: Quat) -> f64 {
    let axes = [V::x_axis(), V::y_axis(), V::z_axis()];
    let (angles, _) = load(q).to_rotation_matrix().euler_angles_ordered(axes, false);
    // Rx(a) Ry(b) Rz(c) is the inverse of Rz(-c) Ry(-b) Rx(-a).
    let [w, x, y, z] = euler(wide(angles).map(|angle| -angle));
    apart([w, -x, -y, -z], q)
}

fn from_diagonal(diagonal: V, right: Quat) -> f64 {
    apart(store(U::from_matrix(&M::from_diagonal(&diagonal))), right)
}

/// 0 once the call returns. NaN stands for no answer in two seconds, a million times the usual.
fn returns(m: M) -> f64 {
    let (done, wait) = std::sync::mpsc::channel();
    std::thread::spawn(move || done.send(U::from_matrix(&m)));
    wait.recv_timeout(std::time::Duration::from_secs(2)).map_or(f64::NAN, |_| 0.0)
}

/// NaN stands for None.
fn between(a: V, b: V) -> f64 {
    let (from, to) = (wide(a.normalize()), wide(b.normalize()));
    U::rotation_between(&a, &b).map_or(f64::NAN, |q| miss(store(q), from, to))
}

fn halfway(angle: f64) -> f64 {
    apart(store(U::identity().slerp(&load(about_x(angle)), 0.5)), about_x(angle / 2.0))
}

/// The lesser error of the two functions in the angle, or NaN if both give it.
fn matrix_angle(m: M, right: f64) -> f64 {
    let turn = R::from_matrix_unchecked(m);
    let angles = [turn.scaled_axis().norm(), turn.axis_angle().map_or(0.0, |(_, angle)| angle)];
    let [first, second] = wide(angles).map(|angle| (angle - right).abs());
    first.min(second)
}

fn facing(to: [Real; 3]) -> f64 {
    let q = U::face_towards(&V::from(to), &V::new(1.0, 2.0, 3.0));
    miss(store(q), [0.0, 0.0, 1.0], wide(V::from(to).normalize()))
}

fn main() {
    let (x, y, half) = (V::x(), V::y(), 0.5_f64.sqrt());
    confirm("euler_at_pole", euler_angles(60.0), euler_angles(90.0));
    let easy = ordered(euler([0.3, 0.5, 0.7]));
    confirm("ordered_sign", easy, ordered([0.5; 4]));
    let rounded_up = if SINGLE { half + 5e-8 } else { half };
    confirm("ordered_nan", easy, ordered([rounded_up, 0.0, rounded_up, 0.0]));
    confirm(
        "stuck_on_half_turn",
        from_diagonal(V::new(1.0, -1.0, -1.0), about_x(PI)),
        from_diagonal(V::new(-1.0, 1.0, -1.0), [0.0, 0.0, 1.0, 0.0]),
    );
    let gap = if SINGLE { 1e-4 } else { 1e-8 };
    confirm("none_short_of_opposite", between(x, y), between(x, V::new(-1.0, gap, 0.0)));
    let v = if SINGLE { V::new(1.0, 2.0, 3.0) } else { V::new(1.0, 3.0, 5.0) };
    let nudge = V::new(0.0, if SINGLE { 5e-3 } else { 4e-15 }, 0.0);
    confirm("nearly_opposite", between(v, x), between(v, nudge - v));
    if SINGLE {
        confirm("close_vectors", between(x, y), between(x, V::new(1.0, 3e-4, 0.0)));
        let from_x = |turn: f64| {
            let other = V::new(turn.cos() as Real, turn.sin() as Real, 0.0);
            (f64::from(x.angle(&other)) - turn).abs()
        };
        confirm("close_directions", from_x(1.0), from_x(2e-4));
        confirm("slerp_close", halfway(1.0), halfway(4e-4));
    }
    let blend = |end: Quat| f64::from(U::identity().nlerp(&load(end), 0.5).norm() - 1.0).abs();
    confirm("nlerp_nan", blend(about_x(1.0)), blend([-1.0, 0.0, 0.0, 0.0]));
    let square = |turn: f64| {
        let q = load(about_x(turn)).into_inner().powf(2.0);
        apart(store(U::new_unchecked(q)), about_x(2.0 * turn))
    };
    confirm("power_nan", square(1.0), square(0.0));
    if SINGLE {
        confirm("power_small_angle", square(1.0), square(4e-4));
    }
    let turn = load(about_x(1.0));
    let from_half = |ln: Q| f64::from(ln.i - 0.5).abs();
    confirm("unit_ln_doubled", from_half(turn.into_inner().ln()), from_half(turn.ln()));
    confirm("ln_nan", from_half(turn.into_inner().ln()), from_half(Q::identity().ln()));
    let exp = |x: Real| (f64::from(Q::new(1.0, x, 0.0, 0.0).exp().norm()) - 1_f64.exp()).abs();
    confirm("exp_real", exp(1e-3), exp(0.0));
    let plain = matrix_angle(turn.to_rotation_matrix().into_inner(), 1.0);
    confirm("half_turn_axis", plain, matrix_angle(M::from_diagonal(&V::new(1.0, -1.0, -1.0)), PI));
    if SINGLE {
        let slight = load(about_x(2e-4));
        let error = matrix_angle(slight.to_rotation_matrix().into_inner(), 2e-4);
        confirm("matrix_small_angle", plain, error);
        let error = f64::from(load(about_x(4e-4)).into_inner().ln().i - 2e-4).abs();
        confirm("ln_small_angle", from_half(turn.into_inner().ln()), error);
    }
    let mut noisy = M::identity();
    noisy.m11 += 4.0 * Real::EPSILON;
    noisy.m32 += 4.0 * Real::EPSILON;
    confirm("matrix_angle_nan", plain, matrix_angle(noisy, 0.0));
    confirm("look_at_noise", facing([1.0, 0.0, 0.0]), beside_up(facing));
    let roll = |q: Quat| f64::from(load(q).euler_angles().0.abs());
    confirm("roll_at_lock", roll(about_x(0.0)), roll([0.5, 0.5, 0.5, -0.5]));
    if !SINGLE {
        let half_turn = M::new(
            -0.999999999999925, 0.0, -0.0,
            0.0, -0.3846153846152848, 0.9230769230768731,
            0.0, 0.923076923076923, 0.3846153846153848,
        );
        confirm("endless_iteration", returns(M::identity()), returns(half_turn));
    }
}
