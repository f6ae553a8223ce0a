// Runs Python from standard input on MicroPython's WebAssembly build with ulab.
// Usage: node run_on_ulab.mjs PACKAGE_FOLDER
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const folder = process.argv[2];
const { loadMicroPython } = await import(pathToFileURL(join(folder, "micropython.mjs")));
const micropython = await loadMicroPython({ url: join(folder, "micropython-ulab.wasm") });
micropython.runPython(readFileSync(0, "utf8"));
