// An ESLint rule. It counts type imports too, which the usual plugins leave out.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

function fileOf(specifier, from) {
  if (!specifier.startsWith('.')) return undefined;
  const stem = resolve(dirname(from), specifier.replace(/\.js$/, ''));
  return [`${stem}.ts`, resolve(stem, 'index.ts')].find((file) => existsSync(file));
}

function importsOf(file, source) {
  return ts.preProcessFile(source).importedFiles.flatMap(({ fileName, pos }) => {
    const target = fileOf(fileName, file);
    return target ? [{ target, pos }] : [];
  });
}

const known = new Map();

/** The chain of imports that leads from `file` to `goal`, if there is one. */
function chainOf(file, goal, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  if (!known.has(file)) known.set(file, importsOf(file, readFileSync(file, 'utf8')));
  for (const { target } of known.get(file)) {
    const rest = chainOf(target, goal, visited);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

export default {
  meta: { type: 'problem', messages: { circle: 'This import closes a circle: {{chain}}.' } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      for (const { target, pos } of importsOf(filename, sourceCode.text)) {
        const chain = chainOf(target, filename, new Set())?.map((file) => relative(cwd, file));
        if (!chain) continue;
        context.report({
          loc: sourceCode.getLocFromIndex(pos),
          messageId: 'circle',
          data: { chain: chain.join(' → ') },
        });
      }
    },
  }),
};
