// Which libraries the bundle holds, as licence texts and as a CycloneDX bill of materials.
import { readdirSync, readFileSync } from 'node:fs';

const PROGRAM = '.';

const folderOf = (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? PROGRAM;

function readPackage(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  if (typeof license !== 'string') throw new Error(`${name} is bundled, but names no licence`);
  const purl = `pkg:npm/${name.replace('@', '%40')}@${encodeURIComponent(version)}`;
  return { folder, name, version, license, purl, uses: new Set() };
}

/** Reads esbuild's metafile. A library counts only if some of its code is in the output. */
export function bundleContents({ inputs, outputs }) {
  const folders = Object.values(outputs)
    .flatMap((output) => Object.entries(output.inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .map(([path]) => folderOf(path));

  // npm may have put one version of a library in several folders.
  const byPurl = new Map();
  const byFolder = new Map();
  for (const found of [...new Set(folders)].map(readPackage)) {
    if (!byPurl.has(found.purl)) byPurl.set(found.purl, found);
    byFolder.set(found.folder, byPurl.get(found.purl));
  }

  for (const [path, { imports }] of Object.entries(inputs)) {
    const user = byFolder.get(folderOf(path));
    for (const imported of imports.filter(({ external }) => !external)) {
      const used = byFolder.get(folderOf(imported.path));
      if (used && used !== user) user?.uses.add(used.purl);
    }
  }

  const program = byFolder.get(PROGRAM);
  const sorted = [...byPurl.keys()].sort().map((purl) => byPurl.get(purl));
  return { program, libraries: sorted.filter((each) => each !== program) };
}

/** The bundle redistributes the libraries, and their licences ask for their text to come along. */
export function licenceTexts(libraries) {
  const texts = libraries.map(({ folder, name, version, license }) => {
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  return texts.join(`\n${'-'.repeat(72)}\n\n`);
}

function component(type, { name, version, license, purl }) {
  const licenses = [license.includes(' ') ? { expression: license } : { license: { id: license } }];
  return { type, 'bom-ref': purl, name, version, purl, licenses };
}

/** It has no timestamp and no serial number, so that two builds give the same bytes. */
export function cycloneDx(program, libraries) {
  const bom = {
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    version: 1,
    metadata: { component: component('application', program) },
    components: libraries.map((library) => component('library', library)),
    dependencies: [program, ...libraries].map(({ purl, uses }) => ({
      ref: purl,
      dependsOn: [...uses].sort(),
    })),
  };
  return `${JSON.stringify(bom, null, 2)}\n`;
}
