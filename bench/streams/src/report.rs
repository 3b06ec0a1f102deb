//! Markdown tables.

use std::time::Duration;

/// How a column's numbers are shown.
#[derive(Clone, Copy)]
pub enum Unit {
    Percent,
    Number,
    Ratio,
}

/// Prints a row for each name and, if there are several, their geometric means.
pub fn table(title: &str, target: &str, columns: &[(&str, Unit)], rows: &[(&str, Vec<f64>)]) {
    println!("## {title}\n\nTarget: {target}.\n");
    println!("| |{}", columns.iter().map(|(name, _)| format!(" {name} |")).collect::<String>());
    println!("|{}", " --- |".repeat(columns.len() + 1));
    let print = |name: &str, values: &[f64]| {
        let cells = values.iter().zip(columns).map(|(value, (_, unit))| match unit {
            Unit::Percent => format!(" {:.2}% |", 100.0 * value),
            Unit::Number => format!(" {value:.2} |"),
            Unit::Ratio => format!(" {value:.2}x |"),
        });
        println!("| {name} |{}", cells.collect::<String>());
    };
    rows.iter().for_each(|(name, values)| print(name, values));
    if rows.len() > 1 {
        let log_sum = |column: usize| rows.iter().map(|(_, row)| row[column].ln()).sum::<f64>();
        let means = (0..columns.len()).map(|column| (log_sum(column) / rows.len() as f64).exp());
        print("geometric mean", &means.collect::<Vec<_>>());
    }
    println!();
}

pub fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole as f64
}

pub fn gb_per_s(len: usize, time: Duration) -> f64 {
    len as f64 / time.as_secs_f64() / 1e9
}
