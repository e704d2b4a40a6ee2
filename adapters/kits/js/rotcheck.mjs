// The rotcheck kit for JavaScript: binds your functions to rotcheck's operations and serves them.
//
//     const quat = layout(4, (v) => new Quat(...v), (q) => [q.w, q.x, q.y, q.z]);
//     const adapter = new Adapter("mylib");
//     adapter.operation("multiply", [quat, quat], quat, (a, b) => a.times(b));
//     export default adapter;
import { endianness } from "node:os";
import { fileURLToPath } from "node:url";

const RAISED = 1;
const MALFORMED = 4;
const MAX_MESSAGES = 16;
const MAX_MESSAGE_LENGTH = 500;
const OUTPUT_IS = ["output-is-first", "output-is-second"];

class ShapeError extends Error {}

/**
 * Tells the kit how to read and write a type. `read` gets a fresh array of `width` numbers, and
 * `write` returns any array of as many. Without them the value is that array itself.
 */
export function layout(width, read = (numbers) => numbers, write = (value) => value) {
  return {
    width,
    read(input, start) {
      const numbers = new Array(width);
      for (let i = 0; i < width; i++) numbers[i] = input[start + i];
      return read(numbers);
    },
    write(value, output, start) {
      const numbers = value == null ? value : write(value);
      if (numbers?.length !== width) throw new ShapeError(`did not return ${width} numbers`);
      for (let i = 0; i < width; i++) scalar.write(numbers[i], output, start + i);
    },
  };
}

/** The layout of one number. */
export const scalar = {
  width: 1,
  read: (input, start) => input[start],
  write(value, output, start) {
    if (typeof value !== "number") throw new ShapeError(`returned ${typeof value} for a number`);
    output[start] = value;
  },
};

/**
 * Stands for the result of a function that writes to an output argument. The function gets that
 * argument last. It is also called with an input of the same layout in its place.
 */
export function into(result) {
  if (!result?.width || result === scalar) throw new TypeError("into: expected one layout");
  return { ...result, target: result };
}

/** `run` with its output argument filled in: a new value, or the input at `shared`. */
function writing(run, target, shared) {
  const zeros = new Array(target.width).fill(0);
  return (...values) => {
    const out = values[shared] ?? target.read(zeros, 0);
    run(...values, out);
    return out;
  };
}

/** The layout of an array whose items have the layouts `parts`. */
function sideBySide(parts) {
  let width = 0;
  const offsets = parts.map((part) => (width += part.width) - part.width);
  return {
    width,
    read: (input, start) => parts.map((part, i) => part.read(input, start + offsets[i])),
    write(values, output, start) {
      const count = parts.length;
      if (values?.length !== count) throw new ShapeError(`did not return ${count} results`);
      parts.forEach((part, i) => part.write(values[i], output, start + offsets[i]));
    },
  };
}

/** A subject made of JavaScript functions. */
export class Adapter {
  #about;
  #bindings = new Map();
  #choices = [];

  /**
   * `origin` is the path or file URL from which the library was loaded. Options other than it,
   * `precision` and `version` are conventions, such as `quat_order: "xyzw"`.
   */
  constructor(name, { precision = "float64", version = "", origin, ...conventions } = {}) {
    if (String(origin).startsWith("file:")) origin = fileURLToPath(origin);
    this.#about = { name, precision, version: String(version), origin, conventions };
  }

  /**
   * Binds `run`. `inputs` lists the layouts of its arguments; `output` is the layout of its result,
   * or a list for several results in an array. The options `precision` and conventions override the
   * adapter's own. A name such as "slerp@Quat.mix" adds the library's own name for what is called,
   * and with it an operation can be bound again.
   */
  operation(name, inputs, output, run, { precision, ...conventions } = {}) {
    const layouts = Array.isArray(inputs) && inputs.concat(output).every((part) => part?.width);
    if (!layouts || typeof run !== "function") {
      throw new TypeError(`${name}: expected (name, [input layouts], output layout, function)`);
    }
    if (this.#find(name)) {
      const advice = "to bind it again, name the library's function: OPERATION@FUNCTION";
      throw new Error(`the operation ${name} is bound twice; ${advice}`);
    }
    const [plain, called] = splitName(name);
    const result = Array.isArray(output) ? sideBySide(output) : output;
    const offer = { conventions, function: called, precision };
    const binding = { inputs: sideBySide(inputs), result, run, offer, aliased: new Map() };
    if (output.target) {
      binding.run = writing(run, output.target);
      OUTPUT_IS.forEach((manner, i) => {
        if (inputs[i] === output.target) binding.aliased.set(manner, writing(run, inputs[i], i));
      });
      offer.manners = [...binding.aliased.keys()];
    }
    this.#bindings.set(this.#bindings.has(plain) ? name : plain, binding);
  }

  /** Records a documented choice, such as "unit_input", for `operations` or for all. */
  declare(choice, reason, operations = []) {
    this.#choices.push({ choice, reason, operations });
  }

  /** Records a documented error bound. Errors up to it are deviations; larger ones fail. */
  declareAccuracy(limit, reason, operations = []) {
    this.#choices.push({ choice: "accuracy", reason, operations, limit });
  }

  /** Records that input angles must lie from `low` to `high` radians. */
  declareInputRange(low, high, reason, operations = []) {
    this.#choices.push({ choice: "input_range", reason, operations, bounds: [low, high] });
  }

