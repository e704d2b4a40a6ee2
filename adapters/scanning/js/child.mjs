// The process in which a scan loads JavaScript and calls it. It gets one line of JSON for each
// request, and replies with one that starts with MARK.
import { createInterface } from "node:readline";

import { describe, tryWays } from "./calls.mjs";
import { guard } from "./guards.mjs";
import { learnClass, learnMaker } from "./holders.mjs";
import { membersOf } from "./members.mjs";

const MARK = "\n@rotcheck scan ";
// Node's names for what its permission model refused.
const DENIED = { FileSystemWrite: "write a file", ChildProcess: "start a process" };

const send = process.stdout.write.bind(process.stdout);
const later = setImmediate;
process.stdout.write = () => true;
for (const level of ["log", "info", "debug", "warn", "error", "trace"]) console[level] = () => {};

const modules = [];
let loading = false;
// The first thing that was refused during this request.
let tried;
guard((deed) => {
  if (loading && deed === "start a timer") return false;
  tried ??= deed;
  return true;
});

function noteDenial(error) {
  if (error?.code !== "ERR_ACCESS_DENIED") return;
  tried ??= DENIED[error.permission] ?? "leave its process";
}
process.on("uncaughtException", noteDenial);

/** What a path leads to. Its first item is the index of a module. */
const find = (path) => path.reduce((value, name) => value[name], modules);

function invoker(kind, path) {
  const [owner, name] = [find(path.slice(0, -1)), path.at(-1)];
  const run = {
    constructor: (values) => new owner[name](...values),
    method: ([self, ...values]) => self[name](...values),
    getter: ([self]) => self[name],
    "static-getter": () => owner[name],
    static: (values) => owner[name](...values),
    function: (values) => owner[name](...values),
  }[kind];
  return (values) => {
    if (tried) throw new Error("an earlier call was refused");
    try {
      return run(values);
    } catch (error) {
      noteDenial(error);
      throw error;
    }
  };
}

const REQUESTS = {
  async load({ index, url, member }) {
    loading = true;
    modules[index] = {};
    try {
      const module = await import(url);
      modules[index] = member ? module[member] : module;
    } finally {
      loading = false;
    }
  },

  resolve: ({ specifier, parent }) => ({ url: import.meta.resolve(specifier, parent) }),

  list: ({ index }) => membersOf(modules[index]),

  learn({ path, role }) {
    return { holder: role ? learnClass(find(path), role) : learnMaker(find(path)) };
  },

  call({ kind, path, choices, rows, classes, scalarLast }) {
    const withType = (slot) => ({ ...slot, type: slot.type.length ? find(slot.type) : undefined });
    const slots = choices.map((list) => list.map(withType));
    const known = classes.map((holder) => ({ holder, type: find(holder.type) }));
    return tryWays(invoker(kind, path), slots, rows, { classes: known, scalarLast }, () => tried);
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  tried = undefined;
  let reply;
  try {
    reply = await REQUESTS[request.ask](request);
  } catch (error) {
    noteDenial(error);
    reply = { error: describe(error), code: error?.code };
  }
  // An async function goes on after it has returned.
  await new Promise(later);
  send(`${MARK}${JSON.stringify({ ...reply, tried })}\n`);
}
process.exit(0);
