// Does the work off the page's thread, so that the page stays responsive.

import { HuffCompressionStream, HuffDecompressionStream } from "huff-compress";
import type { Job, Report } from "./messages.js";

type Coder = ReadableWritablePair<Uint8Array<ArrayBuffer>, Uint8Array<ArrayBuffer>>;

/** A few bytes can stand for more data than a browser can keep. */
const MAX_OUTPUT = 4 * 2 ** 30;

const report = (report: Report) => postMessage(report);

async function run(file: File, method: string, fileName: string, coder: Coder, opens = false) {
  let read = 0;
  const counter = new TransformStream<Uint8Array<ArrayBuffer>, Uint8Array<ArrayBuffer>>({
    transform(chunk, controller) {
      read += chunk.length;
      report({ kind: "progress", doing: method, fraction: read / file.size });
      controller.enqueue(chunk);
    },
  });
  // A `Response` could gather the output too, but it hides the stream's own error.
  const parts: Blob[] = [];
  const keeper = new WritableStream<BlobPart>({
    write: (part) => void parts.push(new Blob([part])),
  });
  const start = performance.now();
  await file.stream().pipeThrough(counter).pipeThrough(coder).pipeTo(keeper);
  const seconds = Math.max(performance.now() - start, 0.1) / 1000;
  const output = new Blob(parts, { type: "application/octet-stream" });
  const bytesPerSecond = (opens ? output : file).size / seconds;
  report({ kind: "result", result: { method, output, fileName, bytesPerSecond } });
}

async function work({ file, level }: Job) {
  if (/\.huff$/i.test(file.name)) {
    const name = file.name.slice(0, -".huff".length) || "data";
    await run(file, "opened", name, new HuffDecompressionStream({ maxOutput: MAX_OUTPUT }), true);
  } else {
    await run(
      file,
      `huff, level ${level}`,
      `${file.name}.huff`,
      new HuffCompressionStream({ level }),
    );
    await run(file, "the browser's gzip", `${file.name}.gz`, new CompressionStream("gzip"));
  }
}

onmessage = ({ data }: MessageEvent<Job>) =>
  work(data).then(
    () => report({ kind: "done" }),
    (error: Error) => report({ kind: "failed", message: error.message }),
  );
