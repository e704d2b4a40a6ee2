// Serves the adapter that a file exports: node serve.mjs FILE [PRECISION | --esbuild=FOLDER]
import { fileURLToPath, pathToFileURL } from "node:url";

const [file, option] = process.argv.slice(2);
const url = pathToFileURL(file);
if (option?.startsWith("--esbuild=")) {
  const { enableTypeScript } = await import("./typescript.mjs");
  enableTypeScript(option.slice("--esbuild=".length));
} else if (option) {
  url.searchParams.set("precision", option);
}

function explain(error) {
  if (error?.code === "ERR_UNKNOWN_FILE_EXTENSION" && /"\.[cm]?tsx?"/.test(error.message)) {
    console.error(`${error.message}; to load TypeScript from there, give ${file} the ending .mts`);
    process.exit(2);
  }
  // The error has the same code, with or without ERR_, from import and from require.
  if (/MODULE_NOT_FOUND$/.test(error?.code)) {
    console.error(error.message.split("\n")[0]);
    if (/^[^']*'[^\n]*rotcheck\.mjs'/.test(error.message)) {
      const kit = fileURLToPath(new URL("rotcheck.mjs", import.meta.url));
      console.error(`That file is rotcheck's kit for JavaScript. Copy it there from ${kit}`);
    }
    process.exit(2);
  }
  throw error;
}

// Awaited, because a CommonJS file can only export a promise of its adapter.
const adapter = await (await import(url).catch(explain)).default;
if (typeof adapter?.serve !== "function") {
  console.error(`${file} exports no adapter; end it with: export default adapter;`);
  process.exit(2);
}
await adapter.serve();
