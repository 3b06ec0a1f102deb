import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync, gzipSync, inflateRawSync, inflateSync } from "node:zlib";
import { buildSync } from "esbuild";
import { compress, decompress, Dictionary, HuffError } from "huff-compress";
import { assertSame, huff, text } from "./support.js";

const DATA = text(300_000);

test("each level writes the bytes of the command, and reads them", () => {
  for (let level = 1; level <= 9; level++) {
    const frame = compress(DATA, { level });
    assertSame(frame, huff(DATA, `-${level}`, "--no-index"), `level ${level}`);
    assertSame(decompress(frame), DATA);
  }
  assertSame(compress(DATA), compress(DATA, { level: 2 }));
});

test("numbers and gzip also get the bytes of the command", () => {
  const numbers = Float32Array.from({ length: 90_000 }, (_, index) => Math.sin(index / 99));
  for (const level of [1, 2]) {
    assertSame(
      compress(numbers, { level }),
      huff(new Uint8Array(numbers.buffer), `-${level}`, "--no-index"),
    );
    assertSame(compress(DATA, { level, format: "gzip" }), huff(DATA, `-${level}`, "--format=gzip"));
  }
});

test("the command reads what each option writes", () => {
  const data = text(2_500_000);
  const plain = compress(data);
  for (const options of [
    { format: "v4" as const },
    { window: 8 << 20 },
    { blockSize: 4096 },
    { index: true },
  ]) {
    const frame = compress(data, options);
    assert.notEqual(Buffer.compare(frame, plain), 0);
    assertSame(huff(frame, "-d"), data);
    assertSame(decompress(frame), data);
  }
  const short = compress(DATA.subarray(0, 9), { shortFrames: true });
  assert.ok(short.length < compress(DATA.subarray(0, 9)).length);
});

test("zlib reads the three formats that browsers know", () => {
  for (const level of [1, undefined]) {
    assertSame(gunzipSync(compress(DATA, { format: "gzip", level })), DATA);
    assertSame(inflateSync(compress(DATA, { format: "deflate", level })), DATA);
    assertSame(inflateRawSync(compress(DATA, { format: "deflate-raw", level })), DATA);
  }
});

test("any buffer or view is taken, and a result is the caller's own", () => {
  const numbers = Float64Array.from({ length: 9000 }, (_, index) => index / 4);
  const bytes = new Uint8Array(numbers.buffer);
  const results = [
    numbers,
    numbers.buffer,
    new DataView(numbers.buffer, 8, 80),
    new Uint8Array(),
  ].map((data) => decompress(compress(data)));
  [bytes, bytes, bytes.subarray(8, 88), bytes.subarray(0, 0)].forEach((expected, index) => {
    assertSame(results[index]!, expected);
    assert.equal(results[index]!.buffer.byteLength, expected.length);
  });
});

test("frames that are long, joined or very compressible come back whole", () => {
  const frame = compress(text(1 << 20), { level: 1 });
  const copies = (part: Uint8Array) => Buffer.concat(Array<Uint8Array>(30).fill(part));
  assertSame(decompress(copies(frame)), copies(text(1 << 20)));
  assertSame(decompress(compress(Buffer.alloc(5 << 20, 7))), Buffer.alloc(5 << 20, 7));
});

test("a dictionary shrinks a message, and is needed to read it", () => {
  const dictionary = new Dictionary(DATA.subarray(0, 20_000));
  const [message, other] = [DATA.subarray(500, 700), new Dictionary(text(99))];
  const frame = compress(message, { dictionary });
  assert.ok(frame.length < 30);
  assertSame(decompress(frame, { dictionary: [other, dictionary] }), message);
  for (const options of [{}, { dictionary: other }]) {
    assert.throws(() => decompress(frame, options), { name: "HuffError", code: "dictionary" });
  }
  const cut = new Dictionary(readFileSync("../../tests/golden/golden.dict").subarray(0, 99));
  assert.throws(() => compress(message, { dictionary: cut }), { code: "dictionary" });
});

test("every cut and every damaged byte throws, and the module stays usable", () => {
  const frame = compress(DATA.subarray(0, 5000));
  frame.forEach((byte, at) => {
    assert.throws(() => decompress(frame.subarray(0, at)), { code: "truncated" });
    assert.throws(() => decompress(frame.with(at, byte ^ 4)), HuffError);
  });
  assert.throws(() => decompress(frame.with(500, ~frame[500]!)), { code: "corrupt" });
  assert.throws(() => decompress(gzipSync(DATA)), { code: "not_huff", message: /gzip/ });
  assertSame(decompress(frame), DATA.subarray(0, 5000));
});

test("each limit is exact", () => {
  const frame = compress(DATA, { window: 4096, blockSize: 2048 });
  for (const [name, needed] of Object.entries({
    maxOutput: DATA.length,
    maxWindow: 4096,
    maxBlockSize: 2048,
  })) {
    assert.throws(() => decompress(frame, { [name]: needed - 1 }), { code: "limit" });
    assertSame(decompress(frame, { [name]: needed }), DATA);
  }
});

test("a bad argument throws the language's own errors", () => {
  const unchecked = compress as (data: unknown, options?: unknown) => unknown;
  for (const options of [{ level: 0 }, { level: 10 }, { level: 1.5 }, { window: -1 }]) {
    assert.throws(() => unchecked(DATA, options), RangeError);
  }
  assert.throws(() => compress(DATA, { format: "gzip", index: true }), /gzip.*index/);
  for (const options of ["gzip", null, { levle: 3 }, { format: "zip" }, { dictionary: DATA }]) {
    assert.throws(() => unchecked(DATA, options), TypeError);
  }
  assert.throws(() => unchecked("text"), TypeError);
  assert.throws(() => decompress(DATA, { maxOutput: NaN }), RangeError);
});

test("a bundle that only decodes is under 150 kB gzipped", () => {
  const contents = 'export * from "huff-compress/decompress"';
  const stdin = { contents, resolveDir: "." };
  const { outputFiles } = buildSync({ stdin, bundle: true, format: "esm", write: false });
  const size = gzipSync(outputFiles[0]!.contents).length;
  assert.ok(size < 150_000, `${size} bytes`);
});
