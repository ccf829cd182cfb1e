#!/usr/bin/env node
import { Command } from 'commander';
import { ZodError } from 'zod';
import { asFault, messageOf } from '../errors.js';
import { version } from '../paths.js';
import { deviceCommand } from './device.js';
import { importCommand } from './import.js';
import { serveCommand } from './serve.js';
import { tokenCommand } from './token.js';
import { userCommand } from './user.js';

const program = new Command('photopeak')
  .description('A web PACS and workstation for nuclear medicine')
  .version(version);
for (const command of [serveCommand, importCommand, deviceCommand, tokenCommand, userCommand])
  program.addCommand(command());

// Output may be piped into a program that stops reading, and that must not stop the work.
process.stdout.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  console.error(`photopeak: ${describe(error).replace(/\s*\n\s*/g, ' ')}`);
  process.exitCode = 1;
}

function describe(error: unknown): string {
  if (error instanceof ZodError) return error.issues[0]?.message ?? 'An argument is not valid';
  return asFault(error)?.message ?? messageOf(error);
}
