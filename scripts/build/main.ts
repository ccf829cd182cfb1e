// Builds the parts named on the command line, or all of them. The bootstrap runs it from the package's folder.
// Progress goes to standard error, because `npm pack` prints its result on standard output.
import { ensureSqlite } from './native.js';
import { buildIfChanged, type Part } from './part.js';
import { scripts, server } from './server.js';
import { viewer } from './viewer.js';
import { web } from './web.js';

const parts: Part[] = [server, scripts, viewer, web];

async function build(names: string[]): Promise<void> {
  const known = parts.map((part) => part.name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${known.join(', ')}.`);

  const chosen = parts.filter((part) => names.length === 0 || names.includes(part.name));
  // Packing needs no database, and an installed package compiles its own copy.
  if (chosen.includes(server) && process.env.npm_lifecycle_event !== 'prepare') ensureSqlite();
  for (const part of chosen) await buildIfChanged(part);
}

try {
  await build(process.argv.slice(2));
} catch (error) {
  console.error(`The build failed: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
