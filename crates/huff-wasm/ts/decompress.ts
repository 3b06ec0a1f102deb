// The entry `huff-compress/decompress`, whose module only decodes and is far smaller.

import wasm from "./decoder-wasm.js";
import { Module } from "./module.js";
import { decoding } from "./recipes.js";
import { CodingStream } from "./stream.js";
import type { Bytes, DecompressOptions } from "./types.js";
import { codeWhole } from "./whole.js";

export {
  type Bytes,
  type DecompressOptions,
  Dictionary,
  type ErrorCode,
  HuffError,
} from "./types.js";

const module = new Module(wasm);

/** Decompresses one or more frames. Bad data throws a `HuffError`. */
export function decompress(data: Bytes, options: DecompressOptions = {}): Uint8Array<ArrayBuffer> {
  return codeWhole(module, decoding(options), data);
}

/** Decompresses one or more frames, as `DecompressionStream` does. It gives only verified data. */
export class HuffDecompressionStream extends CodingStream {
  constructor(options: DecompressOptions = {}) {
    super(module, decoding(options));
  }
}