  /** One case, flat and in the adapter's own layout. Throws whatever the library throws. */
  call(name, input) {
    const binding = this.#find(name);
    if (!binding) throw new Error(`the adapter has no operation ${name}`);
    const { inputs, result, run } = binding;
    if (input.length !== inputs.width) {
      throw new Error(`${name} takes ${inputs.width} numbers, not ${input.length}`);
    }
    const output = new Array(result.width);
    result.write(run(...inputs.read(this.#rounded(name, input), 0)), output, 0);
    return output;
  }

  /** Answers rotcheck on stdin and stdout, and exits when stdin ends. */
  async serve() {
    // Keep the real stdout for frames, and send whatever the library prints to stderr.
    const write = process.stdout.write.bind(process.stdout);
    process.stdout.write = process.stderr.write.bind(process.stderr);
    const send = (frame) => new Promise((resolve) => write(frame, resolve));

    const offers = [...this.#bindings].map(([name, { offer }]) => [name, offer]);
    const operations = Object.fromEntries(offers);
    const hello = { protocol: 1, ...this.#about, operations, choices: this.#choices };
    await send(`\n@rotcheck hello ${JSON.stringify(hello)}\n`);
    for await (const call of calls(process.stdin)) await send(this.#answer(call));
    // A timer that the library left running must not keep the process alive.
    process.exit(0);
  }

  /** An operation's first binding is kept under the operation's name, and answers to both. */
  #find(name) {
    if (name.includes("?")) {
      const [key, manner] = name.split("?");
      const binding = this.#find(key);
      const run = binding?.aliased.get(manner);
      return run && { ...binding, run };
    }
    const [plain, called] = splitName(name);
    const first = this.#bindings.get(plain);
    return first?.offer.function === called ? first : this.#bindings.get(name);
  }

  #rounded(name, numbers) {
    const precision = this.#find(name)?.offer.precision ?? this.#about.precision;
    return precision === "float32" ? new Float32Array(numbers) : numbers;
  }

  #answer({ name, rows, inWidth, outWidth, values }) {
    const input = this.#rounded(name, values);
    const output = new Float64Array(rows * outWidth);
    const status = new Uint8Array(rows);
    const messages = [];
    const fail = (row, code, reason) => {
      status[row] = code;
      output.fill(NaN, row * outWidth, (row + 1) * outWidth);
      if (messages.length === MAX_MESSAGES) return;
      messages.push(`${row} ${reason.slice(0, MAX_MESSAGE_LENGTH).replace(/[\r\n]/g, " ")}\n`);
    };

    const { inputs, result, run } = this.#find(name) ?? {};
    const start = process.hrtime.bigint();
    if (inputs?.width !== inWidth || result.width !== outWidth) {
      const reason = run
        ? `the adapter's ${name} maps ${inputs.width} numbers to ${result.width}, ` +
          `not ${inWidth} to ${outWidth}`
        : `the adapter has no operation ${name}`;
      for (let row = 0; row < rows; row++) fail(row, MALFORMED, reason);
    } else {
      for (let row = 0; row < rows; row++) {
        try {
          result.write(run(...inputs.read(input, row * inWidth)), output, row * outWidth);
        } catch (error) {
          if (error instanceof ShapeError) {
            fail(row, MALFORMED, `the adapter's ${name} ${error.message}`);
          } else {
            fail(row, RAISED, String(error));
          }
        }
      }
    }
    const spent = process.hrtime.bigint() - start;

    const text = Buffer.from(messages.join(""));
    const head = Buffer.from(`\n@rotcheck reply ${rows} ${spent} ${text.length}\n`);
    const body = swapIfBigEndian(Buffer.from(output.buffer));
    return Buffer.concat([head, body, status, text, Buffer.from("@end\n")]);
  }
}

/** The operation, and the function if the name has one. */
function splitName(name) {
  return name.split(/@(.*)/s, 2);
}

function swapIfBigEndian(bytes) {
  return endianness() === "BE" ? bytes.swap64() : bytes;
}

/** The calls that arrive on `stream`, however its chunks cut them. */
async function* calls(stream) {
  let line = "";
  let call, body, filled;
  for await (let chunk of stream) {
    while (chunk.length > 0) {
      if (!call) {
        const end = chunk.indexOf("\n");
        line += chunk.toString("latin1", 0, end < 0 ? chunk.length : end);
        if (end < 0) break;
        chunk = chunk.subarray(end + 1);
        call = parseCall(line);
        body = Buffer.from(call.values.buffer);
        filled = 0;
        line = "";
      }
      const copied = chunk.copy(body, filled);
      chunk = chunk.subarray(copied);
      filled += copied;
      if (filled === body.length) {
        swapIfBigEndian(body);
        yield call;
        call = undefined;
      }
    }
  }
  if (call) throw new Error("the input ends inside a call");
}

function parseCall(line) {
  const match = /^call (\S+) (\d+) (\d+) (\d+)$/.exec(line);
  if (!match) throw new Error("expected a call; run this through rotcheck");
  const [rows, inWidth, outWidth] = match.slice(2).map(Number);
  return { name: match[1], rows, inWidth, outWidth, values: new Float64Array(rows * inWidth) };
}
