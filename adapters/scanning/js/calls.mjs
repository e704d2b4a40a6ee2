// Calls one function on rows of numbers, with its arguments held in each way that might suit it.
import { compile, readingOf } from "./holders.mjs";

const MAX_WAYS = 400;
const MAX_ANSWERS = 4;
// A way is given up when so many rows have given nothing.
const PATIENCE = 3;

class Unfit extends Error {}

/** The combinations of one item from each list, those with the earliest items first. */
function combinations(lists) {
  let found = [[]];
  const rank = (picks) => picks.reduce((sum, pick) => sum + pick, 0);
  for (const list of lists) {
    found = found.flatMap((picks) => list.map((_, pick) => [...picks, pick]));
    found = found.sort((a, b) => rank(a) - rank(b)).slice(0, MAX_WAYS);
  }
  return found;
}

/** One way to pass the arguments of one function. */
class Way {
  /**
   * Each slot has the `text` that makes its argument, its class `type`, and a `holder`. Results are
   * read by the holders of the library's `classes`, or else by the names of their fields.
   */
  constructor(invoke, slots, { classes, scalarLast }) {
    Object.assign(this, { invoke, slots, classes, scalarLast });
  }

  /** The values that a call left in its arguments and returned. */
  run(row, soil = false) {
    const made = this.slots.map(({ text, type, columns, numbers, output, holder }) => {
      if (output && soil) return compile(holder.build)(type, numbers.map((_, i) => 0.3 + i / 7));
      return compile(text)(type, columns?.map((column) => row[column]) ?? numbers?.slice());
    });
    const read = () => made.map((value, i) => this.#numbersIn(value, this.slots[i].holder));
    // An array of 3 that grows to 4, or a vector that gains a w, was of the wrong type.
    const marks = (it) => [Array.isArray(it) && it.length, typeof it?.[0], typeof it?.w];
    const shape = () => String(made.map(marks));
    const [before, shapeBefore] = [read(), shape()];
    const returned = this.invoke(made);
    const after = read();
    if (shape() !== shapeBefore) {
      throw new Unfit("wrote more numbers than its argument holds");
    }
    return { made, returned, before, after };
  }

  #numbersIn(value, holder) {
    return holder && Array.from(compile(holder.read)(undefined, undefined, value));
  }

