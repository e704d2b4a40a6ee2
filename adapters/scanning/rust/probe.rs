// The fixed part of the program through which a scan calls Rust. `call` is generated.
//
// A request is a line: the index of a function, the count of rows, and the numbers of each row.
// The reply has for each row the numbers that were returned and those of each `&mut` argument.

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
