//| summary = "Quat and DQuat of the glam crate"
//| precisions = ["float32", "float64"]
//| version = "0.34.3"
//| features = ["std", "f64"]
use glam::EulerRot::{self, *};
#[cfg(not(feature = "float32"))]
use glam::{DMat3 as M, DQuat as Q, DVec3 as V};
#[cfg(feature = "float32")]
use glam::{Mat3 as M, Quat as Q, Vec3 as V};
use rotcheck::{layout, Adapter, Precision};

#[cfg(feature = "float32")]
type Real = f32;
#[cfg(not(feature = "float32"))]
type Real = f64;

layout!(Q, [Real; 4], Q::from_array, |q| q.to_array());
layout!(V, [Real; 3], V::from_array, |v| v.to_array());
layout!(M, [Real; 9], |m| M::from_cols_array(&m), |m| m.to_cols_array());

const ORDERS: [EulerRot; 24] = [
    XYX, XYZ, XZX, XZY, YXY, YXZ, YZX, YZY, ZXY, ZXZ, ZYX, ZYZ, XYXEx, XYZEx, XZXEx, XZYEx, YXYEx,
    YXZEx, YZXEx, YZYEx, ZXYEx, ZXZEx, ZYXEx, ZYZEx,
];

fn bind_euler(adapter: &mut Adapter, suffix: &str, order: EulerRot) {
    let from_euler = move |a: Real, b: Real, c: Real| Q::from_euler(order, a, b, c);
    adapter.operation(&format!("euler_to_quat{suffix}"), from_euler);
    adapter.operation(&format!("quat_to_euler{suffix}"), move |q: Q| q.to_euler(order));
}

fn adapter() -> Adapter {
    let mut adapter = Adapter::new("glam", Real::PRECISION);
    adapter.version(env!("CARGO_PKG_VERSION"));
    adapter.convention("quat_order", "xyzw");
    adapter.convention("matrix_order", "column-major");
    adapter.operation("identity", || Q::IDENTITY);
    adapter.operation("rot_x", Q::from_rotation_x);
    adapter.operation("rot_y", Q::from_rotation_y);
    adapter.operation("rot_z", Q::from_rotation_z);
    adapter.operation("multiply", Q::mul_quat);
    adapter.operation("scale", |q: Q, k: Real| q * k);
    adapter.operation("conjugate", Q::conjugate);
    adapter.operation("inverse", Q::inverse);
    adapter.operation("norm", Q::length);
    adapter.operation("normalize", Q::normalize);
    adapter.operation("rotate_vector", Q::mul_vec3);
    adapter.operation("angle_between", Q::angle_between);
    adapter.operation("quat_to_matrix", M::from_quat);
    adapter.operation("matrix_to_quat", |m: M| Q::from_mat3(&m));
    adapter.operation("quat_to_axis_angle", Q::to_axis_angle);
    adapter.operation("axis_angle_to_quat", Q::from_axis_angle);
    adapter.operation("quat_to_rotvec", Q::to_scaled_axis);
    adapter.operation("rotvec_to_quat", Q::from_scaled_axis);
    adapter.operation("slerp", Q::slerp);
    adapter.operation("nlerp", Q::lerp);
    adapter.operation("rotation_between", Q::from_rotation_arc);

    adapter.convention("euler", "ZYX");
    bind_euler(&mut adapter, "", ZYX);
    for order in ORDERS {
        let name = format!(".{order:?}");
        let extrinsic = name.strip_suffix("Ex").map(str::to_lowercase);
        bind_euler(&mut adapter, &extrinsic.unwrap_or(name), order);
    }

    adapter.declare(
        "unit_input",
        "the docs of each of these methods require normalised arguments",
        &[
            "inverse",
            "rotate_vector",
            "angle_between",
            "quat_to_matrix",
            "quat_to_euler",
            "slerp",
            "nlerp",
            "rotation_between",
        ],
    );
    if cfg!(feature = "float32") {
        adapter.declare_accuracy(
            1e-3,
            "the docs of from_rotation_arc give about 0.001 in f32 near parallel and opposite",
            &["rotation_between"],
        );
    }
    adapter
}

fn main() {
    rotcheck::serve(adapter);
}
