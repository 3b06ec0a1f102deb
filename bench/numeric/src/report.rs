//! The results as Markdown tables.

use harness::{Figures, geometric_mean};

pub const COLUMNS: [&str; 7] =
    ["level 2", "level 1", "zstd -1", "Blosc2", "Blosc2, byte delta", "pcodec", "pcodec, by field"];
const ZSTD: usize = 2;

/// A file's name, and the figures in each column.
type Row = (String, Vec<Option<Figures>>);

fn table(title: &str, rows: &[Row], cell: impl Fn(Figures) -> String) {
    println!("\n{title}\n\n| file | {} |", COLUMNS.join(" | "));
    println!("| --- |{}", " ---: |".repeat(COLUMNS.len()));
    for (file, row) in rows {
        let cells: Vec<_> = row.iter().map(|it| it.map(&cell).unwrap_or_default()).collect();
        println!("| {file} | {} |", cells.join(" | "));
    }
}

/// Prints the geometric mean and the extremes of level 2's `ratio` to a row's peers.
fn compare(what: &str, rows: &[Row], ratio: impl Fn(Figures, &[Figures]) -> f64) {
    let of_row = |(_, row): &Row| {
        let present: Vec<_> = row.iter().flatten().copied().collect();
        ratio(present[0], &present[ZSTD..])
    };
    let mut ratios: Vec<f64> = rows.iter().map(of_row).collect();
    ratios.sort_by(f64::total_cmp);
    let mean = geometric_mean(ratios.iter().copied());
    println!("| {what} | {mean:.3} | {:.3} | {:.3} |", ratios[0], ratios[ratios.len() - 1]);
}

pub fn print(rows: &[Row]) {
    table("Size in percent.", rows, |it| format!("{:.1}", it.size));
    let speeds = |Figures { encode, decode, .. }| format!("{encode:.2} / {decode:.2}");
    table("Encode / decode in GB/s.", rows, speeds);
    println!("\n| level 2's | geometric mean | least | most |\n| --- | ---: | ---: | ---: |");
    compare("size over the smallest peer's", rows, |huff, peers| {
        peers.iter().map(|peer| huff.size / peer.size).fold(0.0, f64::max)
    });
    compare("encode speed over zstd -1's", rows, |huff, peers| huff.encode / peers[0].encode);
    compare("decode speed over zstd -1's", rows, |huff, peers| huff.decode / peers[0].decode);
}
