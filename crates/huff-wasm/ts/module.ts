// A WebAssembly module, and the sessions in its memory. `src/lib.rs` documents the exports.

import { type Dictionary, type ErrorCode, HuffError } from "./types.js";

type Pointer = number;

export interface Exports {
  memory: WebAssembly.Memory;
  /** A module has one of these two, and `claimed_len` comes with the decoder. */
  encoder(...settings: number[]): Pointer;
  decoder(...limits: number[]): Pointer;
  free(session: Pointer): void;
  input(session: Pointer, length: number): Pointer;
  output(session: Pointer): Pointer;
  add_dictionary(session: Pointer): number;
  step(session: Pointer): number;
  flush(session: Pointer, isEnd: boolean): number;
  reset(session: Pointer): void;
  claimed_len(session: Pointer): number;
}

/** What a session is made from. */
export interface Recipe {
  kind: "encoder" | "decoder";
  numbers: number[];
  dictionaries: readonly Dictionary[];
}

/** An instance's memory never shrinks. Above this it is left to the collector, for a new one. */
const MAX_KEPT_MEMORY = 64 << 20;
/** The input that is copied in at a time, which stays in the CPU's cache. */
const PIECE = 128 << 10;

/** Frees the session of a stream that was dropped unfinished. */
const abandoned = new FinalizationRegistry<[Exports, Pointer]>(([exports, pointer]) =>
  exports.free(pointer),
);

export class Module {
  #compiled?: WebAssembly.Module;
  #exports?: Exports;
  /** The last session. Setting one up takes longer than coding a small input. */
  #spare?: Session;

  constructor(private readonly hex: string) {}

  /** A session at the start of a stream. Give it to `release` afterwards. */
  session(recipe: Recipe): Session {
    const spare = this.#spare;
    if (spare && isSame(spare.recipe, recipe)) {
      this.#spare = undefined;
      return spare;
    }
    this.#compiled ??= new WebAssembly.Module(fromHex(this.hex));
    this.#exports ??= new WebAssembly.Instance(this.#compiled).exports as unknown as Exports;
    const session = new Session(this.#exports, recipe);
    try {
      recipe.dictionaries.forEach((dictionary) => session.addDictionary(dictionary));
      // This is where invalid options show.
      session.flush(false);
    } catch (error) {
      session.free();
      if (session.isBusy) this.#exports = this.#spare = undefined;
      throw error;
    }
    return session;
  }

  release(session: Session): void {
    const { exports } = session;
    if (exports !== this.#exports) {
      session.free();
    } else if (session.isBusy || exports.memory.buffer.byteLength > MAX_KEPT_MEMORY) {
      session.free();
      this.#exports = this.#spare = undefined;
    } else {
      session.reset();
      this.#spare?.free();
      this.#spare = session;
    }
  }
}

/** One encoder or decoder. Each output is a view of the module's memory, so copy it at once. */
export class Session {
  /** A call is under way, or has trapped, as it does when the module's memory cannot grow. */
  isBusy = false;
  readonly #pointer: Pointer;

  constructor(
    readonly exports: Exports,
    readonly recipe: Recipe,
  ) {
    this.#pointer = exports[recipe.kind](...recipe.numbers);
    abandoned.register(this, [exports, this.#pointer], this);
  }

  addDictionary(dictionary: Dictionary): void {
    this.load(dictionary.bytes());
    this.#output(() => this.exports.add_dictionary(this.#pointer));
  }

  load(bytes: Uint8Array): void {
    const start = this.#call(() => this.exports.input(this.#pointer, bytes.length));
    this.#memory(start, bytes.length).set(bytes);
  }

  claimedLength(): number {
    return this.exports.claimed_len(this.#pointer);
  }

  /** The output for the input that has been loaded. */
  *steps(): Generator<Uint8Array> {
    const step = () => this.exports.step(this.#pointer);
    for (let output; (output = this.#output(step)).length > 0;) yield output;
  }

  /** The output for `input`. */
  *code(input: Uint8Array): Generator<Uint8Array> {
    for (let at = 0; at < input.length; at += PIECE) {
      this.load(input.subarray(at, at + PIECE));
      yield* this.steps();
    }
  }

  flush(isEnd: boolean): Uint8Array {
    return this.#output(() => this.exports.flush(this.#pointer, isEnd));
  }

  reset(): void {
    this.exports.reset(this.#pointer);
  }

  free(): void {
    // After a trap the session may be half changed, so it stays until its whole instance goes.
    if (abandoned.unregister(this) && !this.isBusy) this.exports.free(this.#pointer);
  }

  #call(call: () => number): number {
    this.isBusy = true;
    const result = call();
    this.isBusy = false;
    return result;
  }

  #memory(start: Pointer, length: number): Uint8Array {
    // A pointer arrives as a signed number.
    return new Uint8Array(this.exports.memory.buffer, start >>> 0, length);
  }

  #output(call: () => number): Uint8Array {
    const length = this.#call(call);
    const output = this.#memory(this.exports.output(this.#pointer), length < 0 ? ~length : length);
    if (length >= 0) return output;
    const [code, ...words] = new TextDecoder().decode(output).split(" ");
    const message = words.join(" ");
    throw code === "option" ? new RangeError(message) : new HuffError(message, code as ErrorCode);
  }
}

function isSame(a: Recipe, b: Recipe): boolean {
  const equal = (a: readonly unknown[], b: readonly unknown[]) =>
    a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
  return equal(a.numbers, b.numbers) && equal(a.dictionaries, b.dictionaries);
}

function fromHex(hex: string): Uint8Array<ArrayBuffer> {
  const codes = new TextEncoder().encode(hex);
  // The low bits of "a" are 1, and it is the first digit with bit 6 set.
  const digit = (at: number) => (codes[at]! & 15) + 9 * (codes[at]! >> 6);
  return new Uint8Array(hex.length / 2).map((_, at) => 16 * digit(2 * at) + digit(2 * at + 1));
}
