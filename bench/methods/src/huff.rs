//! Building and running the `huff` command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, ensure};
use serde_json::Value;

pub struct Huff(PathBuf);

/// One result of `huff --bench`. Speeds are in MB/s.
pub struct Row {
    pub method: String,
    pub window: Option<u64>,
    pub block_size: Option<u64>,
    pub bytes: f64,
    pub percent: f64,
    pub encode: f64,
    pub decode: f64,
}

impl Huff {
    /// Builds the command of the checkout at `root`, with all its peers.
    pub fn build(root: &Path) -> anyhow::Result<Self> {
        let status = Command::new(env!("CARGO"))
            .args(["build", "--release", "-p", "huff-cli", "--features", "c-peers"])
            .args(["--target-dir", "target"])
            .current_dir(root)
            .status()?;
        ensure!(status.success(), "cannot build huff");
        Ok(Self(root.join("target/release/huff")))
    }

    /// The output of a command that reads all its input before it writes much.
    pub fn run(&self, args: &[&str], input: &[u8]) -> anyhow::Result<Vec<u8>> {
        finish(self.feed(args, input, Stdio::piped())?)
    }

    pub fn bench(&self, args: &[&str], input: &[u8]) -> anyhow::Result<Vec<Row>> {
        let json = self.run(&[&["--bench", "--format", "json"], args].concat(), input)?;
        let report: Value = serde_json::from_slice(&json)?;
        let rows = report["results"].as_array().and_then(|rows| rows.iter().map(row).collect());
        rows.context("the report lacks a field")
    }

    /// The most memory that was resident by the time `input` had been taken in.
    pub fn peak_mib(&self, args: &[&str], input: &[u8]) -> anyhow::Result<f64> {
        let child = self.feed(args, input, Stdio::null())?;
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        finish(child)?;
        let status = status?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        Ok(peak.context("the system gives no peak size")?.trim().parse::<f64>()? / 1024.0)
    }

    /// Starts the command and writes `input`, but leaves its input open.
    fn feed(&self, args: &[&str], input: &[u8], output: Stdio) -> anyhow::Result<Child> {
        let child =
            Command::new(&self.0).args(args).stdin(Stdio::piped()).stdout(output).spawn()?;
        child.stdin.as_ref().context("huff has no input")?.write_all(input)?;
        Ok(child)
    }
}

fn finish(child: Child) -> anyhow::Result<Vec<u8>> {
    let output = child.wait_with_output()?;
    ensure!(output.status.success(), "huff failed");
    Ok(output.stdout)
}

fn row(json: &Value) -> Option<Row> {
    Some(Row {
        method: json["method"].as_str()?.to_owned(),
        window: json["window"].as_u64(),
        block_size: json["block_size"].as_u64(),
        bytes: json["coded_bytes"].as_f64()?,
        percent: json["percent"].as_f64()?,
        encode: json["encode_mb_per_s"].as_f64()?,
        decode: json["decode_mb_per_s"].as_f64()?,
    })
}
