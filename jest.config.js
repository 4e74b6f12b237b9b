export default {
  roots: ['test'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': '<rootDir>/test/support/strip-types.js' },
  testTimeout: 60_000,
  // Most tests wait on a child process, so more workers than cores pay off.
  maxWorkers: 5,
  // A worker with no handle left can need about the default 500 ms to exit. One that leaks still gets Jest's warning.
  workerGracefulExitTimeout: 5000,
};
