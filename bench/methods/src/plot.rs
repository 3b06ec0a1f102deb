//! A sweep as three panels: size, encode speed and decode speed.

use std::path::Path;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use crate::huff::Row;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];

const FONT: (&str, u32) = ("sans-serif", 16);

/// A setting's value, and the result for it. A method's points are together and ascend.
type Point<'a> = (u64, &'a Row);

pub fn sweep(path: &Path, file: &str, setting: &str, points: &[Point]) -> anyhow::Result<()> {
    let root = SVGBackend::new(path, (1020, 380)).into_drawing_area();
    root.fill(&WHITE)?;
    let (legend, rest) = root.split_vertically(36);
    let mut x = 20;
    for (line, colour) in lines(points) {
        let name = &line[0].1.method;
        legend.draw(&PathElement::new([(x, 20), (x + 22, 20)], colour.stroke_width(3)))?;
        legend.draw(&Text::new(name.as_str(), (x + 28, 14), FONT))?;
        x += 52 + 7 * name.len() as i32;
    }

    let areas = rest.split_evenly((1, 3));
    let plot = Plot { setting, points };
    let (least, most) = plot.bounds(|row| row.percent);
    let title = format!("size, % of {file}");
    plot.panel(&areas[0], &title, least - 2.0..most + 2.0, |row| row.percent)?;
    let slowest = plot.bounds(|row| row.encode.min(row.decode)).0;
    let fastest = plot.bounds(|row| row.encode.max(row.decode)).1;
    let decade = |power: f64| 10_f64.powf(power);
    let speeds = || (decade(slowest.log10().floor())..decade(fastest.log10().ceil())).log_scale();
    plot.panel(&areas[1], "encode, MB/s", speeds(), |row| row.encode)?;
    plot.panel(&areas[2], "decode, MB/s", speeds(), |row| row.decode)?;
    Ok(root.present()?)
}

fn lines<'a>(points: &'a [Point]) -> impl Iterator<Item = (&'a [Point<'a>], RGBColor)> {
    points.chunk_by(|a, b| a.1.method == b.1.method).zip(COLOURS.into_iter().cycle())
}

struct Plot<'a> {
    setting: &'a str,
    points: &'a [Point<'a>],
}

impl Plot<'_> {
    fn bounds(&self, value: fn(&Row) -> f64) -> (f64, f64) {
        let values = self.points.iter().map(|(_, row)| value(row));
        values.fold((f64::INFINITY, 0.0), |(least, most), v| (v.min(least), v.max(most)))
    }

    fn panel<Y>(
        &self,
        area: &DrawingArea<SVGBackend, Shift>,
        title: &str,
        range: Y,
        value: fn(&Row) -> f64,
    ) -> anyhow::Result<()>
    where
        Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let powers = || self.points.iter().map(|(setting, _)| setting.ilog2());
        let powers = powers().min().unwrap_or(0)..powers().max().unwrap_or(0);
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 18))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(44)
            .build_cartesian_2d(powers, range)?;
        chart
            .configure_mesh()
            .max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .label_style(FONT)
            .x_desc(self.setting)
            .x_labels(9)
            .x_label_formatter(&|power| {
                format!("{}{}", 1 << (power % 10), ["", "K", "M"][*power as usize / 10])
            })
            .y_label_formatter(&|value| format!("{value:.0}"))
            .draw()?;
        for (line, colour) in lines(self.points) {
            let line = line.iter().map(|(setting, row)| (setting.ilog2(), value(row)));
            chart.draw_series(
                LineSeries::new(line, colour.filled().stroke_width(2)).point_size(2),
            )?;
        }
        Ok(())
    }
}
