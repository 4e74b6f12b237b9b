import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import noImportCycle from './scripts/no-import-cycle.js';

// A folder may import only those after it.
const layers = [
  'cli',
  'init',
  'doctor',
  'run',
  'report',
  'history',
  'outcome',
  'canton',
  'auth',
  'net',
  'config',
  'deposits',
  'text',
];

const forbidImports = (folder, others) => ({
  files: [`src/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns: others.map((other) => `**/../${other}/**`) }] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } },
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'local/no-import-cycle': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
    },
  },
  layers.slice(1).map((layer, index) => forbidImports(layer, [...layers.slice(0, index + 1), 'sandbox'])),
  // A run and its reports meet only in outcome/.
  forbidImports('run', ['cli', 'init', 'doctor', 'report', 'sandbox']),
  forbidImports('sandbox', layers),
);
