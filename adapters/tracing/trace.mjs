// Serves an adapter under V8's precise coverage: node trace.mjs REPORT serve.mjs FILE [OPTION]
// Before each reply it adds a line to REPORT, in the form that reports.py reads.
import { appendFileSync, readFileSync, realpathSync } from "node:fs";
import { Session } from "node:inspector";
import { basename, dirname, isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { lineStarts, mappedTokens } from "./trace.map.mjs";

const [report, server] = process.argv.splice(2, 2);
const adapter = realpathSync(process.argv[2]);
// Only a bundled binding is given a precision.
const adapterRole = process.argv[3]?.startsWith("float") ? "binding" : "adapter";
const ours = [dirname(fileURLToPath(import.meta.url)), dirname(realpathSync(server))];
const MOST_ORIGINS = 64;
// A line's first token, and each one that can begin an arm of a branch within the line.
const SITE = /^\s*(?=\S)|(?:[?:]|\belse\b|\)(?=\s*[\w{]))[\s{]*(?=\S)/g;
const FRAME = /^ +at (?:.*? \()?(.+?):(\d+):(\d+)\)?$/gm;

const session = new Session();
session.connect();
function post(method, parameters) {
  let answer;
  // Within one thread the answer comes at once.
  session.post(method, parameters, (_, result) => (answer = result));
  return answer;
}
post("Profiler.enable");
post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });

function compiledText(scriptId) {
  post("Debugger.enable");
  post("Debugger.setSkipAllPauses", { skip: true });
  return post("Debugger.getScriptSource", { scriptId }).scriptSource;
}

const scripts = new Map();
/** The text of one of the subject's files, or null for any other script. */
function scriptAt(url, scriptId) {
  if (!scripts.has(url)) {
    const file = url.startsWith("file:") ? fileURLToPath(url) : url;
    let script = null;
    if (isAbsolute(file) && !ours.includes(dirname(file)) && basename(file) !== "rotcheck.mjs") {
      try {
        const text = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
        const starts = lineStarts(text);
        const compiled = /\.[cm]?tsx?$/i.test(file) ? compiledText(scriptId) : text;
        const tokens = compiled === text ? null : mappedTokens(compiled, starts);
        // V8's offsets, and the lines in its stack traces, are those of the compiled text.
        const compiledStarts = lineStarts(compiled);
        script = { file, text, starts, tokens, compiledStarts, routines: new Map() };
      } catch {
        // Code without a file has no line to name.
      }
    }
    scripts.set(url, script);
  }
  return scripts.get(url);
}

const lineAt = (starts, offset) => starts.findLastIndex((start) => start <= offset) + 1;

let count = 0;
/** Null for a function that only the TypeScript compiler wrote. */
function describe({ file, text, starts, tokens }, name, { startOffset, endOffset }) {
  const own = tokens?.filter(({ offset }) => startOffset <= offset && offset < endOffset);
  if (own?.length === 0) return null;
  const [start, end] = own ? [own[0].source, own.at(-1).source + 1] : [startOffset, endOffset];
  const first = lineAt(starts, start);
  const places = [];
  let line = first;
  for (; starts[line - 1] < end; line++) {
    const from = Math.max(starts[line - 1], start);
    const to = Math.min(starts[line] ?? end, end);
    [...text.slice(from, to).matchAll(SITE)].forEach((match, arm) => {
      const at = from + match.index + match[0].length;
      // A line that holds only a type has no token, and never runs.
      const offset = own ? own.find(({ source }) => at <= source && source < to)?.offset : at;
      if (offset !== undefined) places.push({ site: [line, arm], offset });
    });
  }
  const role = file === adapter ? adapterRole : "library";
  const sites = places.map(({ site }) => site);
  const facts = { file, name, first, last: line - 1, sites, role };
  return { number: count++, startOffset, endOffset, places, facts };
}

let stacks = new Set();
let thrown = new Set();
function noteOrigin(error) {
  if (stacks.size < MOST_ORIGINS) stacks.add(String(error.stack));
}

function framesOf(stack) {
  return [...stack.matchAll(FRAME)].flatMap(([, url, line, column]) => {
    const script = scripts.get(url) ?? scripts.get(isAbsolute(url) && pathToFileURL(url).href);
    const offset = script?.compiledStarts[line - 1] + (column - 1);
    const around = [...(script?.routines.values() ?? [])]
      .filter(({ startOffset, endOffset }) => startOffset <= offset && offset < endOffset)
      .sort((a, b) => b.startOffset - a.startOffset);
    if (!around.length) return [];
    if (!script.tokens) return [[around[0].number, Number(line)]];
    const before = script.tokens.filter((token) => token.offset <= offset);
    const [nearest] = before.sort((a, b) => b.offset - a.offset);
    return [[around[0].number, lineAt(script.starts, nearest?.source ?? 0)]];
  });
}

function take() {
  const record = { routines: {}, ran: {} };
  for (const { url, scriptId, functions } of post("Profiler.takePreciseCoverage").result) {
    const script = scriptAt(url, scriptId);
    for (const { functionName, ranges } of script ? functions : []) {
      const [whole] = ranges;
      if (!whole.count) continue;
      const key = `${whole.startOffset}-${whole.endOffset}`;
      if (!script.routines.has(key)) {
        const routine = describe(script, functionName, whole);
        if (!routine) continue;
        script.routines.set(key, routine);
        record.routines[routine.number] = routine.facts;
      }
      const { number, places } = script.routines.get(key);
      // Ranges come outermost first.
      const ran = ({ offset }) =>
        ranges.findLast((range) => range.startOffset <= offset && offset < range.endOffset)?.count;
      record.ran[number] = places.filter(ran).map(({ site }) => site);
    }
  }
  record.origins = [...stacks].map(framesOf);
  record.thrown = [...thrown].map(framesOf);
  stacks = new Set();
  thrown = new Set();
  return record;
}

// An operator cannot be watched, so 0 / 0 goes unseen.
for (const name of ["acos", "acosh", "asin", "atanh", "log", "log1p", "log2", "pow", "sqrt"]) {
  const plain = Math[name];
  Math[name] = (...numbers) => {
    const result = plain(...numbers);
    if (!Number.isFinite(result) && numbers.every(Number.isFinite)) noteOrigin(new Error());
    return result;
  };
}
// The kit turns what it catches into text.
const asText = Error.prototype.toString;
Error.prototype.toString = function () {
  if (thrown.size < MOST_ORIGINS) thrown.add(String(this.stack));
  return asText.call(this);
};

const write = process.stdout.write.bind(process.stdout);
process.stdout.write = (frame, ...rest) => {
  const head = String(frame.slice(0, 16));
  // What ran while the library loaded belongs to no call.
  if (head === "\n@rotcheck hello") post("Profiler.takePreciseCoverage");
  if (head === "\n@rotcheck reply") appendFileSync(report, `${JSON.stringify(take())}\n`);
  return write(frame, ...rest);
};
await import(pathToFileURL(server));
