//| summary = "Quaternion and UnitQuaternion of the nalgebra crate"
//| precisions = ["float64", "float32"]
//| version = "0.35.0"
//| features = ["std"]
use nalgebra::{Rotation3, Unit};
use rotcheck::{layout, Adapter, Precision};

#[cfg(feature = "float32")]
type Real = f32;
#[cfg(not(feature = "float32"))]
type Real = f64;
type Q = nalgebra::Quaternion<Real>;
type U = nalgebra::UnitQuaternion<Real>;
type V = nalgebra::Vector3<Real>;
type M = nalgebra::Matrix3<Real>;
type R = Rotation3<Real>;
type Pose = nalgebra::Isometry3<Real>;

layout!(Q, [Real; 4], Q::from, |q| q.coords.into());
// Unchecked, so that each method sees the very numbers that rotcheck sent.
layout!(U, Q, U::new_unchecked, U::into_inner);
layout!(Unit<V>, V, Unit::new_unchecked, Unit::into_inner);
layout!(R, M, R::from_matrix_unchecked, R::into_inner);
layout!(V, [Real; 3], V::from, V::into);
layout!(M, [[Real; 3]; 3], M::from, M::into);
layout!(Pose, (U, V), |(q, t)| Pose::from_parts(t.into(), q), |p| (p.rotation, p.translation.vector));

