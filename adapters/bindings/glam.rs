//| summary = "Quat and DQuat of the glam crate"
//| precisions = ["float32", "float64"]
//| version = "0.34.3"
//| features = ["std", "f64"]
use glam::EulerRot;
#[cfg(not(feature = "float32"))]
use glam::{dcamera as camera, DAffine3 as Affine, DMat3 as M, DMat4 as M4, DQuat as Q, DVec3 as V};
#[cfg(feature = "float32")]
use glam::{camera, Affine3A as Affine, Mat3 as M, Mat4 as M4, Quat as Q, Vec3 as V};
use rotcheck::{layout, Adapter, Precision};

#[cfg(feature = "float32")]
type Real = f32;
#[cfg(not(feature = "float32"))]
type Real = f64;

layout!(Q, [Real; 4], Q::from_array, |q| q.to_array());
layout!(V, [Real; 3], V::from_array, |v| v.to_array());
layout!(M, [Real; 9], |m| M::from_cols_array(&m), |m| m.to_cols_array());

fn bind_euler(adapter: &mut Adapter, suffix: &str, order: EulerRot) {
    let from_euler = move |a: Real, b: Real, c: Real| Q::from_euler(order, a, b, c);
    adapter.operation(&format!("euler_to_quat{suffix}@Quat::from_euler"), from_euler);
    let to_euler = move |q: Q| q.to_euler(order);
    adapter.operation(&format!("quat_to_euler{suffix}@Quat::to_euler"), to_euler);
    adapter.operation(
        &format!("euler_to_matrix{suffix}@Mat3::from_euler"),
        move |a: Real, b: Real, c: Real| M::from_euler(order, a, b, c),
    );
    adapter.operation(&format!("matrix_to_euler{suffix}@Mat3::to_euler"), move |m: M| {
        m.to_euler(order)
    });
}

