// Keeps the guards up while the checks call what a scan has bound: node --import ./preload.mjs
import { guard } from "./guards.mjs";

// Only within the kit's answer to a call. The TypeScript compiler and the tracer need their files.
guard(() => {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = Infinity;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return /#answer .*rotcheck\.mjs/.test(stack);
});
