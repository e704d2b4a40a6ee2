//! Speaks rotcheck's protocol on stdin and stdout.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use crate::{Adapter, Conventions};

const RAISED: u8 = 1;
const MALFORMED: u8 = 4;
const MAX_MESSAGES: usize = 16;
const MAX_MESSAGE_LENGTH: usize = 500;

/// Answers rotcheck until stdin ends.
pub fn serve(make_adapter: impl FnOnce() -> Adapter) {
    if let Err(error) = run(make_adapter) {
        eprintln!("rotcheck: {error}");
        std::process::exit(2);
    }
}

fn run(make_adapter: impl FnOnce() -> Adapter) -> io::Result<()> {
    let mut frames = take_stdout()?;
    let adapter = make_adapter();
    frames.write_all(hello(&adapter).as_bytes())?;
    // Replies carry the message of a caught panic. One that aborts must still print it.
    if cfg!(panic = "unwind") {
        panic::set_hook(Box::new(|_| {}));
    }
    let mut stdin = io::stdin().lock();
    let (mut line, mut bytes) = (String::new(), Vec::new());
    while stdin.read_line(&mut line)? > 0 {
        let call = Call::parse(&line).ok_or_else(|| {
            let reason = "expected a call; run this through rotcheck";
            io::Error::new(io::ErrorKind::InvalidData, reason)
        })?;
        bytes.resize(call.rows * call.in_width * 8, 0);
        stdin
            .read_exact(&mut bytes)
            .map_err(|error| io::Error::new(error.kind(), "the input ends inside a call"))?;
        let input: Vec<f64> = bytes
            .chunks_exact(8)
            .map(|chunk| f64::from_le_bytes(chunk.try_into().unwrap()))
            .collect();
        frames.write_all(&call.answer(&adapter, &input))?;
        line.clear();
    }
    Ok(())
}

struct Call<'a> {
    name: &'a str,
    rows: usize,
    in_width: usize,
    out_width: usize,
}

impl<'a> Call<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let mut words = line.strip_prefix("call ")?.split_whitespace();
        Some(Self {
            name: words.next()?,
            rows: words.next()?.parse().ok()?,
            in_width: words.next()?.parse().ok()?,
            out_width: words.next()?.parse().ok()?,
        })
    }

    /// The whole reply frame.
    fn answer(&self, adapter: &Adapter, input: &[f64]) -> Vec<u8> {
        let Self {
            name,
            rows,
            in_width,
            out_width,
        } = *self;
        let mut output = vec![f64::NAN; rows * out_width];
        let mut status = vec![0; rows];
        let mut messages = Vec::new();
        let mut fail = |row: usize, code: u8, reason: &str| {
            status[row] = code;
            if messages.len() < MAX_MESSAGES {
                let text: String = reason.chars().take(MAX_MESSAGE_LENGTH).collect();
                messages.push(format!("{row} {}\n", text.replace(['\n', '\r'], " ")));
            }
        };
        let found = match adapter.find(name) {
            None => Err(format!("the adapter has no operation {name}")),
            Some(bound) if (bound.in_width, bound.out_width) == (in_width, out_width) => Ok(bound),
            Some(bound) => Err(format!(
                "the adapter's {name} maps {} numbers to {}, not {in_width} to {out_width}",
                bound.in_width, bound.out_width
            )),
        };

        let start = Instant::now();
        match found {
            Err(reason) => (0..rows).for_each(|row| fail(row, MALFORMED, &reason)),
            Ok(bound) => {
                for row in 0..rows {
                    let case = &input[row * in_width..][..in_width];
                    let result = &mut output[row * out_width..][..out_width];
                    let run = AssertUnwindSafe(|| (bound.run)(case, result));
                    if let Err(payload) = panic::catch_unwind(run) {
                        let owned = payload.downcast_ref::<String>().map(String::as_str);
                        let text = owned.or_else(|| payload.downcast_ref::<&str>().copied());
                        fail(row, RAISED, text.unwrap_or("a panic without a message"));
                    }
                }
            }
        }
        let spent = start.elapsed().as_nanos();

        let messages = messages.concat();
        let mut frame =
            format!("\n@rotcheck reply {rows} {spent} {}\n", messages.len()).into_bytes();
        frame.reserve(output.len() * 8 + rows + messages.len() + 5);
        frame.extend(output.iter().flat_map(|value| value.to_le_bytes()));
        frame.extend(status);
        frame.extend(messages.bytes());
        frame.extend(b"@end\n");
        frame
    }
}

