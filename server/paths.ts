import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const parent = dirname(dirname(fileURLToPath(import.meta.url)));
const isCompiled = basename(fileURLToPath(import.meta.url)) === 'paths.js';

/** The folder that holds package.json: this file is server/paths.ts under tests, and dist/server/paths.js otherwise. */
export const packageRoot: string = isCompiled ? dirname(parent) : parent;

export const distDir: string = join(packageRoot, 'dist');

export const version: string = (
  JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string }
).version;
