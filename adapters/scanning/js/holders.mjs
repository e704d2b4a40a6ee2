// Finds out how a library's class is made from numbers, and how they are read back.
//
// The answers are source text, so that the adapter does just what was tried here. In that text
// {C} is the class, {0} to {15} are the numbers, {all} is an array of them, and {it} is a value.

const SIZES = { quaternion: [4], vector: [4, 3], euler: [3], matrix: [16, 9] };
SIZES.rotation = [4, 16, 9, 3];
// A quaternion of unit length and rotation matrices, which no constructor refuses or adjusts.
const TURN = [0.36, 0.48, -0.8, -0.8, 0.6, 0, 0.48, 0.64, 0.6];
const SAMPLES = {
  3: [2 / 7, 3 / 7, 6 / 7],
  4: [2 / 9, 4 / 9, 5 / 9, 6 / 9],
  9: TURN,
  16: [...TURN.slice(0, 3), 0, ...TURN.slice(3, 6), 0, ...TURN.slice(6), 0, 0, 0, 0, 1],
};
const FIELDS = [
  ["w", "x", "y", "z"],
  ["w", "i", "j", "k"],
  ["r", "i", "j", "k"],
  ["W", "X", "Y", "Z"],
  ["q0", "q1", "q2", "q3"],
  ["x", "y", "z"],
  ["X", "Y", "Z"],
  ["roll", "pitch", "yaw"],
  ["heading", "pitch", "roll"],
  ["phi", "theta", "psi"],
  ["alpha", "beta", "gamma"],
];
const ARRAYS = ["elements", "data", "m", "values", "array", "entries", "e", "v", "q", "val"];
const EXPORTS = ["toArray", "asArray", "toVector", "all"];

const compiled = new Map();

/** The function of the class, the numbers and a value that `text` stands for. */
export function compile(text) {
  if (!compiled.has(text)) {
    const code = text.replace(/\{(\d+)\}/g, "all[$1]").replace(/\{(C|all|it)\}/g, "$1");
    compiled.set(text, new Function("C", "all", "it", `return ${code};`));
  }
  return compiled.get(text);
}

/** What `text` gives, or undefined if it throws. */
function attempt(text, type, numbers, value) {
  try {
    return compile(text)(type, numbers, value);
  } catch {
    return undefined;
  }
}

const range = (count) => Array.from({ length: count }, (_, i) => i);
const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);
const isNumbers = (list) =>
  isList(list) && list.length > 0 && range(list.length).every((i) => typeof list[i] === "number");

/** The fields m00, m01, ... or m11, m12, ... of a matrix. */
function cellsOf(value) {
  return ["m", "n", "a", "e"].flatMap((letter) =>
    [4, 3].flatMap((side) => {
      const first = `${letter}00` in value ? 0 : 1;
      const cell = (i) => `${letter}${first + Math.floor(i / side)}${first + (i % side)}`;
      return [range(side * side).map(cell)];
    }),
  );
}

/** Each way to read numbers from `value`. Only those of a class known by its name call methods. */
function* readings(value, role, scalarLast) {
  const fields = role === "vector" ? [[..."xyzw"], ...FIELDS] : FIELDS;
  for (const own of role === "matrix" ? [] : fields) {
    const names = scalarLast && own.length === 4 ? [...own.slice(1), own[0]] : own;
    yield { read: `[${names.map((name) => `{it}.${name}`).join(", ")}]`, names };
  }
  yield { read: "{it}" };
  if (Array.isArray(value) && value.every(isNumbers)) {
    yield { read: "{it}.flatMap((row) => [...row])" };
  }
  for (const name of ARRAYS) {
    // A record such as { q, t } holds more than one value.
    const alone = role || Object.keys(value).length === 1 || value.constructor !== Object;
    if (name in value && alone) {
      yield { read: `{it}.${name}` };
      yield { read: `{it}.${name}.flat()` };
    }
  }
  for (const names of cellsOf(value)) {
    yield { read: `[${names.map((name) => `{it}.${name}`).join(", ")}]` };
  }
  if (!role) return;
  for (const name of EXPORTS) yield { read: `{it}.${name}()` };
  yield { read: "Array.from({it})" };
}

