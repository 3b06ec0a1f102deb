// Bundles the page, its worker and the package into one file, which works from disk and offline.

import { readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

function bundle(name, define) {
  const options = { entryPoints: [`example/${name}.ts`], bundle: true, write: false, define };
  return buildSync(options).outputFiles[0].text;
}

const script = bundle("page", { WORKER_SOURCE: JSON.stringify(bundle("worker")) });
const page = readFileSync("example/index.html", "utf8");
writeFileSync(
  "build/example.html",
  page.replace("<script>", () => `<script>${script}`),
);
