import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { Fault } from '../errors.js';

/** From a hidden prompt, or the first line of a pipe. A flag would show in the process list and the shell's history. */
export async function readNewPassword(): Promise<string> {
  const terminal = process.stdin.isTTY === true;
  // readline turns the terminal's own echo off and echoes to `output`, which here goes nowhere.
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output, terminal, historySize: 0 });
  const lines: AsyncIterator<string> = reader[Symbol.asyncIterator]();
  try {
    if (!terminal) return await nextLine(lines, 'Give the password on standard input');
    const password = await ask(lines, 'Password: ');
    if (password !== (await ask(lines, 'Password again: '))) throw new Fault('invalid', 'The two passwords differ');
    return password;
  } finally {
    reader.close();
  }
}

async function ask(lines: AsyncIterator<string>, prompt: string): Promise<string> {
  process.stderr.write(prompt);
  try {
    return await nextLine(lines, 'No password was given');
  } finally {
    process.stderr.write('\n');
  }
}

async function nextLine(lines: AsyncIterator<string>, whenNone: string): Promise<string> {
  const line = await lines.next();
  if (line.done) throw new Fault('invalid', whenNone);
  return line.value;
}
