// Keeps the guards up while the checks run a scan's adapter: node --import ./preload.mjs
import { guard } from "./guards.mjs";

const PASSING_THROUGH = /node:|scanning[\\/]js[\\/](guards|preload)\.mjs|<anonymous>\)/;
// The TypeScript compiler starts a process, and the tracer writes a file.
const OUR_TOOLS = /node_modules[\\/]esbuild[\\/]|tracing[\\/]trace\.mjs/;

function callers() {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = Infinity;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return String(stack).split("\n").slice(1).filter((frame) => !PASSING_THROUGH.test(frame));
}

// Other programs get the same environment, such as npm.
if (process.argv.some((argument) => /kits[\\/]js[\\/]serve\.mjs$/.test(argument))) {
  // A function that starts a timer is not bound, and a module may start one as it loads.
  guard((deed) => deed !== "start a timer" && !OUR_TOOLS.test(callers()[0]));
}
