// The page. Names and messages are only ever set as text.

import type { Job, Report, Result } from "./messages.js";

/** The worker's bundled script, which `build.js` fills in. */
declare const WORKER_SOURCE: string;

const element = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;
const picker = element<HTMLInputElement>("file");
const level = element<HTMLSelectElement>("level");
const progress = element<HTMLProgressElement>("progress");
const results = element<HTMLTableSectionElement>("results");

// A page that is opened from disk may start a worker only from a blob.
const workerUrl = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
let worker: Worker | undefined;
let latest: File | undefined;

const number = (value: number, digits = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });

function say(text: string, failed = false) {
  element("status").textContent = text;
  element("status").classList.toggle("failed", failed);
}

function finish(text: string, failed = false) {
  if (worker) worker.onmessage = null;
  worker?.terminate();
  progress.hidden = element("cancel").hidden = true;
  say(text, failed);
}

function show(file: File, { method, output, fileName, bytesPerSecond }: Result) {
  const row = results.insertRow();
  row.appendChild(document.createElement("th")).textContent = method;
  row.insertCell().textContent = `${number(output.size)} bytes`;
  row.insertCell().textContent = file.size ? `${number((100 * output.size) / file.size, 1)}%` : "";
  row.insertCell().textContent = `${number(bytesPerSecond / 1e6, 1)} MB/s`;
  const link = row.insertCell().appendChild(document.createElement("a"));
  [link.href, link.download, link.textContent] = [
    URL.createObjectURL(output),
    fileName,
    "Download",
  ];
  element("table").hidden = false;
}

function start(file: File | undefined) {
  if (!file) return;
  latest = file;
  finish("Starting");
  results.querySelectorAll("a").forEach((link) => URL.revokeObjectURL(link.href));
  results.replaceChildren();
  element("table").hidden = true;
  element("name").textContent = `${file.name}, ${number(file.size)} bytes`;
  progress.value = 0;
  progress.hidden = element("cancel").hidden = false;

  worker = new Worker(workerUrl);
  worker.onerror = (event) => finish(`Failed: ${event.message}`, true);
  worker.onmessage = ({ data: report }: MessageEvent<Report>) => {
    if (report.kind === "progress") {
      progress.value = report.fraction;
      say(`Working: ${report.doing}`);
    } else if (report.kind === "result") {
      show(file, report.result);
    } else if (report.kind === "failed") {
      finish(`Failed: ${report.message}`, true);
    } else {
      finish("Done");
    }
  };
  worker.postMessage({ file, level: Number(level.value) } satisfies Job);
}

picker.onchange = () => {
  start(picker.files?.[0]);
  // Otherwise choosing the same file again would do nothing.
  picker.value = "";
};
level.onchange = () => start(latest);
element("cancel").onclick = () => finish("Cancelled");
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  start(event.dataTransfer?.files[0]);
};
