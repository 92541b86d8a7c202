import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const above = (...layers) => ({
  'no-restricted-imports': [
    'error',
    {
      patterns: [
        {
          regex: `^@?node-red|^(\\.\\./)+(${layers.join('|')})(/|$)`,
          message: 'Imports point one way: nodes → pipeline → (providers, store) → message.',
        },
      ],
    },
  ],
});

export default typescript.config(
  { ignores: ['dist', 'resources', '.demo', '.cache'] },
  js.configs.recommended,
  { files: ['**/*.{js,mjs}'], languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { project: ['./tsconfig.json', './tsconfig.editor.json'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      // An unhandled rejection ends the Node-RED process.
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  { files: ['src/pipeline/**'], rules: above('nodes') },
  { files: ['src/providers/**'], rules: above('nodes', 'pipeline', 'store') },
  { files: ['src/store/**'], rules: above('nodes', 'pipeline', 'providers') },
  { files: ['src/message/**'], rules: above('nodes', 'pipeline', 'providers', 'store') },
);
