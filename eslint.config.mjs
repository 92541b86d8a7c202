import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import noImportCircle from './scripts/eslint/no-import-circle.mjs';

const refuse = (regex, message) => ({ 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] });

const above = (...layers) =>
  refuse(
    `^@?node-red|^(\\.\\./)+(${layers.join('|')})(/|$)`,
    'Imports point one way: nodes → pipeline → (providers, store) → message → common.',
  );

// A provider's definition is its table of settings, which the form is built from.
const pastTheFrontDoor = refuse(
  '/src/(store/|pipeline/(?!(pipeline|api|views)$)|providers/(?!(\\w+/)?definition$))',
  'Nodes speak to the pipeline through its front door: pipeline.ts, api.ts and views.ts.',
);

// `??=` is left alone, since it is the plain way to make a thing on first use.
const hiddenAssignment = {
  selector:
    ':not(ExpressionStatement, ForStatement, ArrowFunctionExpression, AssignmentExpression) > AssignmentExpression[operator!="??="]',
  message: 'Give the assignment a statement of its own.',
};

export default typescript.config(
  { ignores: ['dist', 'resources', '.demo', '.cache'] },
  js.configs.recommended,
  { files: ['**/*.{js,mjs}'], languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { project: ['./tsconfig.json', './tsconfig.editor.json'] } },
    plugins: { local: { rules: { 'no-import-circle': noImportCircle } } },
    rules: {
      'local/no-import-circle': 'error',
      'no-nested-ternary': 'error',
      'no-restricted-syntax': ['error', hiddenAssignment],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      // An unhandled rejection ends the Node-RED process.
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  { files: ['nodes/**'], rules: pastTheFrontDoor },
  { files: ['src/pipeline/**'], rules: above('nodes') },
  { files: ['src/providers/**'], rules: above('nodes', 'pipeline', 'store') },
  { files: ['src/store/**'], rules: above('nodes', 'pipeline', 'providers') },
  { files: ['src/list/**'], rules: above('nodes', 'pipeline', 'providers', 'store') },
  { files: ['src/message/**'], rules: above('nodes', 'pipeline', 'providers', 'store', 'list') },
  { files: ['src/common/**'], rules: above('nodes', 'pipeline', 'providers', 'store', 'message') },
);
