import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { compress, HuffCompressionStream, HuffDecompressionStream } from "huff-compress";
import { assertSame, collect, inChunks, text } from "./support.js";

const DATA = text(1_200_000);
/** 64 GiB of zeros, in one chunk. */
const BOMB = Buffer.concat(Array<Uint8Array>(8192).fill(compress(new Uint8Array(8 << 20))));

test("streams that run side by side give the bytes of one call, in chunks of any length", async () => {
  const frame = compress(DATA);
  const run = async (length: number) => {
    assertSame(
      await collect(inChunks(DATA, length).pipeThrough(new HuffCompressionStream())),
      frame,
    );
    assertSame(
      await collect(inChunks(frame, length).pipeThrough(new HuffDecompressionStream())),
      DATA,
    );
  };
  await Promise.all([333, 65_536, DATA.length].map(run));
});

test("the platform's DecompressionStream reads a gzip stream", async () => {
  const gzip = inChunks(DATA, 50_000).pipeThrough(new HuffCompressionStream({ format: "gzip" }));
  assertSame(await collect(gzip.pipeThrough(new DecompressionStream("gzip"))), DATA);
});

test("with flushEachChunk each message arrives before the next is sent", async () => {
  const { readable, writable } = new HuffCompressionStream({ flushEachChunk: true });
  const reader = readable.pipeThrough(new HuffDecompressionStream()).getReader();
  const writer = writable.getWriter();
  for (const message of ["one", "two", "three"].map((word) => Buffer.from(word))) {
    await writer.write(message);
    assertSame((await reader.read()).value!, message);
  }
  await writer.close();
  assert.ok((await reader.read()).done);
});

test("a bomb waits for its reader, and either end can stop the other", async () => {
  const reason = new Error("enough");
  for (const cancels of [true, false]) {
    const { readable, writable } = new HuffDecompressionStream();
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    const refused = assert.rejects(writer.write(BOMB), reason);
    for (let count = 0; count < 3; count++)
      assert.ok((await reader.read()).value!.length <= 1 << 20);
    await setImmediate();
    await (cancels ? reader.cancel(reason) : writer.abort(reason));
    await refused;
    await assert.rejects(cancels ? writer.closed : reader.read(), reason);
  }
});

test("bad data fails both ends, after only a start of the data", async () => {
  const frame = compress(DATA);
  for (const [input, code] of [
    [frame.subarray(0, -1), "truncated"],
    [new Uint8Array(), "truncated"],
    [frame.with(-999, ~frame.at(-999)!), "corrupt"],
    [BOMB, "limit"],
  ] as const) {
    const { readable, writable } = new HuffDecompressionStream({ maxOutput: DATA.length });
    const refused = assert.rejects(inChunks(input, 9999).pipeTo(writable), { code });
    const chunks: Uint8Array[] = [];
    const keeper = new WritableStream<Uint8Array>({ write: (chunk) => void chunks.push(chunk) });
    await assert.rejects(readable.pipeTo(keeper), { code });
    await refused;
    const given = Buffer.concat(chunks);
    if (input !== BOMB) assertSame(given, DATA.subarray(0, given.length));
  }
});

test("bad options throw at once, and a chunk that is not bytes fails the stream", async () => {
  assert.throws(() => new HuffCompressionStream({ level: 10 }), RangeError);
  const { readable, writable } = new HuffCompressionStream();
  await assert.rejects(writable.getWriter().write("text" as never), TypeError);
  await assert.rejects(collect(readable), TypeError);
});
