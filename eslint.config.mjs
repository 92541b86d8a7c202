import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import noImportCircle from './scripts/eslint/no-import-circle.mjs';

const refuse = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

/** The folders of `src/`. Each may import only from those after it. */
const LAYERS = ['pipeline', 'providers', 'store', 'alarm', 'outbox', 'list', 'sms', 'common'];

const notNodeRed = { regex: '^@?node-red', message: 'Only nodes/ may know Node-RED.' };

const notUp = (layer, depth, also = []) => {
  const above = ['nodes', ...LAYERS.slice(0, LAYERS.indexOf(layer)), ...also];
  return {
    regex: `^(\\.\\./){${depth},}(src/)?(${above.join('|')})(/|$)`,
    message: `Imports point one way: nodes, ${LAYERS.join(', ')}. A provider knows neither the store nor the rules.`,
  };
};

const intoTheStore = {
  regex: '/store/(?!(store|open|options)$)',
  message: 'The pipeline enters the store by store.ts, open.ts and options.ts.',
};

const pure = {
  regex: '^(node:(?!crypto$)|[^.n]|n(?!ode:))|/common/(clock|job|log)$',
  message: 'The rules are pure: they are given the time, and do no input or output.',
};

const EXTRA = { pipeline: [intoTheStore], alarm: [pure], outbox: [pure] };

// A file's depth says how many `../` lead out of its layer, so that a folder inside may share a layer's name.
const layerRules = LAYERS.flatMap((layer) =>
  [1, 2, 3].map((depth) => ({
    files: [`src/${layer}/${'*/'.repeat(depth - 1)}*.ts`],
    rules: refuse(
      notNodeRed,
      notUp(layer, depth, layer === 'providers' ? ['store', 'alarm', 'outbox'] : []),
      ...(EXTRA[layer] ?? []),
    ),
  })),
);

// A provider's definition is its table of settings, which the form is built from.
const pastTheFrontDoor = refuse({
  regex: '/src/(store/|pipeline/(?!(pipeline|api|views)$)|providers/(?!(\\w+/)?definition$))',
  message: 'Nodes speak to the pipeline through its front door: pipeline.ts, api.ts and views.ts.',
});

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
    files: ['**/*.{ts,tsx}'],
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
  ...layerRules,
  {
    files: ['src/store/{engine,events,outbox,inbound,history}/*.ts'],
    rules: refuse(notNodeRed, notUp('store', 2), {
      regex: '/alarms?(/|$)',
      message: 'The outbox knows no alarms. They attach by the hooks in engine/transaction.ts.',
    }),
  },
);
