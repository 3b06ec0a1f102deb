// Compares the npm package at level 2 with builds of zstd at level 1, on whole buffers.
//
//   scripts/javascript.sh --build && (cd bench/javascript && npm ci) && node bench/javascript/measure.js FILE...
//
// The coders take turns. A speed is that of the best call in several rounds, and a mean
// is geometric. Node has zstd of its own from version 22.15.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import zlib from "node:zlib";
import * as bokuweb from "@bokuweb/zstd-wasm";
import foxglove from "@foxglove/wasm-zstd";
import * as huff from "../../crates/huff-wasm/dist/index.js";

const ROUNDS = 7;
/** The least data in a coder's turn, so that its later calls find the cache warm. */
const MIN_TIMED = 4e6;

await Promise.all([bokuweb.init(), foxglove.isLoaded]);
const coders = {
  "huff 2": [(data) => huff.compress(data), (frame) => huff.decompress(frame)],
  "@foxglove/wasm-zstd 1": [
    (data) => foxglove.compress(data, 1),
    (frame, length) => foxglove.decompress(frame, length),
  ],
  "@bokuweb/zstd-wasm 1": [
    (data) => bokuweb.compress(data, 1),
    (frame) => bokuweb.decompress(frame),
  ],
};
if (zlib.zstdCompressSync) {
  const params = { [zlib.constants.ZSTD_c_compressionLevel]: 1 };
  coders["Node's native zstd 1"] = [
    (data) => zlib.zstdCompressSync(data, { params }),
    (frame, length) => zlib.zstdDecompressSync(frame, { chunkSize: Math.max(length + 1, 64) }),
  ];
}

/** The best MB/s of `length` bytes in a few calls. */
function speed(length, work) {
  let least = Infinity;
  for (let done = 0; done < MIN_TIMED; done += length) {
    const start = performance.now();
    work();
    least = Math.min(least, performance.now() - start);
  }
  return length / least / 1000;
}

function measure(data) {
  const rows = Object.entries(coders).map(([name, [encode, decode]]) => {
    const frame = Uint8Array.from(encode(data));
    assert.equal(Buffer.compare(decode(frame, data.length), data), 0, name);
    const works = [() => encode(data), () => decode(frame, data.length)];
    return { works, figures: [(100 * frame.length) / data.length, 0, 0] };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { works, figures } of rows) {
      works.forEach(
        (work, at) => (figures[at + 1] = Math.max(figures[at + 1], speed(data.length, work))),
      );
    }
  }
  return rows.map((row) => row.figures);
}

function print(title, rows) {
  console.log(
    `\n| ${title} | size, % | encodes, MB/s | decodes, MB/s |\n| --- | --- | --- | --- |`,
  );
  Object.keys(coders).forEach((name, at) => {
    const [size, encodes, decodes] = rows[at];
    console.log(`| ${name} | ${size.toFixed(1)} | ${encodes.toFixed()} | ${decodes.toFixed()} |`);
  });
}

const tables = process.argv.slice(2).map((path) => {
  const rows = measure(readFileSync(path));
  print(basename(path), rows);
  return rows;
});
const mean = (row, column) =>
  Math.exp(tables.reduce((sum, rows) => sum + Math.log(rows[row][column]), 0) / tables.length);
print(
  "mean",
  tables[0].map((figures, row) => figures.map((_, column) => mean(row, column))),
);
