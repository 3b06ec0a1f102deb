// What the page and its worker tell each other.

export interface Job {
  file: File;
  level: number;
}

export interface Result {
  method: string;
  output: Blob;
  fileName: string;
  /** Of uncompressed data, with the time to read the file and keep the output. */
  bytesPerSecond: number;
}

export type Report =
  | { kind: "progress"; doing: string; fraction: number }
  | { kind: "result"; result: Result }
  | { kind: "failed"; message: string }
  | { kind: "done" };
