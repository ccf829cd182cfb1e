import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

/** File contents by relative path, with forward slashes. */
export type Tree = Map<string, Buffer>;

/** The files at or under a path, sorted, leaving out the paths in `skip` and everything under them. */
export function listFiles(path: string, skip: readonly string[] = []): string[] {
  const stats = skip.includes(path) ? undefined : statSync(path, { throwIfNoEntry: false });
  if (!stats) return [];
  if (!stats.isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => listFiles(`${path}/${name}`, skip));
}

export function readTree(folder: string): Tree {
  return new Map(listFiles(folder).map((path) => [path.slice(folder.length + 1), readFileSync(path)]));
}

/** Makes a folder hold exactly this tree. Files are replaced one by one, so a server can keep running from it. */
export function writeTree(folder: string, tree: Tree): void {
  // Beside the folder, where another build that is clearing away stale files cannot take it for one.
  const partial = `${folder}.partial-${process.pid}`;
  for (const [name, content] of tree) writeIfChanged(join(folder, name), content, partial);
  removeOthers(folder, '', tree);
}

/** Adds a `.gz` copy of each large text or WebAssembly file, for the server to send as it is. */
export function withGzip(tree: Tree): Tree {
  const copies = [...tree]
    .filter(([name, content]) => /\.(js|css|html|svg|wasm)$/.test(name) && content.length > 2048)
    .map(([name, content]) => [`${name}.gz`, gzipSync(content)] as const);
  return new Map([...tree, ...copies]);
}

function writeIfChanged(path: string, content: Buffer, partial: string): void {
  if (existsSync(path) && readFileSync(path).equals(content)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(partial, content, { mode: content.toString('latin1', 0, 2) === '#!' ? 0o755 : 0o644 });
  renameSync(partial, path);
}

function removeOthers(folder: string, prefix: string, tree: Tree): void {
  const names = [...tree.keys()];
  for (const entry of readdirSync(join(folder, prefix))) {
    const name = prefix + entry;
    if (tree.has(name)) continue;
    if (names.some((kept) => kept.startsWith(`${name}/`))) removeOthers(folder, `${name}/`, tree);
    else rmSync(join(folder, name), { recursive: true, force: true });
  }
}
