// Lets a test import TypeScript as rotcheck does: node --import ./register.mjs --test
// esbuild must be installed in the working directory, or in a folder above it.
import { enableTypeScript } from "./typescript.mjs";

enableTypeScript(process.cwd());
