// Serves the adapter that a file exports: node serve.mjs FILE [PRECISION]
import { pathToFileURL } from "node:url";

const [file, precision] = process.argv.slice(2);
const url = pathToFileURL(file);
if (precision) url.searchParams.set("precision", precision);

// Awaited, because a CommonJS file can only export a promise of its adapter.
const adapter = await (await import(url)).default;
if (typeof adapter?.serve !== "function") {
  console.error(`${file} exports no adapter; end it with: export default adapter;`);
  process.exit(2);
}
await adapter.serve();