/** How to read an array or object of numbers: the text, the size and any names of fields. */
export function readingOf(value, role, scalarLast = false) {
  if (typeof value !== "object" || value === null) return undefined;
  for (const reading of readings(value, role, scalarLast)) {
    const numbers = attempt(reading.read, undefined, undefined, value);
    if (isNumbers(numbers)) return { ...reading, size: numbers.length };
  }
  return undefined;
}

/** Each way in which a class might be made from `size` numbers, the most usual first. */
function* buildings(size) {
  const side = Math.sqrt(size);
  if (size === 4) {
    yield "new {C}({1}, {2}, {3}, {0})";
    yield "new {C}([{1}, {2}, {3}, {0}])";
  }
  yield "new {C}(...{all})";
  yield "new {C}({all})";
  for (const name of ["fromArray", "FromArray", "from"]) {
    yield `{C}.${name}({all})`;
  }
  for (const name of ["fromArray", "setFromArray", "copyFromArray", "set", "init"]) {
    yield `new {C}().${name}({all})`;
  }
  yield "new {C}().set(...{all})";
  if (size === 4) yield "new {C}().set({1}, {2}, {3}, {0})";
  if (size > 4) {
    const row = (r) => range(side).map((c) => `{${r * side + c}}`);
    yield `new {C}([${range(side).map((r) => `[${row(r).join(", ")}]`).join(", ")}])`;
    for (const name of ARRAYS) {
      yield `((m) => (Object.assign(m.${name}, {all}), m))(new {C}())`;
    }
  }
  for (const names of FIELDS.filter((names) => names.length === size)) {
    const record = `{ ${names.map((name, i) => `${name}: {${i}}`).join(", ")} }`;
    yield `new {C}(${record})`;
    // Only where the class has these fields, since anything can be given new ones.
    yield { text: `Object.assign(new {C}(), ${record})`, needs: names };
  }
}

/** How far the numbers that are read back lie from those that went in. */
function roundTrip(type, build, read, numbers) {
  const back = attempt(read, type, undefined, attempt(build, type, [...numbers]));
  if (back?.length !== numbers.length) return Infinity;
  return Math.max(...numbers.map((number, i) => Math.abs(number - back[i])));
}

/** How to make and read a class whose name suggests `role`; undefined if no way works. */
export function learnClass(type, role) {
  const empty = attempt("new {C}()", type);
  // A constructor that takes an array may keep one of any length.
  const usual = readingOf(empty, role)?.size;
  for (const size of SIZES[role].includes(usual) ? [usual] : SIZES[role]) {
    const sample = SAMPLES[size];
    for (const building of buildings(size)) {
      const { text: build = building, needs = [] } = building;
      if (!needs.every((name) => empty && name in empty)) continue;
      const value = attempt(build, type, [...sample]);
      const reading = value instanceof type && readingOf(value, role);
      // Where no names say which number is w, they stay in the order of the constructor.
      if (reading?.size !== size || (!reading.names && build.includes("{3}, {0}"))) continue;
      const error = roundTrip(type, build, reading.read, sample);
      if (!(error < 1e-6)) continue;
      const initial = Array.from(attempt(reading.read, type, undefined, empty) ?? []);
      const isWhole = initial.length === size && initial.every(Number.isFinite);
      return {
        ...reading,
        build,
        ...(isWhole && { fresh: "new {C}()", initial }),
        single: error > 1e-12,
      };
    }
  }
  return undefined;
}

/** The same for a function such as `mat4.create`, which makes the arrays that its library uses. */
export function learnMaker(make) {
  const value = attempt("{C}()", make);
  if (!isNumbers(value) || ![Array, Float32Array, Float64Array].includes(value.constructor)) {
    return undefined;
  }
  const build = Array.isArray(value) ? "{all}" : `new ${value.constructor.name}({all})`;
  const single = value instanceof Float32Array;
  return { size: value.length, build, read: "{it}", fresh: "{C}()", initial: [...value], single };
}
