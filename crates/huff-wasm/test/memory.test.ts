// Each test file has a process of its own, so these see no other test's memory.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { HuffCompressionStream, HuffDecompressionStream } from "huff-compress";
import { assertSame, text } from "./support.js";

const CHUNK = text(1 << 20);
const peakMiB = () => process.resourceUsage().maxRSS / 1024;

test("1 GB goes through both streams in under 100 MiB, once they are warm", async (context) => {
  let before = peakMiB();
  let [sent, received] = [0, 0];
  const source = new ReadableStream<Uint8Array>({
    pull: (controller) => (sent++ < 1000 ? controller.enqueue(CHUNK) : controller.close()),
  });
  const data = source
    .pipeThrough(new HuffCompressionStream())
    .pipeThrough(new HuffDecompressionStream());
  for await (const chunk of data) {
    assertSame(chunk, CHUNK.subarray(received % CHUNK.length).subarray(0, chunk.length));
    received += chunk.length;
    // By then V8 has compiled the modules, and lets as much garbage gather as it ever will.
    if (received <= 50 * CHUNK.length) before = peakMiB();
  }
  assert.equal(received, 1000 * CHUNK.length);
  context.diagnostic(`the peak went from ${before.toFixed()} to ${peakMiB().toFixed()} MiB`);
  assert.ok(peakMiB() - before < 100);
});

test("streams that are dropped unfinished are freed", async () => {
  const before = peakMiB();
  for (let round = 0; round < 40; round++) {
    // Each holds about 2 MB, so all of them would hold 800.
    for (let count = 0; count < 10; count++) {
      const { readable, writable } = new HuffCompressionStream();
      void readable.pipeTo(new WritableStream());
      await writable.getWriter().write(CHUNK);
    }
    gc!();
    await setTimeout(1);
  }
  assert.ok(peakMiB() - before < 200, `${peakMiB() - before} MiB`);
});
