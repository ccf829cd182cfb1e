import { listFiles, readTree } from './files.js';
import type { Part } from './part.js';
import { transpile } from './transpile.js';

export const server: Part = transpiledFolder('server');

/** Table generators and other tools for developers, which run from `dist/scripts` and are not shipped. */
export const scripts: Part = transpiledFolder('scripts');

function transpiledFolder(name: string): Part {
  return {
    name,
    inputs: () => [...listFiles(name), 'package-lock.json'],
    build: () => transpile(readTree(name)),
  };
}
