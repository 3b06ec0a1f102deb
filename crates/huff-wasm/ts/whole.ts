// Codes a whole buffer in one call.

import type { Module, Recipe, Session } from "./module.js";
import { type Bytes, view } from "./types.js";

/** Frames up to this length are copied in whole, so that their headers can size the result. */
const MAX_LOADED = 16 << 20;
/** A claim is trusted up to this many times the input, so that a few bytes cannot ask for all memory. */
const MAX_TRUSTED_RATIO = 256;
const MAX_TRUSTED_LENGTH = 1 << 30;

export function codeWhole(module: Module, recipe: Recipe, data: Bytes): Uint8Array<ArrayBuffer> {
  const input = view(data);
  const session = module.session(recipe);
  try {
    if (recipe.kind === "encoder" || input.length > MAX_LOADED) {
      return collect(session, session.code(input), 0);
    }
    session.load(input);
    const [maxOutput = 0] = recipe.numbers;
    const trusted = Math.min(input.length * MAX_TRUSTED_RATIO, MAX_TRUSTED_LENGTH, maxOutput);
    return collect(session, session.steps(), Math.min(session.claimedLength(), trusted));
  } finally {
    module.release(session);
  }
}

/** Joins `outputs` and the end of the stream. Up to `expected` bytes are copied only once. */
function collect(
  session: Session,
  outputs: Iterable<Uint8Array>,
  expected: number,
): Uint8Array<ArrayBuffer> {
  const head = new Uint8Array(expected);
  const rest: Uint8Array[] = [];
  let [filled, length] = [0, 0];
  const add = (output: Uint8Array) => {
    length += output.length;
    if (length > expected) return void rest.push(output.slice());
    head.set(output, filled);
    filled = length;
  };
  for (const output of outputs) add(output);
  add(session.flush(true));
  if (length === expected) return head;

  const result = new Uint8Array(length);
  let at = 0;
  for (const part of [head.subarray(0, filled), ...rest]) {
    result.set(part, at);
    at += part.length;
  }
  return result;
}
