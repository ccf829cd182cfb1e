import { spawnSync } from 'node:child_process';

/** Runs Node with its output on standard error. */
export function runNode(what: string, args: string[], env: NodeJS.ProcessEnv = {}): void {
  const { status, signal, error } = spawnSync(process.execPath, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) throw new Error(`${what} failed (${error?.message ?? signal ?? `exit code ${status}`}).`);
}

/** Runs the npm that started this build. */
export function runNpm(what: string, args: string[], env: NodeJS.ProcessEnv = {}): void {
  const npm = process.env.npm_execpath;
  if (!npm) throw new Error(`${what} needs npm: start the build with "npm run build".`);
  // An outer `npm pack --dry-run` or `npm install --global` hands its flags down through the environment.
  runNode(what, [npm, ...args, '--global=false', '--dry-run=false', '--json=false'], env);
}
