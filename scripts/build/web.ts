import { rmSync } from 'node:fs';
import { listFiles, readTree, withGzip, type Tree } from './files.js';
import { packagesImportedBy, sourcesReachedFrom } from './imports.js';
import { licenceTexts } from './licences.js';
import type { Part } from './part.js';
import { runNode } from './programs.js';

const generated = ['web/.next', 'web/out', 'web/node_modules', 'web/next-env.d.ts', 'web/tsconfig.tsbuildinfo'];

export const web: Part = {
  name: 'web',
  inputs: () => [...sourcesReachedFrom(listFiles('web', generated)), 'package-lock.json'],
  build: () => Promise.resolve(exportPages()),
};

function exportPages(): Tree {
  rmSync('web/out', { recursive: true, force: true });
  runNode('The Next.js build', ['node_modules/next/dist/bin/next', 'build', 'web'], {
    NEXT_TELEMETRY_DISABLED: '1',
    NODE_ENV: 'production',
  });
  const pages = readTree('web/out');
  if (!pages.has('index.html')) throw new Error('Next.js exported no web/out/index.html.');

  const packages = packagesImportedBy(sourcesReachedFrom(listFiles('web', generated)));
  return withGzip(pages.set('LICENSES.txt', Buffer.from(licenceTexts(packages))));
}
