import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/program.js';

test("the Dockerfile's OCI labels agree with the package", () => {
  const [dockerfile, manifest] = ['Dockerfile', 'package.json'].map((name) =>
    readFileSync(join(ROOT, name), 'utf8'),
  );
  const { name, description, version, license } = JSON.parse(manifest);
  const labels = [...dockerfile.matchAll(/org\.opencontainers\.image\.(\w+)="(.*)"/g)];
  expect(Object.fromEntries(labels.map(([, key, value]) => [key, value]))).toEqual({
    title: name,
    description,
    version,
    licenses: license,
  });
});
