// An ESLint rule. The usual plugins pass over imports of types, which tie two files together just as well.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
  return importedFiles
    .filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => resolve(dirname(file), fileName));
}

/** The files on a way from `file` to `target`, if there is one. */
function wayBack(file, target, seen) {
  if (file === target) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const way = wayBack(next, target, seen);
    if (way) return [file, ...way];
  }
  return undefined;
}

export default {
  create(context) {
    const seen = new Set();
    return {
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration'(node) {
        if (!node.source?.value?.startsWith('.')) return;
        const way = wayBack(resolve(dirname(context.filename), node.source.value), context.filename, seen);
        const names = way?.map((file) => relative(context.cwd, file));
        if (names) context.report({ node, message: `Import cycle: ${names.join(' → ')}` });
      },
    };
  },
};
