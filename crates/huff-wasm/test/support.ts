import { execFileSync } from "node:child_process";
import assert from "node:assert/strict";

/** Log lines, the same every time. */
export function text(length: number): Buffer {
  const lines: string[] = [];
  for (let id = 0, state = 1, total = 0; total < length; id++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const line = `{"id":${id},"user":"${(state >>> 12).toString(16)}","path":"/api/v${state >>> 30}"}\n`;
    lines.push(line);
    total += line.length;
  }
  return Buffer.from(lines.join("")).subarray(0, length);
}

export const HUFF = process.env.HUFF_BIN ?? "huff";

/** The output of the command. */
export function huff(input: Uint8Array, ...args: string[]): Buffer {
  return execFileSync(HUFF, args, { input, maxBuffer: Infinity });
}

/** Unlike `deepEqual`, this does not print megabytes when it fails. */
export function assertSame(actual: Uint8Array, expected: Uint8Array, message?: string): void {
  assert.equal(Buffer.compare(actual, expected), 0, message);
}

export function inChunks(data: Uint8Array, length: number): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    pull: (controller) =>
      at < data.length ? controller.enqueue(data.subarray(at, (at += length))) : controller.close(),
  });
}

export async function collect(stream: ReadableStream<Uint8Array>): Promise<Buffer> {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks);
}
