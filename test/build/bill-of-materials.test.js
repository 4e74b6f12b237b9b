import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Spec, Validation } from '@cyclonedx/cyclonedx-library';
import { build } from 'esbuild';
import { onlyUsedMessages } from '../../scripts/only-used-messages.js';
import { ROOT } from '../support/program.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const text = read('dist/canton-auto-topup.cdx.json');
const bom = JSON.parse(text);
const manifest = JSON.parse(read('package.json'));

/** A library's own source map may point outside its folder. */
const withoutOwnSourceMaps = {
  name: 'without-own-source-maps',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.[cm]?js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('# sourceMappingURL=', ''),
    })),
};

test('the bill of materials is valid CycloneDX', async () => {
  const validator = new Validation.JsonStrictValidator(Spec.Version.v1dot6);
  expect(await validator.validate(text)).toBeNull();
  expect(await validator.validate(text.replace('"MIT"', '"no-such-licence"'))).not.toBeNull();
  expect(bom.metadata.component).toMatchObject({ name: manifest.name, version: manifest.version });
});

test('it lists exactly the libraries that source maps trace the bundle to, at their locked versions', async () => {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: ['src/cli/main.ts', 'src/sandbox/server.ts'],
    outdir: 'unwritten',
    write: false,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    sourcemap: true,
    sourcesContent: false,
    plugins: [onlyUsedMessages, withoutOwnSourceMaps],
  });
  const sources = outputFiles
    .filter(({ path }) => path.endsWith('.map'))
    .flatMap((map) => JSON.parse(map.text).sources);
  const traced = Object.entries(JSON.parse(read('package-lock.json')).packages)
    .filter(([folder]) =>
      sources.some((path) => path.includes(`../${folder}/`) && !path.includes(`${folder}/node_modules/`)),
    )
    .map(([folder, { version }]) => `pkg:npm/${folder.split('node_modules/').at(-1)}@${version}`);
  expect(traced).toContainEqual(expect.stringContaining('/commander@'));
  expect(bom.components.map(({ purl }) => decodeURIComponent(purl)).sort()).toEqual(
    [...new Set(traced)].sort(),
  );
});

test('each library is reached from the program, and has its licence text', () => {
  const reached = new Set([bom.metadata.component['bom-ref']]);
  for (const from of reached)
    for (const to of bom.dependencies.find(({ ref }) => ref === from).dependsOn) reached.add(to);
  expect([...reached].slice(1).sort()).toEqual(bom.components.map((library) => library['bom-ref']));
  const licences = read('dist/THIRD-PARTY-LICENSES.txt');
  for (const { name, version } of bom.components) expect(licences).toContain(`${name} ${version} (`);
});
