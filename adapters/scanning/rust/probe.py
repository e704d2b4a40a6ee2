"""Builds the one program that can call each chosen function."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rotcheck.adapters.native.building import digest, excerpt, lay_out, locked
from rotcheck.adapters.native.cargo import cargo_build, events_in, only_program
from rotcheck.adapters.scanning.rust.functions import Function
from rotcheck.adapters.scanning.rust.project import ADVICE, Project
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import cache_dir

# Without optimisation it builds sooner, and computes the same.
_PROFILE = "\n[profile.release]\nopt-level = 0\n"
# A request is a line: the index of a function, the count of rows, and the numbers of each row.
# The reply has for each row the numbers that were returned and those of each `&mut` argument.
_MAIN = r"""
fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    for line in std::io::stdin().lines() {
        let numbers: Vec<f64> = line.unwrap().split(' ').map(|n| n.parse().unwrap()).collect();
        let (index, count, inputs) = (numbers[0] as usize, numbers[1] as usize, &numbers[2..]);
        let width = inputs.len() / count;
        let mut panic = String::new();
        let mut rows = Vec::new();
        for row in 0..count {
            match std::panic::catch_unwind(|| call(index, &inputs[row * width..][..width])) {
                // JSON has no NaN, so the numbers go as text.
                Ok(values) => rows.push(values.iter().map(|n| format!("{n:?}")).collect()),
                Err(error) => {
                    let literal = error.downcast_ref::<&str>().map(|text| text.to_string());
                    panic = literal.or(error.downcast_ref::<String>().cloned()).unwrap_or_default();
                    rows.push(Vec::<String>::new());
                }
            }
        }
        let panic = panic.replace(|sign: char| !(' '..='~').contains(&sign), " ");
        println!("\n@rotcheck scan {{\"rows\": {rows:?}, \"panic\": {panic:?}}}");
    }
}
"""


def _arm(index: int, function: Function) -> str:
    """One line, so that the line of an error tells which function does not compile."""
    statements, results, start = [], [], 0
    if function.returned:
        results += [f"r{leaf}" for leaf in function.returned.leaves]
    for place, taken in enumerate(function.taken):
        if shape := taken.shape:
            value = shape.made([f"v[{start + i}] as {shape.scalar}" for i in range(shape.size)])
            statements.append(f"let mut a{place}: {shape.type} = {value};")
            results += [f"a{place}{leaf}" for leaf in shape.leaves if taken.borrow == "&mut "]
        else:
            values = enumerate(function.candidate.parameters[place].values)
            arms = "".join(f"{i} => {taken.source_of(value)}, " for i, value in values)
            statements.append(
                f"let a{place} = match v[{start}] as usize {{ {arms}_ => panic!() }};"
            )
        start += shape.size if shape else 1
    call = function.call([f"a{place}" for place in range(len(function.taken))])
    statements.append(
        f"let r: {function.returned.type} = {call};" if function.returned else f"{call};"
    )
    numbers = ", ".join(f"{result} as f64" for result in results)
    return f"{index} => {{ {' '.join(statements)} vec![{numbers}] }}"


def _lines_at_fault(errors: Sequence[Any]) -> Iterator[tuple[int, str]]:
    for error in errors:
        for span in error["spans"]:
            while span["expansion"]:
                span = span["expansion"]["span"]
            if Path(span["file_name"]) == Path("src/main.rs"):
                yield span["line_start"], error["message"]


def build(
    project: Project, functions: Sequence[Function], home: Path
) -> tuple[Path, dict[int, str]]:
    """The program, copied into `home`, and the error of each function that it had to leave out."""
    folder = cache_dir() / "rust" / f"scan-{digest(project.dependency, project.files)}"
    start = "\n".join(
        [
            "#![allow(warnings)]",
            *project.included(folder / "src"),
            _MAIN,
            "fn call(index: usize, v: &[f64]) -> Vec<f64> { match index {\n",
        ]
    )
    failed: dict[int, str] = {}
    with locked(folder):
        while True:
            arms = ("" if i in failed else _arm(i, each) for i, each in enumerate(functions))
            main = start + "\n".join(arms) + "\n_ => panic!() } }\n"
            manifest = project.manifest("rotcheck-probe", folder, with_kit=False) + _PROFILE
            lay_out(folder, {"Cargo.toml": manifest, "src/main.rs": main})
            done = cargo_build(folder, folder / "target", ["--message-format=json"])
            events = events_in(done.stdout)
            if done.returncode == 0:
                return Path(shutil.copy(only_program(folder, events), home)), failed
            messages = [e["message"] for e in events if e["reason"] == "compiler-message"]
            errors = [message for message in messages if message["level"] == "error"]
            places = (
                (line - start.count("\n") - 1, text) for line, text in _lines_at_fault(errors)
            )
            new = {i: text for i, text in places if 0 <= i < len(functions) and i not in failed}
            if not new:
                output = excerpt("".join(e["rendered"] for e in errors).encode() + done.stderr)
                alone = "" if project.dependency else " apart from the rest of its crate"
                raise RotcheckError(
                    f"cargo cannot build {project.name}{alone}:\n{output}\n{ADVICE}"
                )
            failed |= new
