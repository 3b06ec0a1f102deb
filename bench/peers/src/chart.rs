//! Size against speed, as an SVG with a panel for each direction.

use crate::measure::Figures;

const WIDTH: f64 = 350.0;
const TOP: f64 = 62.0;
const HEIGHT: f64 = 250.0;

pub fn draw(names: &[String], means: &[Figures], files: usize) -> String {
    let tier = huff_core::kernel_tier();
    let title = format!(
        "Size against speed: one thread, {tier}, geometric means over {files} files. Down and right is better."
    );
    [
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 860 365" font-family="sans-serif" font-size="12">"#.into(),
        r#"<rect width="860" height="365" fill="white"/>"#.into(),
        text(430.0, 22.0, "middle", "#222", &title),
        panel(55.0, "encode", names, means, |figures| figures.encode),
        panel(480.0, "decode", names, means, |figures| figures.decode),
        "</svg>\n".into(),
    ]
    .join("\n")
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#)
}

fn panel(
    left: f64,
    title: &str,
    names: &[String],
    means: &[Figures],
    speed: fn(&Figures) -> f64,
) -> String {
    let fastest = (means.iter().map(speed).fold(0.0, f64::max) * 1.15).ceil();
    let largest =
        (means.iter().map(|figures| figures.size).fold(0.0, f64::max) / 10.0 + 0.5).ceil() * 10.0;
    let x = |speed: f64| left + WIDTH * speed / fastest;
    let y = |size: f64| TOP + HEIGHT * (1.0 - size / largest);
    let grid = |path: String| format!(r##"<path d="{path}" stroke="#e2e2e2"/>"##);

    let mut parts = vec![
        text(left + WIDTH / 2.0, TOP + HEIGHT + 38.0, "middle", "#222", &format!("{title}, GB/s")),
        text(left - 30.0, TOP - 14.0, "start", "#222", "size"),
    ];
    for tick in (0..=fastest as u32).step_by(fastest as usize / 8 + 1).map(f64::from) {
        parts.push(grid(format!("M{:.1} {TOP}v{HEIGHT}", x(tick))));
        parts.push(text(x(tick), TOP + HEIGHT + 17.0, "middle", "#666", &tick.to_string()));
    }
    for tick in (0..=largest as u32).step_by(10).map(f64::from) {
        parts.push(grid(format!("M{left} {:.1}h{WIDTH}", y(tick))));
        parts.push(text(left - 6.0, y(tick) + 4.0, "end", "#666", &format!("{tick}%")));
    }
    // A label takes the first place around its dot that no dot or earlier label covers.
    let dots: Vec<_> = means.iter().map(|figures| (x(speed(figures)), y(figures.size))).collect();
    let mut taken: Vec<_> = dots.iter().map(|&(x, y)| (x, y, 5.0)).collect();
    for (name, &(x, y)) in names.iter().zip(&dots) {
        let half = 3.5 * name.len() as f64;
        let places = [(x + half + 9.0, y), (x - half - 9.0, y), (x, y - 15.0), (x, y + 15.0)];
        let is_free = |&(x, y): &(f64, f64)| {
            let clear = |&(a, b, reach): &(f64, f64, f64)| {
                (x - a).abs() > half + reach || (y - b).abs() > 12.0
            };
            x - half > left && x + half < left + WIDTH + 25.0 && taken.iter().all(clear)
        };
        let place = places.into_iter().find(is_free).unwrap_or(places[2]);
        taken.push((place.0, place.1, half + 12.0));
        let colour = if name.starts_with("huff ") { "#c2410c" } else { "#1e3a5f" };
        parts.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="{colour}"/>"#));
        parts.push(text(place.0, place.1 + 4.0, "middle", colour, name));
    }
    parts.join("\n")
}
