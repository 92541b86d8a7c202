// An ESLint rule that refuses circles between files and between folders. It counts type imports too, which the usual
// plugins leave out. An import is taken to join the two entries, files or folders, at which its paths part.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

function fileOf(specifier, from) {
  if (!specifier.startsWith('.')) return undefined;
  const stem = resolve(dirname(from), specifier.replace(/\.js$/, ''));
  return [`${stem}.ts`, resolve(stem, 'index.ts')].find((file) => existsSync(file));
}

function importsOf(file, source) {
  return ts.preProcessFile(source).importedFiles.flatMap(({ fileName, pos }) => {
    const target = fileOf(fileName, file);
    return target ? [{ entries: entriesOf(file, target), pos }] : [];
  });
}

/** The entries of the files' nearest common folder that hold them. */
function entriesOf(...files) {
  const [from, to] = files.map((file) => file.split(sep));
  const depth = from.findIndex((part, index) => part !== to[index]) + 1;
  return [from, to].map((parts) => parts.slice(0, depth).join(sep));
}

const known = new Map();

/** The entries beside this one that it imports. */
function importedBy(entry) {
  if (!known.has(entry)) {
    const inside = entry.endsWith('.ts') ? [''] : readdirSync(entry, { recursive: true });
    const files = inside.map((file) => join(entry, file)).filter((file) => file.endsWith('.ts'));
    const imports = files.flatMap((file) => importsOf(file, readFileSync(file, 'utf8')));
    known.set(entry, new Set(imports.flatMap(({ entries: [from, to] }) => (from === entry ? [to] : []))));
  }
  return known.get(entry);
}

/** The chain of imports that leads from `entry` to `goal`, if there is one. */
function chainOf(entry, goal, visited) {
  if (entry === goal) return [entry];
  if (visited.has(entry)) return undefined;
  visited.add(entry);
  for (const next of importedBy(entry)) {
    const rest = chainOf(next, goal, visited);
    if (rest) return [entry, ...rest];
  }
  return undefined;
}

export default {
  meta: { type: 'problem', messages: { circle: 'This import closes a circle: {{chain}}.' } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      for (const { entries, pos } of importsOf(filename, sourceCode.text)) {
        const [from, to] = entries;
        const chain = chainOf(to, from, new Set())?.map((entry) => relative(cwd, entry));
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
