// Checks the caller's options, and turns them into the arguments of the module's constructors.

import type { Recipe } from "./module.js";
import { type CompressOptions, type DecompressOptions, Dictionary, type Format } from "./types.js";

/** In the order of `FORMATS` in `src/encoding.rs`. */
const FORMATS: Format[] = ["huff", "v4", "gzip", "deflate", "deflate-raw"];

export function encoding(options: CompressOptions): Recipe {
  const {
    format = "huff",
    level,
    window,
    blockSize,
    index,
    shortFrames,
    dictionary,
    ...rest
  } = object(options);
  refuse(rest);
  if (!FORMATS.includes(format)) {
    throw new TypeError(`the formats are ${FORMATS.join(", ")}, not ${format}`);
  }
  const flags = [index, shortFrames].map((flag) => (flag === undefined ? NaN : Number(!!flag)));
  const numbers = [FORMATS.indexOf(format), ...counts({ level, window, blockSize }), ...flags];
  return { kind: "encoder", numbers, dictionaries: dictionaries(dictionary ? [dictionary] : []) };
}

export function decoding(options: DecompressOptions): Recipe {
  const {
    maxOutput = Infinity,
    maxWindow = 128 << 20,
    maxBlockSize = 16 << 20,
    dictionary = [],
    ...rest
  } = object(options);
  refuse(rest);
  const numbers = counts({ maxOutput, maxWindow, maxBlockSize });
  return { kind: "decoder", numbers, dictionaries: dictionaries([dictionary].flat()) };
}

export function object<T>(options: T): T {
  if (typeof options === "object") return options;
  throw new TypeError('the options must be an object, such as { level: 3, format: "gzip" }');
}

/** A misspelt limit must not pass for none. */
function refuse(unknown: object): void {
  for (const name in unknown) throw new TypeError(`there is no option ${name}`);
}

/** The values, with NaN for each that is not set. */
function counts(named: Record<string, number | undefined>): number[] {
  return Object.entries(named).map(([name, value]) => {
    if (value === undefined) return NaN;
    if (value === Infinity || (Number.isInteger(value) && value >= 0)) return value;
    throw new RangeError(`${name} must be a whole number from 0, not ${String(value)}`);
  });
}

function dictionaries(given: unknown[]): Dictionary[] {
  if (given.every((each) => each instanceof Dictionary)) return given;
  throw new TypeError("a dictionary must be made with new Dictionary(bytes)");
}
