//! The results as Markdown tables.

use harness::{Figures, Row};

pub fn files(names: &[String], rows: &[Row]) {
    println!("Size in percent, then encode and decode in GB/s.\n");
    println!("| file | {} |\n| --- |{}", names.join(" | "), " --- |".repeat(names.len()));
    for (file, row) in rows {
        let cells: Vec<_> = row
            .iter()
            .map(|f| format!("{:7.4} {:5.3} {:5.2}", f.size, f.encode, f.decode))
            .collect();
        println!("| {file:14} | {} |", cells.join(" | "));
    }
}

/// The means, and the first coder's ratio to each.
pub fn summary(names: &[String], means: &[Figures]) {
    let first = means[0];
    println!("\nGeometric means. The ratios are \"{}\" over that row.\n", names[0]);
    println!(
        "| coder | size | encode GB/s | decode GB/s | size ratio | encode ratio | decode ratio |"
    );
    println!("|{}", " --- |".repeat(7));
    for (name, Figures { size, encode, decode }) in names.iter().zip(means) {
        println!(
            "| {name:16} | {size:.2}% | {encode:.2} | {decode:.2} | {:.4} | {:.2} | {:.2} |",
            first.size / size,
            first.encode / encode,
            first.decode / decode,
        );
    }
}

/// The figures of huff's level `ours` and zstd's level `theirs`, if both were measured.
fn pair(names: &[String], means: &[Figures], ours: u32, theirs: u32) -> Option<[Figures; 2]> {
    let find = |name: String| Some(means[names.iter().position(|other| *other == name)?]);
    Some([find(format!("huff -{ours}"))?, find(format!("zstd -{theirs}"))?])
}

/// Each level beside zstd's of the same number, as `docs/performance.md` shows them.
pub fn side_by_side(names: &[String], means: &[Figures]) {
    let columns = |coder| format!("{coder}'s size | encode GB/s | decode GB/s");
    let cells = |f: Figures| format!("{:.2}% | {:.2} | {:.2}", f.size, f.encode, f.decode);
    let rows: String = (1..=9)
        .filter_map(|level| {
            let [huff, zstd] = pair(names, means, level, level)?.map(cells);
            Some(format!("\n| {level} | {huff} | {zstd} |"))
        })
        .collect();
    if !rows.is_empty() {
        let rule = " --- |".repeat(7);
        println!("\n| level | {} | {} |\n|{rule}{rows}", columns("huff"), columns("zstd"));
    }
}

/// Each level of huff from 2 over zstd's of the same number, and level 2 over zstd -1 too.
pub fn levels(names: &[String], means: &[Figures]) {
    let pairs = [(2, 1)].into_iter().chain((2..=9).map(|level| (level, level)));
    let mut header =
        Some("\n| huff | over | size | encode | decode |\n| --- | --- | --- | --- | --- |");
    for (ours, theirs) in pairs {
        if let Some([a, b]) = pair(names, means, ours, theirs) {
            header.take().inspect(|header| println!("{header}"));
            let (size, encode, decode) =
                (a.size / b.size, a.encode / b.encode, a.decode / b.decode);
            println!("| -{ours} | zstd -{theirs} | {size:.3} | {encode:.2} | {decode:.2} |");
        }
    }
}
