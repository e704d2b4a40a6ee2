// Makes Node load edited copies in place of some files. edits.json, beside this file, lists them.
import { openSync, readFileSync, readSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

const { copies, pick } = JSON.parse(readFileSync(new URL("edits.json", import.meta.url), "utf8"));
const isTypeScript = (file) => /\.[cm]?tsx?$/i.test(file);

export function load(url, context, next) {
  const copy = url.startsWith("file:") && copies[fileURLToPath(url)];
  if (!copy) return next(url, context);
  // The kit's hook, which comes next, reads and compiles the file that it is given.
  if (isTypeScript(copy)) return next(pathToFileURL(copy).href, context);
  const edited = (found) => (found.source ? { ...found, source: readFileSync(copy) } : found);
  const found = next(url, context);
  return found.then?.(edited) ?? edited(found);
}

export function install() {
  const file = openSync(pick);
  const number = new Int32Array(1);
  globalThis.rotcheckRead = () => void readSync(file, number, 0, 4, 0);
  globalThis.rotcheckIs = (low, high) => low <= number[0] && number[0] <= high;

  if (Module.registerHooks) return Module.registerHooks({ load });
  Module.register(import.meta.url);
  // These older hooks do not reach require().
  const { extensions } = createRequire(import.meta.url);
  for (const [ending, usual] of Object.entries(extensions)) {
    extensions[ending] = (module, name) => {
      const copy = copies[name];
      if (!copy) return usual(module, name);
      if (isTypeScript(copy)) return usual(module, copy);
      return module._compile(readFileSync(copy, "utf8"), name);
    };
  }
}
