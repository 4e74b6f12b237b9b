#!/usr/bin/env node
// An older Node fails on the bundle with a screen of minified code, so the bundle is loaded only after this check.
const [major, minor] = process.versions.node.split('.').map(Number);

if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`canton-auto-topup needs Node 20.19 or later, but this is Node ${process.versions.node}.`);
  process.exitCode = 2;
} else {
  // As process 1 a signal without a handler is lost, so these come before the bundle, which takes a while to load.
  const interrupt = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT']) process.on(name, () => interrupt.abort(name));
  const { main } = await import('../dist/main.js');
  await main(interrupt.signal);
}
