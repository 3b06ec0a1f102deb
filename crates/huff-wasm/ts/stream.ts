// The two ends of a coding stream.

import type { Module, Recipe } from "./module.js";
import { type Bytes, view } from "./types.js";

/** With this many bytes unread, the stream codes no more. */
const HIGH_WATER_MARK = 64 << 10;

/**
 * A pair for `pipeThrough`. A `TransformStream` could not pause within a chunk, and one small chunk
 * can decompress to more than memory holds.
 */
export class CodingStream {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<Bytes>;

  protected constructor(module: Module, recipe: Recipe, flushEachChunk = false) {
    const session = module.session(recipe);
    let source: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>;
    let sink: WritableStreamDefaultController;
    let stopped: { reason: unknown } | undefined;
    let resume = () => {};

    const stop = (reason?: unknown) => {
      if (stopped) return false;
      stopped = { reason };
      module.release(session);
      resume();
      return true;
    };
    const fail = (reason: unknown) => {
      if (stop(reason)) source.error(reason);
    };
    const put = (output: Uint8Array) => {
      if (output.length > 0) source.enqueue(output.slice());
    };
    /** Runs a write or the close, and passes its failure to both ends. */
    const attempt = async (work: () => Promise<void> | void) => {
      try {
        if (stopped) throw stopped.reason;
        await work();
      } catch (error) {
        fail(error);
        throw error;
      }
    };
    const write = async (chunk: Bytes) => {
      for (const output of session.code(view(chunk))) {
        put(output);
        await room();
        if (stopped) throw stopped.reason;
      }
      if (flushEachChunk) put(session.flush(false));
      await room();
    };
    const room = () =>
      new Promise<void>((resolve) => {
        resume = resolve;
        if (stopped || (source.desiredSize ?? 0) > 0) resolve();
      });

    this.readable = new ReadableStream(
      {
        start: (controller) => void (source = controller),
        pull: () => resume(),
        cancel: (reason) => {
          if (stop(reason)) sink.error(reason);
        },
      },
      { highWaterMark: HIGH_WATER_MARK, size: (chunk) => chunk.length },
    );
    this.writable = new WritableStream({
      start: (controller) => {
        sink = controller;
        // `abort` itself waits for a write, which may be waiting for the reader.
        controller.signal?.addEventListener("abort", () => fail(controller.signal.reason));
      },
      write: (chunk) => attempt(() => write(chunk)),
      close: () =>
        attempt(() => {
          put(session.flush(true));
          source.close();
          stop();
        }),
      abort: fail,
    });
  }
}
