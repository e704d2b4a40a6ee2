// Refuses what rotation arithmetic never needs: file writes, sockets and new processes.
//
// Node's permission model refuses some of these too. But it leaves the network open, and it does
// not tell us of an attempt whose error the function catches. This is no sandbox.
import childProcess from "node:child_process";
import dgram from "node:dgram";
import dns from "node:dns";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import net from "node:net";
import workers from "node:worker_threads";

const CHANGES_FILES = new RegExp(
  "^(appendFile|l?chmod|l?chown|copyFile|cp|createWriteStream|(sym|un)?link|mkdir|mkdtemp|" +
    "rename|rm|rmdir|truncate|l?utimes|writeFile)(Sync)?$",
);
const { O_WRONLY, O_RDWR, O_CREAT } = fs.constants;

function opensToWrite(_path, flags) {
  if (typeof flags === "number") return Boolean(flags & (O_WRONLY | O_RDWR | O_CREAT));
  return typeof flags === "string" && /[wa+]/.test(flags);
}

/** For each thing that is refused: the object, which of its functions, and when. */
const GUARDED = [
  ...[fs, fs.promises].flatMap((files) => [
    ["write a file", files, CHANGES_FILES],
    ["write a file", files, /^open(Sync)?$/, opensToWrite],
  ]),
  ["start a process", childProcess, /^(exec|fork|spawn)/],
  ["start a thread", workers, /^Worker$/],
  ["signal a process", process, /^kill$/],
  ["open a socket", net.Socket.prototype, /^connect$/],
  ["open a socket", net.Server.prototype, /^listen$/],
  ["open a socket", dgram.Socket.prototype, /^(bind|connect|send)$/],
  ["open a socket", globalThis, /^(fetch|WebSocket)$/],
  ...[dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype].map((names) => [
    "open a socket",
    names,
    /^(lookup|resolve|reverse)/,
  ]),
  // What it leaves for later would run when nobody can tell which function it came from.
  ["start a timer", globalThis, /^set(Timeout|Interval|Immediate)$/],
];

/** `refuses` gets words such as "write a file" at each attempt, and says whether to refuse it. */
export function guard(refuses) {
  for (const [deed, owner, pattern, applies = () => true] of GUARDED) {
    for (const name of Object.getOwnPropertyNames(owner).filter((name) => pattern.test(name))) {
      const checked = (proceed) => (original, ...rest) => {
        if (applies(...rest.find(Array.isArray)) && refuses(deed)) {
          throw new Error(`rotcheck scan does not let this code ${deed}`);
        }
        return proceed(original, ...rest);
      };
      const traps = { apply: checked(Reflect.apply), construct: checked(Reflect.construct) };
      if (typeof owner[name] === "function") owner[name] = new Proxy(owner[name], traps);
    }
  }
  syncBuiltinESMExports();
}
