// The example page, opened from disk in headless Chromium with no network.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { assertSame, huff, text } from "./support.js";

const DATA = text(3_000_000);

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim(),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());
const page = await (await browser.newContext({ offline: true })).newPage();
page.setDefaultTimeout(120_000);
await page.goto(pathToFileURL("build/example.html").href);

const choose = (name: string, buffer: Buffer) =>
  page.setInputFiles("#file", { name, buffer, mimeType: "application/octet-stream" });
const status = (text: string | RegExp) => page.locator("#status", { hasText: text }).waitFor();

async function download(row: number): Promise<[string, Buffer]> {
  const link = page.getByRole("link", { name: "Download" }).nth(row);
  const [file] = await Promise.all([page.waitForEvent("download"), link.click()]);
  return [file.suggestedFilename(), readFileSync(await file.path())];
}

test("a file is compressed beside gzip, and both results can be downloaded", async () => {
  await choose("log.json", DATA);
  await status("Done");
  const [[name, frame], [gzipName, gzip]] = [await download(0), await download(1)];
  assert.deepEqual([name, gzipName], ["log.json.huff", "log.json.gz"]);
  assertSame(huff(frame, "-d"), DATA);
  assertSame(gunzipSync(gzip), DATA);
  const row = await page.locator("#results tr").first().innerText();
  assert.match(row, new RegExp(`${frame.length.toLocaleString("en")} bytes.*MB/s`));
});

test("a cut .huff file is an error, and a whole one then opens", async () => {
  const frame = huff(DATA, "-3");
  await choose("log.huff", frame.subarray(0, -9));
  await status(/Failed: unexpected end/);
  assert.equal(await page.getByRole("link").count(), 0);
  await choose("log.json.huff", frame);
  await status("Done");
  const [name, data] = await download(0);
  assert.equal(name, "log.json");
  assertSame(data, DATA);
});

test("a dropped file's name stays text", async () => {
  const name = "<img src=x><b>bold.txt";
  const dataTransfer = await page.evaluateHandle((name) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([], name));
    return transfer;
  }, name);
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
  await status("Done");
  assert.equal(await page.textContent("#name"), `${name}, 0 bytes`);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("during a long job the page shows progress, and can cancel it", async () => {
  await page.selectOption("#level", "9");
  await page.evaluate((line) => {
    const part = new Blob(Array.from({ length: 20_000 }, (_, id) => `${id * id}${line}`));
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(Array<Blob>(2000).fill(part), "long"));
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, " is a square\n");
  await page.waitForFunction(() => document.querySelector("progress")!.value > 0);
  await page.click("#cancel");
  await status("Cancelled");
  assert.equal(await page.getByRole("link").count(), 0);
});
