import { existsSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** These files, and every TypeScript file that they import by a relative path, directly or not. */
export function sourcesReachedFrom(files: string[]): string[] {
  const reached = new Set(files);
  // A set's iterator also visits what is added on the way.
  for (const file of reached) {
    for (const specifier of specifiersIn(file).filter((name) => name.startsWith('.'))) {
      const base = posix.join(posix.dirname(file), specifier).replace(/\.(js|ts)$/, '');
      const source = [`${base}.ts`, `${base}/index.ts`].find((path) => existsSync(path));
      if (source) reached.add(source);
    }
  }
  return [...reached].sort();
}

/** The names of the packages that these files import. */
export function packagesImportedBy(files: string[]): string[] {
  const names = files.flatMap(specifiersIn).flatMap((name) => /^(@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(name)?.[0] ?? []);
  return [...new Set(names)].sort();
}

/** A pattern is enough here, and far quicker than a parser: a false match costs a rebuild at worst. */
function specifiersIn(file: string): string[] {
  if (!/\.tsx?$/.test(file)) return [];
  const matches = readFileSync(file, 'utf8').matchAll(/\b(?:from|import)[\s(]*['"]([^'"\n]+)['"]/g);
  return [...matches].map((match) => match[1] ?? '');
}
