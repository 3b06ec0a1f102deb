// The entry `huff-compress`. Each direction has a module of its own, which is compiled at first use.

import wasm from "./encoder-wasm.js";
import { Module } from "./module.js";
import { encoding, object } from "./recipes.js";
import { CodingStream } from "./stream.js";
import type { Bytes, CompressOptions, CompressStreamOptions } from "./types.js";
import { codeWhole } from "./whole.js";

export * from "./decompress.js";
export type { CompressOptions, CompressStreamOptions, Format } from "./types.js";

const module = new Module(wasm);

/** Compresses `data` into one frame. Invalid options throw a `RangeError` or a `TypeError`. */
export function compress(data: Bytes, options: CompressOptions = {}): Uint8Array<ArrayBuffer> {
  return codeWhole(module, encoding(options), data);
}

/** Compresses into one frame, as `CompressionStream` does. */
export class HuffCompressionStream extends CodingStream {
  constructor(options: CompressStreamOptions = {}) {
    const { flushEachChunk, ...rest } = object(options);
    super(module, encoding(rest), flushEachChunk);
  }
}