  /** A returned value as one part, with `access` leading to it, if it holds numbers. */
  #part(value, access, item) {
    if (typeof value === "number") return { size: 1, access, item, read: "[{it}]" };
    const parent = value && Object.getPrototypeOf(value);
    const known = this.classes.find(({ type }) => type.prototype === parent);
    const reading = known?.holder ?? readingOf(value, "", this.scalarLast);
    if (!reading) return undefined;
    const { size, read, names } = reading;
    const numbers = compile(read)(undefined, undefined, value);
    const single = Boolean(known?.holder.single) || numbers instanceof Float32Array;
    return { size, read, names, access, item, single, type: known?.holder.type };
  }

  #returnedParts({ made, returned }) {
    if (typeof returned === "object" && made.includes(returned)) return [];
    const whole = this.#part(returned, "{it}");
    if (whole) return [whole];
    if (typeof returned !== "object" || returned === null) return [];
    const keys = Object.keys(returned).filter((key) => /^(\d|[A-Za-z$][\w$]*)$/.test(key));
    const access = (key) => (Array.isArray(returned) ? `{it}[${key}]` : `{it}.${key}`);
    const parts = keys.map((key, item) => this.#part(returned[key], access(key), item));
    return keys.length <= 6 ? parts.filter(Boolean) : [];
  }

  #partsOf(runs) {
    const inArgument = (parameter) => {
      const { size, read, names, single, type } = this.slots[parameter].holder;
      return { size, read, names, single, type, parameter };
    };
    const changed = (i) => (run) =>
      run.returned === run.made[i] || run.after[i].some((n, k) => !Object.is(n, run.before[i][k]));
    const places = [...this.slots.keys()].filter((i) => this.slots[i].holder);
    return [
      ...this.#returnedParts(runs[0]),
      ...places.filter((i) => this.slots[i].output).map(inArgument),
      ...places.filter((i) => this.slots[i].columns && runs.some(changed(i))).map(inArgument),
    ];
  }

  #values(run, parts) {
    return parts.flatMap(({ size, access, read, parameter }) => {
      let numbers = run?.after[parameter];
      try {
        const value = () => compile(access)(undefined, undefined, run.returned);
        numbers ??= Array.from(compile(read)(undefined, undefined, value()));
      } catch {
        // This row raised, or gave something else than the others.
      }
      const whole = numbers?.length === size && numbers.every((n) => typeof n === "number");
      return whole ? numbers : new Array(size).fill(NaN);
    });
  }

  #attempt(row, parts, soil) {
    try {
      return this.#values(this.run(row, soil), parts);
    } catch {
      return this.#values(undefined, parts);
    }
  }

  /** The parts of the results, and their numbers for each row. Throws why there are none. */
  answer(rows) {
    const runs = [];
    let failure;
    let fruitful = false;
    for (const [index, row] of rows.entries()) {
      try {
        const run = this.run(row);
        runs.push(run);
        if (fruitful) continue;
        const numbers = this.#values(run, this.#partsOf([run]));
        fruitful = numbers.length > 0 && numbers.every(Number.isFinite);
        // With no numbers, go on: what normalises in place shows only on a longer quaternion.
        if (numbers.length && !fruitful) throw new Unfit("gave numbers that are not finite");
      } catch (error) {
        failure ??= error;
        if (!fruitful && index + 1 >= PATIENCE) break;
      }
    }
    if (!fruitful) throw failure ?? new Unfit("gave no numbers");
    const parts = this.#partsOf(runs);
    const isReturned = (i) => this.slots[i].holder && runs.every((r) => r.returned === r.made[i]);
    const returns = [...this.slots.keys()].find(isReturned);
    // Each is called again and read at once, since a function may return one object every time.
    return { parts, returns, values: rows.map((row) => this.#attempt(row, parts)) };
  }

  /** Whether the results are the same whatever the output arguments held before. */
  overwrites(row, parts) {
    return String(this.#attempt(row, parts, true)) === String(this.#attempt(row, parts, false));
  }

  /**
   * Whether it rounds to float32 on the way, as when it keeps a matrix in a Float32Array. Three
   * results for nearby inputs then miss a straight line by about that rounding.
   */
  roundsToSingle(rows, parts) {
    const misses = rows.slice(0, 5).map((row) => {
      const [low, middle, high] = [-1, 0, 1].map((step) =>
        this.#attempt(row.map((n, i) => n * (1 + step * 1e-6 * Math.cos(i))), parts),
      );
      const scale = Math.max(1, ...middle.map(Math.abs));
      return Math.max(...middle.map((n, i) => Math.abs(low[i] - 2 * n + high[i]))) / scale;
    });
    return misses.filter((miss) => miss > 1e-9 && miss < 9e-7).length >= 3;
  }
}

/** Completes "It ...". */
export function describe(error) {
  return error instanceof Unfit ? error.message : `raised ${String(error).split("\n")[0]}`;
}

/**
 * `choices` has for each argument the slots that might suit it. Gives the answers that differ, or
 * else the reason why the most natural way gave none. It stops as soon as `mustStop` says so.
 */
export function tryWays(invoke, choices, rows, library, mustStop) {
  const answers = new Map();
  let reason;
  for (const picks of combinations(choices)) {
    if (mustStop() || answers.size === MAX_ANSWERS) break;
    const way = new Way(invoke, picks.map((pick, i) => choices[i][pick]), library);
    try {
      const { parts, returns, values } = way.answer(rows);
      // Rounded, so that arrays of float32 and of float64 count as one answer.
      const key = String(values.flat().map((number) => Math.round(number * 1e3)));
      if (answers.has(key)) continue;
      const overwrites = way.overwrites(rows[0], parts);
      const rounds = way.roundsToSingle(rows, parts);
      answers.set(key, { picks, parts, returns, values, overwrites, rounds });
    } catch (error) {
      reason ??= describe(error);
    }
  }
  return { answers: [...answers.values()], reason };
}
