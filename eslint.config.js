import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Top to bottom. A place may import only from the rows below its own. */
const LAYERS = [
  ['apps/cli'],
  ['apps/worker'],
  ['apps/api'],
  ['libs/lab'],
  ['libs/sync'],
  ['libs/bulk', 'libs/hl7'],
  ['libs/convert'],
  ['libs/events'],
  ['libs/care'],
  ['libs/record'],
  ['libs/access'],
  ['libs/audit'],
  ['libs/http', 'libs/jobs'],
  ['libs/database'],
  ['libs/platform'],
  ['libs/mapper'],
  ['libs/fhir', 'libs/scales', 'libs/client'],
  ['libs/text'],
];
const PURE = ['libs/mapper', 'libs/fhir', 'libs/scales', 'libs/client', 'libs/text'];

const nameOf = (place) => place.split('/')[1];

const importDirection = LAYERS.flatMap((row, level) =>
  row.map((place) => {
    const above = LAYERS.slice(0, level + 1).flat();
    const patterns = [
      { regex: `^#(${above.map(nameOf).join('|')})$`, message: 'Imports point down: see docs/architecture.md.' },
      { regex: '^(\\.\\./)+.*\\bsrc/', message: 'Import another library by its #name.' },
    ];
    if (PURE.includes(place)) patterns.push({ regex: '^(@nestjs/|typeorm|fastify)', message: 'This library is pure.' });
    return { files: [`${place}/src/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'generated', 'data', 'coverage', 'libs/client/src/schema.ts'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'no-unused-vars': ['error', { ignoreRestSiblings: true }], 'max-lines': ['error', 400] },
  },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['**/*.spec.ts'],
    extends: [typescript.configs.recommendedTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
    },
  },
  { files: ['**/*.spec.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['**/*.spec.{js,ts}', 'test/support/*.js', 'test/docs/chromium.js'],
    languageOptions: { globals: globals.jest },
  },
  importDirection,
  {
    files: ['apps/console/src/**'],
    languageOptions: { globals: globals.browser },
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^#|/libs/', message: 'The console knows the server through rai-api/client alone.' }] },
      ],
    },
  },
);
