import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runNpm } from './programs.js';

/** Fetches or compiles better-sqlite3's binary when it is missing, or was made for another version of Node. */
export function ensureSqlite(): void {
  // In a child, because a binary for the wrong version may crash the process that loads it.
  const probe = spawnSync(process.execPath, ['--eval', "new (require('better-sqlite3'))(':memory:')"]);
  if (probe.status === 0) return;

  console.error('Preparing SQLite. Without a prebuilt binary it is compiled, once, which takes a minute or two.');
  runNpm(
    'Compiling better-sqlite3, which needs make, a C++ compiler and Python,',
    ['rebuild', 'better-sqlite3', '--ignore-scripts=false'],
    { JOBS: 'max', ...localHeaders() },
  );
}

/** node-gyp downloads Node's headers unless it is told where they are, and a hospital's network may not let it. */
function localHeaders(): NodeJS.ProcessEnv {
  const prefix = dirname(dirname(process.execPath));
  return existsSync(join(prefix, 'include/node/node.h'))
    ? { npm_package_config_node_gyp_nodedir: prefix, npm_config_nodedir: prefix }
    : {};
}
