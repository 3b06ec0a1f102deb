/** Bytes of any kind. A view counts as the bytes that it covers. */
export type Bytes = ArrayBufferView | ArrayBuffer;

export function view(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  // Unlike `instanceof`, this knows a buffer from another realm.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") {
    return new Uint8Array(bytes);
  }
  throw new TypeError("the data must be an ArrayBuffer or a view of one, such as a Uint8Array");
}

/** A preset dictionary, which makes small inputs of one kind compress far better. */
export class Dictionary {
  readonly #bytes: Uint8Array<ArrayBuffer>;

  /** Copies a file from `huff --train`, or any bytes that the inputs resemble. */
  constructor(bytes: Bytes) {
    this.#bytes = view(bytes).slice();
  }

  /** A copy of the bytes that it was made from. */
  bytes(): Uint8Array<ArrayBuffer> {
    return this.#bytes.slice();
  }
}

/** `"huff"` and `"v4"` are huff's own. The other three have `CompressionStream`'s names. */
export type Format = "huff" | "v4" | "gzip" | "deflate" | "deflate-raw";

export interface CompressOptions {
  /** From 1 to 9. The default is 2 for huff's own formats, and 6 for the others. */
  level?: number;
  /** The default is `"huff"`. */
  format?: Format;
  dictionary?: Dictionary;
  /** How far back a match may reach, in bytes. */
  window?: number;
  /** The bytes of data in a block. */
  blockSize?: number;
  /** Adds a seek index, for the readers in other languages. */
  index?: boolean;
  /** Gives a small input the least framing. It is the default with a dictionary. */
  shortFrames?: boolean;
}

export interface CompressStreamOptions extends CompressOptions {
  /** Makes each chunk readable at once, at some cost in size. */
  flushEachChunk?: boolean;
}

export interface DecompressOptions {
  /** One or more dictionaries that frames may name. */
  dictionary?: Dictionary | readonly Dictionary[];
  /** The most bytes to produce. There is no limit by default, so set it for untrusted input. */
  maxOutput?: number;
  /** The largest window to accept. The default is 128 MiB. */
  maxWindow?: number;
  /** The largest block to accept. The default is 16 MiB. */
  maxBlockSize?: number;
}

export type ErrorCode =
  "truncated" | "corrupt" | "not_huff" | "unsupported" | "limit" | "dictionary";

/** Compressed data is damaged, cut, over a limit, or needs another dictionary. */
export class HuffError extends Error {
  override readonly name = "HuffError";

  constructor(
    message: string,
    /** Which of those it is. The message has the details. */
    readonly code: ErrorCode,
  ) {
    super(message);
  }
}
