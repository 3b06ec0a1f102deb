//! Markdown tables.

use std::time::Duration;

use crate::contender::Figures;

/// How a column's numbers are shown.
#[derive(Clone, Copy)]
pub enum Unit {
    Percent,
    Number,
    Whole,
    Ratio,
}

pub type Row<'a> = (&'a str, Vec<f64>);

/// Prints a row for each name.
pub fn list(title: &str, columns: &[(&str, Unit)], rows: &[Row]) {
    println!("## {title}\n");
    println!("| |{}", columns.iter().map(|(name, _)| format!(" {name} |")).collect::<String>());
    println!("|{}", " --- |".repeat(columns.len() + 1));
    for (name, values) in rows {
        let cells = values.iter().zip(columns).map(|(value, (_, unit))| match unit {
            _ if value.is_nan() => " |".to_owned(),
            Unit::Percent => format!(" {:.2}% |", 100.0 * value),
            Unit::Number => format!(" {value:.2} |"),
            Unit::Whole => format!(" {value:.0} |"),
            Unit::Ratio => format!(" {value:.3}x |"),
        });
        println!("| {name} |{}", cells.collect::<String>());
    }
    println!();
}

/// As [`list`], with the geometric means if there are several rows.
pub fn table(title: &str, columns: &[(&str, Unit)], rows: &[Row]) {
    let log_sum = |column: usize| rows.iter().map(|(_, row)| row[column].ln()).sum::<f64>();
    let means = (0..columns.len()).map(|column| (log_sum(column) / rows.len() as f64).exp());
    let means = (rows.len() > 1).then(|| ("geometric mean", means.collect()));
    list(title, columns, &[rows, means.as_slice()].concat());
}

/// The columns of a [`compared`] row.
pub fn contenders(unit: Unit) -> [(&'static str, Unit); 5] {
    let [one, two, zstd, gzip] =
        ["level 1", "level 2", "zstd -1", "gzip -6"].map(|name| (name, unit));
    [one, two, zstd, gzip, ("level 2 / zstd", Unit::Ratio)]
}

pub fn compared(name: &str, [one, two, zstd, gzip]: Figures) -> Row<'_> {
    (name, vec![one, two, zstd, gzip, two / zstd])
}

pub fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole as f64
}

pub fn gb_per_s(len: usize, time: Duration) -> f64 {
    len as f64 / time.as_secs_f64() / 1e9
}
