use rotcheck::{layout, Adapter};

type Q = [f64; 4];
struct Point(f32, f32, f32);

layout!(Point, [f32; 3], |[x, y, z]| Point(x, y, z), |p| [p.0, p.1, p.2]);
// A type of another crate.
layout!(Box<f64>, f64, Box::new, |boxed| *boxed);

fn adapter() -> Adapter {
    print!("starting");
    let mut adapter = Adapter::new("pr\"o\\be\tπ", "float64");
    adapter.version("1.2").convention("quat_order", "xyzw");
    adapter.operation("identity", || [0.0, 0.0, 0.0, 1.0f64]);
    adapter.operation("conjugate@lib::echo", |q: Q| q);
    adapter.operation("conjugate@lib::flip", |q: Q| [q[3], q[2], q[1], q[0]]);
    adapter.operation("integrate", |q: Q, _: Point, _: f64| q)
        .convention("rate_frame", "world")
        .precision("float32");
    adapter.operation("norm", |q: Q| {
        if q[0] < 0.0 {
            panic!("negative\nw {}", "π".repeat(2000));
        }
        if q[0] > 100.0 {
            std::panic::panic_any(7);
        }
        q[0]
    });
    adapter.operation("normalize", |q: Q| {
        println!("\n@rotcheck reply 1 0 0");
        q
    });
    adapter.operation("inverse", |p: Point| p);
    adapter
        .operation("rot_x", |angle: Box<f64>| (Point(1.0, 2.0, 3.0), angle))
        .convention("angle_unit", "degrees");
    adapter.operation("identity@lib::one", || [0.0, 0.0, 0.0, -1.0f64]);
    if let Ok(name) = std::env::var("PROBE_BIND") {
        adapter.operation(&name, |q: Q| q);
    }
    adapter.operation("scale", |p: Point, w: f64, k: f64| (k, w, p.2, p.0));
    adapter.operation("quat_to_euler.ZYZ", |q: Q| (q[2], q[1], q[0]));
    adapter.operation("decompose", |v: [f64; 6], m: [[f64; 6]; 6]| (m, v));
    adapter.declare("unit_input", "a \"reason\"", &["norm", "quat_to_euler"]);
    adapter.declare("any_sign", "everywhere", &[]);
    adapter.declare_accuracy(1e-3, "rough", &["norm"]);
    adapter.declare("in_place", "only this one", &["conjugate@lib::flip"]);
    adapter.declare_input_range(-1e-7, std::f64::consts::PI, "half a turn", &["rot_x"]);
    assert_eq!(adapter.call("conjugate@lib::echo", &[1.0, 2.0, 3.0, 4.0])[0], 1.0);
    adapter
}

fn main() {
    rotcheck::serve(adapter);
}