fn hello(adapter: &Adapter) -> String {
    let operations = joined(&adapter.operations, |(name, bound)| {
        let function = match bound.function.as_str() {
            "" => String::new(),
            called => format!(r#","function":{}"#, json(called)),
        };
        let precision = match &bound.precision {
            None => String::new(),
            Some(own) => format!(r#","precision":{}"#, json(own)),
        };
        format!(
            r#"{}:{{"conventions":{}{function}{precision}}}"#,
            json(name),
            object(&bound.conventions)
        )
    });
    let choices = joined(&adapter.choices, |declared| {
        let bounds = declared.bounds.map_or(String::new(), |(low, high)| {
            format!(r#","bounds":[{low:?},{high:?}]"#)
        });
        format!(
            r#"{{"choice":{},"reason":{},"operations":[{}],"limit":{}{bounds}}}"#,
            json(&declared.choice),
            json(&declared.reason),
            joined(&declared.operations, |name| json(name)),
            declared.limit.map_or("null".into(), |limit| limit.to_string()),
        )
    });
    let fields = [
        r#""protocol":1"#.to_string(),
        format!(r#""name":{}"#, json(&adapter.name)),
        format!(r#""version":{}"#, json(&adapter.version)),
        format!(r#""precision":{}"#, json(&adapter.precision)),
        format!(r#""conventions":{}"#, object(&adapter.conventions)),
        format!(r#""operations":{{{operations}}}"#),
        format!(r#""choices":[{choices}]"#),
    ];
    format!("\n@rotcheck hello {{{}}}\n", fields.join(","))
}

fn joined<I: IntoIterator>(items: I, render: impl Fn(I::Item) -> String) -> String {
    items.into_iter().map(render).collect::<Vec<_>>().join(",")
}

fn object(conventions: &Conventions) -> String {
    let entries = joined(conventions, |(key, value)| {
        format!("{}:{}", json(key), json(value))
    });
    format!("{{{entries}}}")
}

fn json(text: &str) -> String {
    let escape = |c: char| match c {
        '\0'..='\x1f' | '"' | '\\' => format!("\\u{:04x}", c as u32),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// The real stdout, for frames. Whatever the library prints then goes to stderr.
#[cfg(unix)]
fn take_stdout() -> io::Result<File> {
    use std::os::fd::AsFd;
    extern "C" {
        fn dup2(from: i32, to: i32) -> i32;
    }
    let frames = io::stdout().as_fd().try_clone_to_owned()?;
    // SAFETY: both standard streams stay open, and no memory is passed.
    unsafe { dup2(2, 1) };
    Ok(frames.into())
}

#[cfg(windows)]
fn take_stdout() -> io::Result<File> {
    use std::os::windows::io::{AsHandle, AsRawHandle, RawHandle};
    const STD_OUTPUT_HANDLE: u32 = -11i32 as u32;
    #[link(name = "kernel32")]
    extern "system" {
        fn SetStdHandle(which: u32, handle: RawHandle) -> i32;
    }
    let frames = io::stdout().as_handle().try_clone_to_owned()?;
    // SAFETY: the handle of stderr stays open as long as the process runs.
    unsafe { SetStdHandle(STD_OUTPUT_HANDLE, io::stderr().as_raw_handle()) };
    Ok(frames.into())
}
