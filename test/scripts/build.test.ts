import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { listFiles, readTree, writeTree, type Tree } from '../../scripts/build/files.js';
import { packagesImportedBy, sourcesReachedFrom } from '../../scripts/build/imports.js';
import { licenceTexts } from '../../scripts/build/licences.js';
import { applyPatches } from '../../scripts/build/ohif-patches.js';
import { buildIfChanged } from '../../scripts/build/part.js';
import { transpile } from '../../scripts/build/transpile.js';
import { tempDir } from '../support/tools.js';

const treeOf = (files: Record<string, string>): Tree =>
  new Map(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]));

function project(files: Record<string, string>) {
  const root = tempDir();
  const source = `${root}/source`;
  writeTree(source, treeOf(files));
  const part = { name: 'part', inputs: () => listFiles(source), build: vi.fn(() => transpile(readTree(source))) };
  return { source, output: `${root}/dist/part`, part, build: () => buildIfChanged(part, `${root}/dist`) };
}

describe('building a part', () => {
  it('does nothing until an input changes, and then leaves unchanged files alone', async () => {
    const { source, output, part, build } = project({ 'a.ts': 'export const a: number = 1;', 'b.ts': '' });
    await build();
    await build();
    expect(part.build).toHaveBeenCalledTimes(1);

    const { ino } = statSync(`${output}/b.js`);
    writeFileSync(`${source}/a.ts`, 'export const a: number = 2;');
    await build();
    expect(readFileSync(`${output}/a.js`, 'utf8')).toContain('a = 2');
    expect(statSync(`${output}/b.js`).ino).toBe(ino);
  });

  it('removes what no source makes any more', async () => {
    const { source, output, build } = project({ 'a.ts': '', 'old/b.ts': '' });
    await build();
    rmSync(`${source}/old`, { recursive: true });
    await build();
    expect([existsSync(`${output}/a.js`), existsSync(`${output}/old`)]).toEqual([true, false]);
  });

  it('restores an output that was deleted', async () => {
    const { output, build } = project({ 'a.ts': '' });
    await build();
    rmSync(`${output}/a.js`);
    await build();
    expect(existsSync(`${output}/a.js`)).toBe(true);
  });

  it('makes a file with a shebang executable', async () => {
    const { output, build } = project({ 'main.ts': '#!/usr/bin/env node\n' });
    await build();
    expect(statSync(`${output}/main.js`).mode & 0o100).toBe(0o100);
  });

  it('names the place of a syntax error, each time', async () => {
    const { build } = project({ 'a.ts': '\nconst = 1;' });
    await expect(build()).rejects.toThrow('a.ts:2:');
    await expect(build()).rejects.toThrow('a.ts:2:');
  });
});

it('counts the server modules that a page reaches among its inputs, and only those', () => {
  const { source } = project({
    'web/page.tsx': "import { a } from '../server/a.js'; import '@mantine/core/styles.css';",
    'server/a.ts': "export * from './b.js';",
    'server/b.ts': "import './a.js'; import { z } from 'zod'; import 'node:fs';",
    'server/other.ts': "import 'express';",
  });
  const reached = sourcesReachedFrom([`${source}/web/page.tsx`]);
  expect(reached).toEqual(['server/a.ts', 'server/b.ts', 'web/page.tsx'].map((name) => `${source}/${name}`));
  expect(packagesImportedBy(reached)).toEqual(['@mantine/core', 'zod']);
});

it('gathers the licences of a package and of its dependencies', () => {
  expect(licenceTexts(['react-dom'])).toMatch(/^scheduler .* \(MIT\)\n\nMIT License/m);
});

it('stops when an OHIF patch does not match as often as it should', () => {
  const patch = { purpose: 'rename', files: /\.js$/, find: /old/g, replace: 'new', count: 2 };
  const patched = applyPatches(treeOf({ 'a.js': 'old old', 'a.css': 'old' }), [patch]);
  expect(patched).toEqual(treeOf({ 'a.js': 'new new', 'a.css': 'old' }));
  expect(() => applyPatches(treeOf({ 'a.js': 'old' }), [patch])).toThrow('rename matched 1 places, not 2');
});
