//! How values and functions map to flat rows of `f64`.

/// How a type maps to `WIDTH` numbers. Implement it with [`layout!`](crate::layout).
///
/// The marker `M` is always inferred. It lets you implement this for another crate's types.
pub trait Layout<M>: Sized {
    const WIDTH: usize;
    fn read(input: &[f64]) -> Self;
    fn write(self, output: &mut [f64]);
}

/// Tells the kit how to read and write a type, through an array or tuple of numbers:
/// `layout!(Quat, [f32; 4], Quat::from_array, |q| q.to_array());`
#[macro_export]
macro_rules! layout {
    ($type:ty, $plain:ty, $read:expr, $write:expr $(,)?) => {
        const _: () = {
            pub struct Marker;
            impl $crate::Layout<Marker> for $type {
                const WIDTH: usize = <$plain as $crate::Layout<_>>::WIDTH;
                fn read(input: &[f64]) -> Self {
                    let read: fn($plain) -> Self = $read;
                    read(<$plain as $crate::Layout<_>>::read(input))
                }
                fn write(self, output: &mut [f64]) {
                    let write: fn(Self) -> $plain = $write;
                    <$plain as $crate::Layout<_>>::write(write(self), output)
                }
            }
        };
    };
}

impl Layout<()> for f64 {
    const WIDTH: usize = 1;
    #[inline]
    fn read(input: &[f64]) -> Self {
        input[0]
    }
    #[inline]
    fn write(self, output: &mut [f64]) {
        output[0] = self;
    }
}

impl Layout<()> for f32 {
    const WIDTH: usize = 1;
    #[inline]
    fn read(input: &[f64]) -> Self {
        input[0] as f32
    }
    #[inline]
    fn write(self, output: &mut [f64]) {
        output[0] = self.into();
    }
}

impl<M, T: Layout<M>, const N: usize> Layout<[M; 1]> for [T; N] {
    const WIDTH: usize = N * T::WIDTH;
    fn read(input: &[f64]) -> Self {
        std::array::from_fn(|i| T::read(&input[i * T::WIDTH..]))
    }
    fn write(self, output: &mut [f64]) {
        for (i, part) in self.into_iter().enumerate() {
            part.write(&mut output[i * T::WIDTH..]);
        }
    }
}

/// A function of up to four arguments, whose arguments and result all have a [`Layout`].
pub trait Function<M>: 'static {
    const IN_WIDTH: usize;
    const OUT_WIDTH: usize;
    fn run(&self, input: &[f64], output: &mut [f64]);
}

impl<F: Fn() -> R + 'static, R: Layout<M>, M> Function<(R, M)> for F {
    const IN_WIDTH: usize = 0;
    const OUT_WIDTH: usize = R::WIDTH;
    fn run(&self, _: &[f64], output: &mut [f64]) {
        self().write(output)
    }
}

/// Moves `start` past one part, and returns where that part begins.
#[inline]
fn advance(start: &mut usize, width: usize) -> usize {
    std::mem::replace(start, *start + width)
}

macro_rules! tuple_and_function {
    ($($index:tt $part:ident $marker:ident),+) => {
        impl<$($part: Layout<$marker>, $marker),+> Layout<($($marker,)+)> for ($($part,)+) {
            const WIDTH: usize = 0 $(+ $part::WIDTH)+;
            fn read(input: &[f64]) -> Self {
                let mut start = 0;
                ($($part::read(&input[advance(&mut start, $part::WIDTH)..]),)+)
            }
            fn write(self, output: &mut [f64]) {
                let mut start = 0;
                $(self.$index.write(&mut output[advance(&mut start, $part::WIDTH)..]);)+
            }
        }

        impl<F, R, M, $($part, $marker),+> Function<(R, M, $($part, $marker),+)> for F
        where
            F: Fn($($part),+) -> R + 'static,
            R: Layout<M>,
            $($part: Layout<$marker>),+
        {
            const IN_WIDTH: usize = 0 $(+ $part::WIDTH)+;
            const OUT_WIDTH: usize = R::WIDTH;
            fn run(&self, input: &[f64], output: &mut [f64]) {
                let arguments = <($($part,)+)>::read(input);
                self($(arguments.$index),+).write(output)
            }
        }
    };
}

tuple_and_function!(0 A MA);
tuple_and_function!(0 A MA, 1 B MB);
tuple_and_function!(0 A MA, 1 B MB, 2 C MC);
tuple_and_function!(0 A MA, 1 B MB, 2 C MC, 3 D MD);
