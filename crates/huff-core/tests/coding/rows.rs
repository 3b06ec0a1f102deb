//! Tables and logs for the tests of columns.

use fastrand::Rng;

pub const HEADER: [&str; 6] = ["id", "time", "city", "country", "price", "change"];

/// Sales, in which the city decides the country.
pub fn sales(count: usize) -> Vec<Vec<String>> {
    const CITIES: [&str; 12] = [
        "Oslo", "Bergen", "Lima", "Cusco", "Kyoto", "Osaka", "Accra", "Kumasi", "Graz", "Linz",
        "Perth", "Cairns",
    ];
    const COUNTRIES: [&str; 6] = ["Norway", "Peru", "Japan", "Ghana", "Austria", "Australia"];
    let (mut rng, mut time) = (Rng::with_seed(7), 0);
    let row = |id| {
        time += rng.u32(..9);
        let (city, cents) = (rng.u32(..12) as usize, rng.u32(..100_000));
        vec![
            format!("{}", 1000 + id),
            format!("2026-03-01T{:02}:{:02}:{:02}", time / 3600 % 24, time / 60 % 60, time % 60),
            CITIES[city].into(),
            COUNTRIES[city / 2].into(),
            format!("{}.{:02}", cents / 100, cents % 100),
            format!("{}", rng.i32(-20..20)),
        ]
    };
    (0..count).map(row).collect()
}

fn each(rows: &[Vec<String>], line: impl FnMut(&Vec<String>) -> String) -> Vec<u8> {
    rows.iter().map(line).collect::<String>().into_bytes()
}

pub fn separated(rows: &[Vec<String>], separator: &str, newline: &str) -> Vec<u8> {
    let header = HEADER.join(separator) + newline;
    [header.into_bytes(), each(rows, |row| row.join(separator) + newline)].concat()
}

/// Each field that is not a number, within `quote`.
fn quoted<'a>(row: &'a [String], quote: &'a str) -> impl Iterator<Item = String> + 'a {
    row.iter().map(move |field| match field.parse::<f64>() {
        Ok(_) => field.clone(),
        Err(_) => format!("{quote}{field}{quote}"),
    })
}

/// As a spreadsheet saves it: a BOM, a title, quotes, decimal commas and CRLF.
pub fn spreadsheet(rows: &[Vec<String>]) -> Vec<u8> {
    let line = |row: &Vec<String>| format!("\"{}\"\r\n", row.join("\",\"").replace('.', ","));
    ["\u{FEFF}Sales, March\r\n\r\n".into(), each(rows, line)].concat()
}

/// An object for each row, with `inside` between its members and `after` behind it.
pub fn json(rows: &[Vec<String>], inside: &str, after: &str) -> Vec<u8> {
    each(rows, |row| {
        let members = HEADER.iter().zip(quoted(row, "\""));
        let members: Vec<_> = members.map(|(key, value)| format!("\"{key}\":{value}")).collect();
        format!("{{{}}}{after}", members.join(inside))
    })
}

pub fn sql(rows: &[Vec<String>], before: &str, after: &str) -> Vec<u8> {
    each(rows, |row| format!("{before}({}){after}", quoted(row, "'").collect::<Vec<_>>().join(",")))
}

pub fn log(rows: &[Vec<String>]) -> Vec<u8> {
    each(rows, |row| match row[2].len() {
        4 => format!("{} INFO order {} was sent to {} for {}\n", row[1], row[0], row[2], row[4]),
        5 => {
            format!("{} INFO the stock has changed by {} after order {}\n", row[1], row[5], row[0])
        }
        _ => format!("{} WARN [pool-1] payment={} of order={} is late\n", row[1], row[4], row[0]),
    })
}

/// The same rows in every dialect, by name.
pub fn dialects(rows: &[Vec<String>]) -> Vec<(&'static str, Vec<u8>)> {
    let nested = |row: &Vec<String>| {
        let [id, time, city, _, price, change] = &row[..] else { panic!("six fields") };
        format!(
            "{{\"id\":{id},\"at\":{{\"time\":\"{time}\",\"city\":\"{city}\"}},\"sum\":[{price},{change}]}},"
        )
    };
    vec![
        ("commas", separated(rows, ",", "\n")),
        ("tabs", separated(rows, "\t", "\r\n")),
        ("bars", separated(rows, "|", "\n")),
        ("semicolons", separated(rows, ";", "\n")),
        ("carriage returns", separated(rows, ",", "\r")),
        ("spreadsheet", spreadsheet(rows)),
        ("JSON lines", json(rows, ", ", "\n")),
        ("JSON array", json(rows, ",", ",")),
        ("indented JSON", json(rows, ",\n    ", ",\n  ")),
        ("nested JSON", each(rows, nested)),
        ("inserts", sql(rows, "INSERT INTO sales VALUES ", ";\n")),
        ("one insert", sql(rows, "", ",")),
        ("log", log(rows)),
    ]
}

/// Fields that a careless coder would normalise or trip over.
pub const ODD_FIELDS: [&[u8]; 36] = [
    b"",
    b"0",
    b"007",
    b"-0",
    b"-0.0",
    b"+5",
    b"-",
    b".5",
    b"5.",
    b"1.10",
    b"1e-07",
    b"6.02E+23",
    b"3,14",
    b"1 000",
    b"0x1F",
    b"NaN",
    b"9999999999999999999",
    b"18446744073709551616",
    b"0000000000000000000",
    b"1234567890123456789012345678901234567890",
    b"0.1234567890123456789",
    b"1-2-3-4-5-6-7-8-9-0-1-2-3-4-5-6-",
    b"\"a,b;c|d\te\"",
    b"\"two\nlines\"",
    b"\"say \"\"hi\"\"\"",
    b"5\" disk",
    b"\\\"\\\\\\u00e9\\",
    b"{\"key\":[",
    b"\xFF",
    b"\xC3\x28\xFF\xFE",
    b"1\x002\x00",
    b"\r",
    b"\r\n",
    b"\n\n",
    b",,,",
    b"\njava.io.IOException: closed\n\tat Pool.take(Pool.java:41)\n\tat Main.run(Main.java:7)\n",
];
