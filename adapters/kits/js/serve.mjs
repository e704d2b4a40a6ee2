// Serves the adapter that a file exports: node serve.mjs FILE [PRECISION | --esbuild=FOLDER]
import { pathToFileURL } from "node:url";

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
  throw error;
}

// Awaited, because a CommonJS file can only export a promise of its adapter.
const adapter = await (await import(url).catch(explain)).default;
if (typeof adapter?.serve !== "function") {
  console.error(`${file} exports no adapter; end it with: export default adapter;`);
  process.exit(2);
}
await adapter.serve();
