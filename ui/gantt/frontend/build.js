// Writes ../static/gantt.js, and the licences of the libraries in it. Run `npm install && npm run build` here.
import { createHash } from "node:crypto";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
const sources = ["package.json", ...readdirSync("src").sort().map((name) => `src/${name}`)];
const digest = createHash("sha256").update(sources.map(read).join("")).digest("hex");
buildSync({
  entryPoints: ["src/index.js"],
  outfile: "../static/gantt.js",
  bundle: true,
  minify: true,
  format: "esm",
  banner: { js: `// Built from ../frontend, whose digest is ${digest}. It holds parts of D3: see LICENSES.txt.` },
});
const libraries = Object.entries(JSON.parse(read("package.json")).dependencies);
const licences = libraries.map(([name, version]) => `${name} ${version}\n\n${read(`node_modules/${name}/LICENSE`)}`);
writeFileSync("../static/LICENSES.txt", licences.join("\n\n"));
