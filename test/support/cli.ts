import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { distDir } from '../../server/paths.js';
import { whenFileEnds } from './clean-up.js';
import { run, type RunOptions } from './tools.js';

export const MAIN = join(distDir, 'server/cli/main.js');

/** Runs the built command line. */
export function photopeak(args: string[], options: RunOptions = {}) {
  return run(process.execPath, [MAIN, ...args], options);
}

/** Runs `photopeak serve` in a process of its own, behind `wrapper` if given, and waits for its greeting. */
export async function spawnServer(data: string, args: string[] = [], wrapper: string[] = []) {
  const [program, ...rest] = [
    ...wrapper,
    process.execPath,
    MAIN,
    'serve',
    '--data',
    data,
    '--http-port',
    '0',
    '--dicom-port',
    '0',
    ...args,
  ];
  const child = spawn(program!, rest, { stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stderr.on('data', (text) => (output.stderr += text));
  const exited = once(child, 'close').then(([code]) => code as number | null);
  whenFileEnds(() => (child.kill('SIGKILL'), exited));
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (text) => (output.stdout += text).includes('storescu -aec') && resolve());
    void exited.then(() => reject(new Error(`The server did not start: ${output.stderr}`)));
  });
  const url = /Web +(\S+)\//.exec(output.stdout)![1]!;
  const portOf = (door: string) => Number(new RegExp(`${door} .* port (\\d+)`).exec(output.stdout)?.[1]);
  return { child, output, exited, url, dicomPort: portOf('DICOM'), hl7Port: portOf('HL7') };
}
