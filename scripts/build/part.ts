import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { listFiles, writeTree, type Tree } from './files.js';

/** Something that is built into `dist/<name>`. */
export interface Part {
  name: string;
  /** The files that the result depends on, besides the build scripts. */
  inputs: () => string[];
  build: () => Promise<Tree>;
}

/** Builds a part, unless its inputs are those of the last build and every file of that build is still there. */
export async function buildIfChanged(part: Part, dist = 'dist'): Promise<void> {
  const folder = `${dist}/${part.name}`;
  const stampPath = `${dist}/.stamps/${part.name}`;
  const inputs = digest([...part.inputs(), ...listFiles('scripts/build')]);
  const stamp = (): string => [inputs, ...listFiles(folder)].join('\n');
  if (existsSync(stampPath) && readFileSync(stampPath, 'utf8') === stamp()) return;

  console.error(`Building dist/${part.name}`);
  const tree = await part.build();
  // An interrupted write must not pass for the build before it.
  rmSync(stampPath, { force: true });
  writeTree(folder, tree);
  mkdirSync(`${dist}/.stamps`, { recursive: true });
  writeFileSync(stampPath, stamp());
}

function digest(paths: string[]): string {
  const hash = createHash('sha256');
  for (const path of paths) hash.update(`${path}\0`).update(readFileSync(path)).update('\0');
  return hash.digest('hex');
}
