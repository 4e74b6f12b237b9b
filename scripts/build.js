// Bundles the program into dist/. Each dynamic import becomes a file that loads on demand.
import { rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { bundleContents, cycloneDx, licenceTexts } from './bundle-contents.js';
import { onlyUsedMessages } from './only-used-messages.js';

rmSync('dist', { recursive: true, force: true });

const { metafile } = await build({
  entryPoints: { main: 'src/cli/main.ts', sandbox: 'src/sandbox/server.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'none',
  metafile: true,
  plugins: [onlyUsedMessages],
  // The bundled CommonJS packages call require() for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});

const { program, libraries } = bundleContents(metafile);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licenceTexts(libraries));
// Image scanners find the file by this ending.
writeFileSync(`dist/${program.name}.cdx.json`, cycloneDx(program, libraries));