fn adapter() -> Adapter {
    let mut adapter = Adapter::new("nalgebra", Real::PRECISION);
    adapter.version(env!("CARGO_PKG_VERSION"));
    adapter.convention("quat_order", "xyzw");
    adapter.convention("matrix_order", "column-major");
    adapter.operation("identity@UnitQuaternion::identity", U::identity);
    adapter.operation("multiply@Quaternion::mul", |a: Q, b: Q| a * b);
    adapter.operation("scale@Quaternion::mul", |q: Q, k: Real| q * k);
    adapter.operation("conjugate@Quaternion::conjugate", |q: Q| q.conjugate());
    adapter.operation("inverse@Quaternion::try_inverse", |q: Q| {
        q.try_inverse().expect("try_inverse gave None")
    });
    adapter.operation("inverse@UnitQuaternion::inverse", |q: U| q.inverse());
    adapter.operation("norm@Quaternion::norm", |q: Q| q.norm());
    adapter.operation("normalize@Quaternion::normalize", |q: Q| q.normalize());
    adapter.operation("normalize@UnitQuaternion::new_normalize", |q: Q| U::new_normalize(q));
    adapter.operation("rotate_vector@UnitQuaternion::mul", |q: U, v: V| q * v);
    adapter.operation("angle_between@UnitQuaternion::angle_to", |a: U, b: U| a.angle_to(&b));
    adapter.operation("quat_to_matrix@UnitQuaternion::to_rotation_matrix", U::to_rotation_matrix);
    adapter.operation("matrix_to_quat@UnitQuaternion::from_rotation_matrix", |m: R| {
        U::from_rotation_matrix(&m)
    });
    adapter.operation("quat_to_euler@UnitQuaternion::euler_angles", |q: U| q.euler_angles());
    adapter.operation("euler_to_quat@UnitQuaternion::from_euler_angles", U::from_euler_angles);
    // None is the documented way to say that there is no turn, so that any axis will do.
    adapter.operation("quat_to_axis_angle@UnitQuaternion::axis_angle", |q: U| {
        q.axis_angle().unwrap_or((V::x_axis(), 0.0))
    });
    adapter.operation("axis_angle_to_quat@UnitQuaternion::from_axis_angle", |n: Unit<V>, turn: Real| {
        U::from_axis_angle(&n, turn)
    });
    adapter.operation("quat_to_rotvec@UnitQuaternion::scaled_axis", |q: U| q.scaled_axis());
    adapter.operation("rotvec_to_quat@UnitQuaternion::from_scaled_axis", |v: V| {
        U::from_scaled_axis(v)
    });
    adapter.operation("slerp@UnitQuaternion::slerp", |a: U, b: U, t: Real| a.slerp(&b, t));
    adapter.operation("nlerp@UnitQuaternion::nlerp", |a: U, b: U, t: Real| a.nlerp(&b, t));
    adapter.operation("power@UnitQuaternion::powf", |q: U, t: Real| q.powf(t));
    adapter.operation("power@Quaternion::powf", |q: Q, t: Real| q.powf(t));
    adapter.operation("nearest_rotation@UnitQuaternion::from_matrix", |m: M| U::from_matrix(&m));
    adapter.operation("rotation_between@UnitQuaternion::rotation_between", |a: V, b: V| {
        U::rotation_between(&a, &b).expect("rotation_between gave None")
    });
    adapter.operation("unrotate_vector@UnitQuaternion::inverse_transform_vector", |q: U, v: V| {
        q.inverse_transform_vector(&v)
    });
    adapter.operation("dot@Quaternion::dot", |a: Q, b: Q| a.dot(&b));
    adapter.operation("quat_exp@Quaternion::exp", |q: Q| q.exp());
    adapter.operation("quat_log@Quaternion::ln", |q: Q| q.ln());
    adapter.operation("quat_log@UnitQuaternion::ln", |q: U| q.ln());
    adapter.operation("matrix_to_rotvec@Rotation3::scaled_axis", |m: R| m.scaled_axis());
    adapter.operation("rotvec_to_matrix@Rotation3::new", |v: V| R::new(v));
    // The docs give None the same meaning here.
    adapter.operation("matrix_to_axis_angle@Rotation3::axis_angle", |m: R| {
        m.axis_angle().unwrap_or((V::x_axis(), 0.0))
    });
    adapter.operation("axis_angle_to_matrix@Rotation3::from_axis_angle", |n: Unit<V>, turn: Real| {
        R::from_axis_angle(&n, turn)
    });
    adapter.operation("matrix_to_euler@Rotation3::euler_angles", |m: R| m.euler_angles());
    adapter.operation("euler_to_matrix@Rotation3::from_euler_angles", R::from_euler_angles);
    // look_at_lh and look_at_rh only invert it.
    adapter.operation("look_at@UnitQuaternion::face_towards", |to: V, up: V| {
        U::face_towards(&to, &up)
    });
    adapter.operation("vector_angle@Vector3::angle", |a: V, b: V| a.angle(&b));
    // The docs define it by rotation_to(b) * a == b.
    adapter
        .operation("difference@UnitQuaternion::rotation_to", |a: U, b: U| a.rotation_to(&b))
        .convention("difference_formula", "b-times-inverse-a");
    adapter.operation("pose_multiply@Isometry3::mul", |a: Pose, b: Pose| a * b);
    adapter.operation("pose_inverse@Isometry3::inverse", |pose: Pose| pose.inverse());
    adapter.operation("pose_apply@Isometry3::transform_point", |pose: Pose, point: V| {
        pose.transform_point(&point.into()).coords
    });

    // euler_angles_ordered asks for three orthogonal axes, and has no inverse.
    for name in ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"] {
        let axes = [0, 1, 2].map(|i| V::ith_axis((name.as_bytes()[i] - b'X').into()));
        for (sequence, extrinsic) in [(name.to_string(), false), (name.to_lowercase(), true)] {
            let key = format!("quat_to_euler.{sequence}@Rotation3::euler_angles_ordered");
            adapter.operation(&key, move |q: U| {
                q.to_rotation_matrix().euler_angles_ordered(axes, extrinsic).0
            });
            let key = format!("matrix_to_euler.{sequence}@Rotation3::euler_angles_ordered");
            adapter.operation(&key, move |m: R| m.euler_angles_ordered(axes, extrinsic).0);
        }
    }

    adapter.declare(
        "unit_input",
        "these are methods of UnitQuaternion, which the docs define to have norm 1",
        &[
            "inverse@UnitQuaternion::inverse",
            "rotate_vector",
            "angle_between",
            "quat_to_matrix",
            "quat_to_euler",
            "quat_to_axis_angle",
            "quat_to_rotvec",
            "slerp",
            "unrotate_vector",
            "quat_log@UnitQuaternion::ln",
            "difference",
        ],
    );
    adapter.declare(
        "unit_input",
        "the rotation of an Isometry3 is a UnitQuaternion",
        &["pose_multiply", "pose_inverse", "pose_apply"],
    );
    adapter.declare("not_parallel", "the docs of face_towards rule that out", &["look_at"]);
    adapter.declare(
        "long_path",
        "the docs define nlerp as lerp, a plain weighted sum of the components, normalised",
        &["nlerp"],
    );
    adapter.declare(
        "long_path",
        "the docs of Quaternion::powf raise the quaternion itself, which differs for q and -q",
        &["power@Quaternion::powf"],
    );
    adapter.declare(
        "refuses_opposite",
        "the docs of rotation_between promise None for opposite vectors",
        &["rotation_between"],
    );
    adapter
}

fn main() {
    rotcheck::serve(adapter);
}
