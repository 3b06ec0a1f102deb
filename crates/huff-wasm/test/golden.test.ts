import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { Dictionary, HuffDecompressionStream } from "huff-compress/decompress";
import { HUFF, inChunks } from "./support.js";

const files = (folder: string, extension: string) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(extension) ? `${folder}/${name}` : []));

async function digest(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash("sha1");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

test("each golden stream gives the data that the command finds in it", async () => {
  const dictionaries = files("../../tests/golden", ".dict");
  const dictionary = dictionaries.map((path) => new Dictionary(readFileSync(path)));
  const streams = files("../../tests/golden/streams", ".huff");
  assert.ok(streams.length > 90);
  for (const path of streams) {
    const command = spawn(HUFF, ["-dc", "--long=1G", ...dictionaries.map((it) => `-D${it}`), path]);
    const decoder = new HuffDecompressionStream({ dictionary, maxWindow: Infinity });
    const data = inChunks(readFileSync(path), 999).pipeThrough(decoder);
    const [ours, theirs] = await Promise.all([digest(data), digest(command.stdout)]);
    assert.equal(ours, theirs, path);
  }
});
