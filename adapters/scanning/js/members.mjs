// Lists the functions that a module exports, by looking at it. It calls none of them.
import { types } from "node:util";

const MAX_DEPTH = 3;
const BUILT_IN = new Set(["constructor", "prototype", "length", "name", "arguments", "caller"]);

const sourceOf = (run) => Function.prototype.toString.call(run);
const isNative = (run) => typeof run === "function" && sourceOf(run).endsWith("[native code] }");
const isPublic = (name) => /^[A-Za-z$][\w$]*$/.test(name);

function isClass(run) {
  if (/^class\b/.test(sourceOf(run))) return true;
  if (Object.getOwnPropertyNames(run.prototype ?? {}).some((n) => n !== "constructor")) return true;
  return /^_?[A-Z]/.test(run.name) && /\bthis\b/.test(sourceOf(run));
}

function isNamespace(value) {
  // To look into a proxy would run its code.
  if (typeof value !== "object" || value === null || types.isProxy(value)) return false;
  const parent = Object.getPrototypeOf(value);
  return parent === null || parent === Object.prototype;
}

/** The public properties of `object`, and of its ancestors up to a built-in or exported one. */
function propertiesOf(object, exported) {
  const found = new Map();
  for (let at = object; at; at = Object.getPrototypeOf(at)) {
    const type = Object.hasOwn(at, "constructor") && at.constructor;
    const owner = typeof at === "function" ? at : type;
    if (at !== object && (isNative(owner) || exported.has(owner))) break;
    for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
      // A method may well be called `length`.
      const automatic = BUILT_IN.has(name) && (name !== "length" || property.value >= 0);
      if (isPublic(name) && !automatic && !found.has(name)) found.set(name, property);
    }
  }
  return [...found];
}

/** The values in a namespace. Getters are read only where a compiler wrote them for exports. */
function entriesOf(namespace, isModule) {
  const compiled = isModule || namespace.__esModule || namespace[Symbol.toStringTag] === "Module";
  return Object.entries(Object.getOwnPropertyDescriptors(namespace))
    .filter(([name]) => isPublic(name) && name !== "prototype")
    .map(([name, property]) => [name, property.get && compiled ? namespace[name] : property.value]);
}

/** One name for each function: `multiply`, where `mul` is the same. */
function withoutAliases(entries) {
  const names = new Map();
  for (const [name, value] of entries) {
    if (typeof value !== "function") continue;
    if (!names.has(value) || (name === value.name && name !== "default")) names.set(value, name);
    else if (names.get(value) === "default") names.set(value, name);
  }
  return entries.filter(([name, value]) => (names.get(value) ?? name) === name);
}

/** The functions and the enums of a module, each with the path of names that leads to it. */
export function membersOf(module) {
  const functions = [];
  const enums = [];
  const classes = new Map();
  const seen = new Set();
  const note = (path, kind, run) =>
    functions.push({ path, kind, source: sourceOf(run), own: String(run.name) });

  function visit(namespace, path) {
    seen.add(namespace);
    // CommonJS shows what it exports twice: by name, and in `default`.
    const repeated = (name, value) => String(path) === "default" && module[name] === value;
    const entries = withoutAliases(entriesOf(namespace, ["", "default"].includes(String(path))))
      .filter(([name, value]) => !repeated(name, value))
      .sort(([a], [b]) => (a === "default") - (b === "default"));
    const constant = ([, value]) => ["number", "string"].includes(typeof value);
    if (path.length && entries.length && entries.every(constant)) {
      enums.push({ path, names: entries.map(([name]) => name) });
    }
    for (const [name, value] of entries) {
      if (typeof value === "function" && isClass(value)) {
        if (!classes.has(value)) classes.set(value, [...path, name]);
      } else if (typeof value === "function") {
        note([...path, name], "function", value);
        // A factory such as quat(x, y, z, w) may carry the other functions.
        if (!seen.has(value) && path.length < MAX_DEPTH) visit(value, [...path, name]);
      } else if (isNamespace(value) && !seen.has(value) && path.length < MAX_DEPTH) {
        visit(value, [...path, name]);
      }
    }
  }
  visit(module, []);

  for (const [type, path] of classes) {
    note(path, "constructor", type);
    const sides = [
      [type, "static", "static-getter"],
      [type.prototype ?? {}, "method", "getter"],
    ];
    for (const [object, plain, getter] of sides) {
      const properties = propertiesOf(object, classes);
      for (const [name, value] of withoutAliases(properties.map(([n, p]) => [n, p.value]))) {
        if (typeof value === "function" && !isClass(value)) note([...path, name], plain, value);
      }
      for (const [name, { get }] of properties) if (get) note([...path, name], getter, get);
    }
  }
  return { functions, enums };
}