fn adapter() -> Adapter {
    let mut adapter = Adapter::new("glam", Real::PRECISION);
    adapter.version(env!("CARGO_PKG_VERSION"));
    adapter.convention("quat_order", "xyzw");
    adapter.convention("matrix_order", "column-major");
    adapter.operation("identity@Quat::IDENTITY", || Q::IDENTITY);
    adapter.operation("rot_x@Quat::from_rotation_x", Q::from_rotation_x);
    adapter.operation("rot_y@Quat::from_rotation_y", Q::from_rotation_y);
    adapter.operation("rot_z@Quat::from_rotation_z", Q::from_rotation_z);
    adapter.operation("multiply@Quat::mul_quat", Q::mul_quat);
    adapter.operation("scale@Quat::mul", |q: Q, k: Real| q * k);
    adapter.operation("conjugate@Quat::conjugate", Q::conjugate);
    adapter.operation("inverse@Quat::inverse", Q::inverse);
    adapter.operation("norm@Quat::length", Q::length);
    adapter.operation("normalize@Quat::normalize", Q::normalize);
    adapter.operation("rotate_vector@Quat::mul_vec3", Q::mul_vec3);
    adapter.operation("angle_between@Quat::angle_between", Q::angle_between);
    adapter.operation("quat_to_matrix@Mat3::from_quat", M::from_quat);
    adapter.operation("quat_to_matrix@Mat4::from_quat", |q: Q| M::from_mat4(M4::from_quat(q)));
    adapter.operation("matrix_to_quat@Quat::from_mat3", |m: M| Q::from_mat3(&m));
    adapter.operation("quat_to_axis_angle@Quat::to_axis_angle", Q::to_axis_angle);
    adapter.operation("axis_angle_to_quat@Quat::from_axis_angle", Q::from_axis_angle);
    adapter.operation("quat_to_rotvec@Quat::to_scaled_axis", Q::to_scaled_axis);
    adapter.operation("rotvec_to_quat@Quat::from_scaled_axis", Q::from_scaled_axis);
    adapter.operation("slerp@Quat::slerp", Q::slerp);
    adapter.operation("slerp@Quat::slerp_long", Q::slerp_long);
    adapter.operation("nlerp@Quat::lerp", Q::lerp);
    adapter.operation("rotation_between@Quat::from_rotation_arc", Q::from_rotation_arc);
    #[cfg(feature = "float32")]
    adapter.operation("quat_to_matrix@Mat3A::from_quat", |q: Q| M::from(glam::Mat3A::from_quat(q)));
    adapter.operation("rot_z@Mat3::from_rotation_z", M::from_rotation_z)
        .convention("form", "matrix");
    adapter.operation("multiply@Mat3::mul", |a: M, b: M| a * b).convention("form", "matrix");
    adapter.operation("inverse@Mat3::inverse", |m: M| m.inverse()).convention("form", "matrix");
    adapter.operation("rotate_vector@Mat3::mul", |m: M, v: V| m * v).convention("form", "matrix");
    adapter.operation("dot@Quat::dot", Q::dot);
    adapter.operation("vector_angle@Vec3::angle_between", V::angle_between);
    adapter.operation("rotate_towards@Quat::rotate_towards", |a: Q, b: Q, limit: Real| {
        a.rotate_towards(b, limit)
    });
    adapter.operation("axis_angle_to_matrix@Mat3::from_axis_angle", M::from_axis_angle);
    adapter.operation("decompose@Mat4::to_scale_rotation_translation", |m: M| {
        let (scale, q, _) = M4::from_mat3(m).to_scale_rotation_translation();
        (q, scale)
    });
    adapter.operation("decompose@Affine3A::to_scale_rotation_translation", |m: M| {
        let (scale, q, _) = Affine::from_mat3(m).to_scale_rotation_translation();
        (q, scale)
    });
    adapter.operation("look_at@camera::model::look_to_quat", |to: V, up: V| {
        camera::model::look_to_quat(to, up, V::Z, V::Y)
    });
    // A view takes the world to the camera.
    adapter
        .operation("look_at@camera::rh::view::look_to_quat", camera::rh::view::look_to_quat)
        .convention("forward_axis", "-z")
        .convention("rotation", "passive");

    adapter.convention("euler", "ZYX");
    // One statement each, since a release may lack any of them.
    bind_euler(&mut adapter, "", EulerRot::ZYX);
    bind_euler(&mut adapter, ".XYX", EulerRot::XYX);
    bind_euler(&mut adapter, ".XYZ", EulerRot::XYZ);
    bind_euler(&mut adapter, ".XZX", EulerRot::XZX);
    bind_euler(&mut adapter, ".XZY", EulerRot::XZY);
    bind_euler(&mut adapter, ".YXY", EulerRot::YXY);
    bind_euler(&mut adapter, ".YXZ", EulerRot::YXZ);
    bind_euler(&mut adapter, ".YZX", EulerRot::YZX);
    bind_euler(&mut adapter, ".YZY", EulerRot::YZY);
    bind_euler(&mut adapter, ".ZXY", EulerRot::ZXY);
    bind_euler(&mut adapter, ".ZXZ", EulerRot::ZXZ);
    bind_euler(&mut adapter, ".ZYX", EulerRot::ZYX);
    bind_euler(&mut adapter, ".ZYZ", EulerRot::ZYZ);
    bind_euler(&mut adapter, ".xyx", EulerRot::XYXEx);
    bind_euler(&mut adapter, ".xyz", EulerRot::XYZEx);
    bind_euler(&mut adapter, ".xzx", EulerRot::XZXEx);
    bind_euler(&mut adapter, ".xzy", EulerRot::XZYEx);
    bind_euler(&mut adapter, ".yxy", EulerRot::YXYEx);
    bind_euler(&mut adapter, ".yxz", EulerRot::YXZEx);
    bind_euler(&mut adapter, ".yzx", EulerRot::YZXEx);
    bind_euler(&mut adapter, ".yzy", EulerRot::YZYEx);
    bind_euler(&mut adapter, ".zxy", EulerRot::ZXYEx);
    bind_euler(&mut adapter, ".zxz", EulerRot::ZXZEx);
    bind_euler(&mut adapter, ".zyx", EulerRot::ZYXEx);
    bind_euler(&mut adapter, ".zyz", EulerRot::ZYZEx);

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
            "rotation_between",
            "rotate_towards",
            "look_at",
        ],
    );
    adapter.declare("not_parallel", "the docs of look_to_quat rule that out", &["look_at"]);
    adapter.declare(
        "long_path",
        "the docs of slerp_long say that it keeps the direction, and may take the longer arc",
        &["slerp@Quat::slerp_long"],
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
