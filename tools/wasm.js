#!/usr/bin/env node
// Cargo's runner for tests on wasm32-unknown-unknown. They can print nothing there, and a failure traps.
const code = new WebAssembly.Module(require("fs").readFileSync(process.argv[2]));
process.exit(new WebAssembly.Instance(code).exports.main(0, 0));
