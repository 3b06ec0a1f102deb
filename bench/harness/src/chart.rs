//! Size against speed, as an SVG with a panel for each direction. A coder's levels form a curve.

use crate::Figures;

const WIDTH: f64 = 350.0;
const TOP: f64 = 62.0;
const HEIGHT: f64 = 270.0;

/// A coder's name, and its points, each with its level if it has one.
type Curve<'a> = (&'a str, Vec<(&'a str, Figures)>);

pub fn draw(names: &[String], means: &[Figures], files: usize) -> String {
    let mut curves: Vec<Curve<'_>> = Vec::new();
    for (name, &figures) in names.iter().zip(means) {
        let (coder, level) = name.split_once(" -").unwrap_or((name, ""));
        match curves.last_mut() {
            Some((last, points)) if *last == coder => points.push((level, figures)),
            _ => curves.push((coder, vec![(level, figures)])),
        }
    }
    let tier = huff_core::kernel_tier();
    let title = format!(
        "Size against speed, by level: one thread, {tier}, geometric means over {files} files. Down and right is better."
    );
    [
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 860 385" font-family="sans-serif" font-size="12">"#.into(),
        r#"<rect width="860" height="385" fill="white"/>"#.into(),
        text(430.0, 22.0, "middle", "#222", &title),
        panel(55.0, "encode", &curves, |figures| figures.encode),
        panel(480.0, "decode", &curves, |figures| figures.decode),
        "</svg>\n".into(),
    ]
    .join("\n")
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#)
}

/// A logarithmic scale around some values.
struct Axis {
    low: f64,
    high: f64,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64> + Clone, margin: f64) -> Self {
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
        Self { low: low / margin, high: high * margin }
    }

    fn share(&self, value: f64) -> f64 {
        (value / self.low).ln() / (self.high / self.low).ln()
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let steps: &[f64] = match self.high / self.low {
            ..4.0 => &[10.0, 12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 80.0],
            ..20.0 => &[10.0, 20.0, 30.0, 50.0],
            _ => &[10.0, 20.0, 50.0],
        };
        let all = [1000.0, 100.0, 10.0, 1.0]
            .into_iter()
            .flat_map(|by| steps.iter().map(move |step| step / by));
        all.filter(|tick| (self.low..=self.high).contains(tick))
    }
}

fn panel(left: f64, title: &str, curves: &[Curve<'_>], speed: fn(&Figures) -> f64) -> String {
    let all = || curves.iter().flat_map(|(_, points)| points).map(|(_, figures)| figures);
    let speeds = Axis::around(all().map(speed), 1.4);
    let sizes = Axis::around(all().map(|figures| figures.size), 1.1);
    let x = |speed: f64| left + WIDTH * speeds.share(speed);
    let y = |size: f64| TOP + HEIGHT * (1.0 - sizes.share(size));
    let position = |figures: &Figures| (x(speed(figures)), y(figures.size));
    let grid = |path: String| format!(r##"<path d="{path}" stroke="#e2e2e2"/>"##);

    let mut parts = vec![
        text(left + WIDTH / 2.0, TOP + HEIGHT + 38.0, "middle", "#222", &format!("{title}, GB/s")),
        text(left - 30.0, TOP - 14.0, "start", "#222", "size"),
    ];
    for tick in speeds.ticks() {
        parts.push(grid(format!("M{:.1} {TOP}v{HEIGHT}", x(tick))));
        parts.push(text(x(tick), TOP + HEIGHT + 17.0, "middle", "#666", &tick.to_string()));
    }
    for tick in sizes.ticks() {
        parts.push(grid(format!("M{left} {:.1}h{WIDTH}", y(tick))));
        parts.push(text(left - 6.0, y(tick) + 4.0, "end", "#666", &format!("{tick}%")));
    }
    // A label takes the first position around its dot that no dot or earlier label covers, if any.
    let mut taken: Vec<_> = all().map(position).map(|(x, y)| (x, y, 3.0)).collect();
    for (coder, points) in curves {
        let colour = match *coder {
            "huff" => "#c2410c",
            "huff v4" => "#15803d",
            "zstd" => "#1e3a5f",
            _ => "#666",
        };
        let dots: Vec<_> = points.iter().map(|(_, figures)| position(figures)).collect();
        let line: Vec<_> = dots.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        parts.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}"/>"#,
            line.join(" ")
        ));
        for (index, (&(level, _), &(x, y))) in points.iter().zip(&dots).enumerate() {
            parts.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#));
            let label = if index == 0 { format!("{coder} {level}") } else { level.into() };
            let half = 3.5 * label.trim_end().len() as f64;
            let positions =
                [(x + half + 7.0, y), (x - half - 7.0, y), (x, y - 13.0), (x, y + 13.0)];
            let is_free = |&(x, y): &(f64, f64)| {
                let clear = |&(a, b, reach): &(f64, f64, f64)| {
                    (x - a).abs() > half + reach || (y - b).abs() > 10.0
                };
                x - half > left && x + half < left + WIDTH + 25.0 && taken.iter().all(clear)
            };
            if let Some((x, y)) = positions.into_iter().find(is_free) {
                taken.push((x, y, half + 2.0));
                parts.push(text(x, y + 4.0, "middle", colour, label.trim_end()));
            }
        }
    }
    parts.join("\n")
}
