import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import type { Tree } from './files.js';
import { runNpm } from './programs.js';

const version = '3.13.2';
const integrity = 'sha512-WZdxmpmG7rqFgW9ZJLcbgr3XCtLi1KDNPoMaeY5PPe6j4G4fjEjjkycZM6C6Zk2F87BKxFfpq+jd5xXZB9E8EA==';

const cache = 'node_modules/.cache/photopeak';
const tarball = `${cache}/ohif-app-${version}.tgz`;

/**
 * The wanted files of OHIF's published build, by their paths under its `dist`, and its `LICENSE`.
 * `@ohif/app` cannot be a dependency, because its own dependencies do not install.
 */
export async function readOhifRelease(isWanted: (name: string) => boolean): Promise<Tree> {
  if (!isIntact()) download();

  const { list } = await import('tar');
  const files: Tree = new Map();
  list({
    file: tarball,
    sync: true,
    onReadEntry: (entry) => {
      const name = /^package\/(?:dist\/|(?=LICENSE$))(.+)/.exec(entry.path)?.[1];
      if (!name || !isWanted(name)) return;
      const chunks: Buffer[] = [];
      entry.on('data', (chunk) => chunks.push(chunk)).on('end', () => files.set(name, Buffer.concat(chunks)));
    },
  });
  return files;
}

function download(): void {
  console.error(`Fetching OHIF ${version} (50 MB)`);
  mkdirSync(cache, { recursive: true });
  const flags = ['--ignore-scripts', '--prefer-offline', '--loglevel=error', `--pack-destination=${cache}`];
  runNpm('Fetching OHIF', ['pack', `@ohif/app@${version}`, ...flags]);
  if (isIntact()) return;
  rmSync(tarball, { force: true });
  throw new Error(`The registry's @ohif/app@${version} does not have the expected checksum.`);
}

function isIntact(): boolean {
  if (!existsSync(tarball)) return false;
  return `sha512-${createHash('sha512').update(readFileSync(tarball)).digest('base64')}` === integrity;
}
