//! The rotcheck kit for Rust: binds your functions to rotcheck's operations and serves them.
//!
//! ```no_run
//! fn adapter() -> rotcheck::Adapter {
//!     let mut adapter = rotcheck::Adapter::new("mylib", "float64");
//!     adapter.operation("conjugate", |q: [f64; 4]| [q[0], -q[1], -q[2], -q[3]]);
//!     adapter
//! }
//!
//! rotcheck::serve(adapter);
//! ```

mod layout;
mod server;

use std::collections::BTreeMap;

pub use layout::{Function, Layout};
pub use server::serve;

type Conventions = BTreeMap<String, String>;
type Run = Box<dyn Fn(&[f64], &mut [f64])>;

/// rotcheck's name for a floating-point type, for adapters that serve both.
pub trait Precision {
    const PRECISION: &'static str;
}

impl Precision for f32 {
    const PRECISION: &'static str = "float32";
}

impl Precision for f64 {
    const PRECISION: &'static str = "float64";
}

/// One bound operation.
pub struct Operation {
    in_width: usize,
    out_width: usize,
    run: Run,
    conventions: Conventions,
    function: String,
    precision: Option<String>,
}

impl Operation {
    /// Overrides the adapter's precision for this operation: "float32" or "float64".
    pub fn precision(&mut self, precision: &str) -> &mut Self {
        self.precision = Some(precision.into());
        self
    }

    /// Overrides one of the adapter's conventions for this operation.
    pub fn convention(&mut self, key: &str, value: &str) -> &mut Self {
        self.conventions.insert(key.into(), value.into());
        self
    }
}

struct Declaration {
    choice: String,
    reason: String,
    operations: Vec<String>,
    limit: Option<f64>,
    bounds: Option<(f64, f64)>,
}

/// A subject made of Rust functions.
#[derive(Default)]
pub struct Adapter {
    name: String,
    precision: String,
    version: String,
    conventions: Conventions,
    operations: BTreeMap<String, Operation>,
    choices: Vec<Declaration>,
}

impl Adapter {
    /// `precision` is "float32" or "float64".
    pub fn new(name: &str, precision: &str) -> Self {
        Self {
            name: name.into(),
            precision: precision.into(),
            ..Self::default()
        }
    }

    /// Sets the library's version, for reports.
    pub fn version(&mut self, version: &str) -> &mut Self {
        self.version = version.into();
        self
    }

    /// Sets a convention for every operation, such as `("quat_order", "xyzw")`.
    pub fn convention(&mut self, key: &str, value: &str) -> &mut Self {
        self.conventions.insert(key.into(), value.into());
        self
    }

    /// Binds a function that takes its arguments by value. Several results go in a tuple.
    ///
    /// A name such as "slerp@Quat::mix" adds the library's own name for what is called, and with
    /// it an operation can be bound again.
    pub fn operation<M, F: Function<M>>(&mut self, name: &str, function: F) -> &mut Operation {
        assert!(
            self.find(name).is_none(),
            "the operation {name} is bound twice; to bind it again, \
             name the library's function: OPERATION@FUNCTION"
        );
        let (plain, called) = name.split_once('@').unwrap_or((name, ""));
        let key = self.find(plain).map_or(plain, |_| name);
        self.operations.entry(key.into()).or_insert(Operation {
            in_width: F::IN_WIDTH,
            out_width: F::OUT_WIDTH,
            run: Box::new(move |input, output| function.run(input, output)),
            conventions: Conventions::new(),
            function: called.into(),
            precision: None,
        })
    }

    /// An operation's first binding is kept under the operation's name, and answers to both.
    fn find(&self, name: &str) -> Option<&Operation> {
        self.operations.get(name).or_else(|| {
            let (plain, called) = name.split_once('@')?;
            let first = self.operations.get(plain)?;
            (first.function == called).then_some(first)
        })
    }

    /// Records a documented choice, such as "unit_input", for `operations` or, with none, for all.
    pub fn declare(&mut self, choice: &str, reason: &str, operations: &[&str]) -> &mut Self {
        self.choices.push(Declaration {
            choice: choice.into(),
            reason: reason.into(),
            operations: operations.iter().map(|&name| name.into()).collect(),
            limit: None,
            bounds: None,
        });
        self
    }

    /// Records a documented error bound. Errors up to it are deviations; larger ones fail.
    pub fn declare_accuracy(&mut self, limit: f64, reason: &str, operations: &[&str]) -> &mut Self {
        self.declare("accuracy", reason, operations);
        if let Some(declared) = self.choices.last_mut() {
            declared.limit = Some(limit);
        }
        self
    }

    /// Records that input angles must lie from `low` to `high` radians.
    pub fn declare_input_range(
        &mut self,
        low: f64,
        high: f64,
        reason: &str,
        operations: &[&str],
    ) -> &mut Self {
        self.declare("input_range", reason, operations);
        if let Some(declared) = self.choices.last_mut() {
            declared.bounds = Some((low, high));
        }
        self
    }

    /// One case, flat and in the adapter's own layout. Panics if the library does.
    pub fn call(&self, name: &str, input: &[f64]) -> Vec<f64> {
        let Some(operation) = self.find(name) else {
            panic!("the adapter has no operation {name}");
        };
        let (wanted, given) = (operation.in_width, input.len());
        assert!(
            wanted == given,
            "{name} takes {wanted} numbers, not {given}"
        );
        let mut output = vec![0.0; operation.out_width];
        (operation.run)(input, &mut output);
        output
    }
}
