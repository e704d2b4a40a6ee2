// Lets Node import TypeScript. esbuild compiles each file as it is loaded, and reads tsconfig.json.
// It does so even where Node can strip types, which is not enough for enums or namespaces.
import Module, { createRequire } from "node:module";
import { dirname, join, resolve as absolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ENDINGS = [".ts", ".mts", ".cts", ".tsx"];
// With these loaders esbuild finds a file without reading what that file imports.
const UNREAD = Object.fromEntries([...ENDINGS, ".js", ".mjs", ".cjs"].map((end) => [end, "empty"]));
const COMMON = { write: false, platform: "node", logLevel: "silent" };

let esbuild;
export function initialize(folder) {
  esbuild = createRequire(join(folder, "package.json"))("esbuild");
}

/** JavaScript, with the source map from which the tracer takes the lines. */
function compile(file, format) {
  const target = `node${process.versions.node}`;
  const options = { entryPoints: [file], format, target, sourcemap: "inline" };
  try {
    return esbuild.buildSync({ ...COMMON, ...options, sourcesContent: false }).outputFiles[0].text;
  } catch (error) {
    throw new SyntaxError(`cannot compile ${file}: ${error.message}`);
  }
}

/** Finds what only TypeScript would: "./quat", "./quat.js" for quat.ts, and tsconfig's paths. */
function resolveAsTypeScript(specifier, parentURL, nodeError) {
  try {
    const resolveDir = dirname(fileURLToPath(parentURL));
    const stdin = { contents: `import ${JSON.stringify(specifier)}`, resolveDir };
    const options = { stdin, absWorkingDir: resolveDir, loader: UNREAD };
    const { metafile } = esbuild.buildSync({ ...COMMON, ...options, bundle: true, metafile: true });
    const file = absolute(resolveDir, metafile.inputs["<stdin>"].imports[0].path);
    return { url: pathToFileURL(file).href, shortCircuit: true };
  } catch {
    throw nodeError;
  }
}

// Under register() `next` gives a promise, and under registerHooks() the result itself.
export function resolve(specifier, context, next) {
  const { parentURL } = context;
  const otherwise = (error) => resolveAsTypeScript(specifier, parentURL, error);
  try {
    const found = next(specifier, context);
    return found.catch?.(otherwise) ?? found;
  } catch (error) {
    return otherwise(error);
  }
}

export function load(url, context, next) {
  const file = url.startsWith("file:") ? fileURLToPath(url) : "";
  if (!ENDINGS.some((ending) => file.toLowerCase().endsWith(ending))) return next(url, context);
  return { format: "module", source: compile(file, "esm"), shortCircuit: true };
}

/** `folder` is the one whose node_modules has esbuild. */
export function enableTypeScript(folder) {
  if (Module.registerHooks) {
    initialize(folder);
    Module.registerHooks({ resolve, load });
  } else if (Module.register) {
    Module.register(import.meta.url, { data: folder });
    // These older hooks do not reach require().
    for (const ending of ENDINGS) {
      createRequire(import.meta.url).extensions[ending] = (module, file) => {
        initialize(folder);
        module._compile(compile(file, "cjs"), file);
      };
    }
  } else {
    throw new Error(`TypeScript needs Node.js 20.6 or later, and this is ${process.version}`);
  }
}
