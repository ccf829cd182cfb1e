// The entry of every build. It is plain JavaScript because it runs before TypeScript is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});
const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;

function fail(message) {
  console.error(message);
  process.exit(1);
}

if (Number.parseInt(process.versions.node) < 20) fail(`Photopeak needs Node 20 or later, not ${process.version}.`);

// npm prepares a git dependency with a second npm, which inherits --global and links the temporary clone into the
// place being installed to. That ends in "unexpected EOF" or a dangling link, unless it is told to copy instead.
const { env } = process;
if (env._PACOTE_NO_PREPARE_ && env.npm_config_global === 'true' && env.npm_config_install_links !== 'true') {
  fail('A global install from a git URL needs one more flag: npm install --global --install-links <git URL>');
}

const isInstalled = Object.entries(readJson('package-lock.json').packages).every(
  ([path, { version, optional }]) => path === '' || optional || readJson(`${path}/package.json`).version === version,
);
if (!isInstalled) {
  console.error('Installing dependencies');
  // The build compiles the one native module itself. The other flags undo what an outer npm may hand down.
  const command = 'npm install --no-save --ignore-scripts --include=dev --global=false --dry-run=false --json=false';
  if (spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status !== 0) fail('The installation failed.');
}

mkdirSync('dist/.build', { recursive: true });
for (const name of readdirSync('scripts/build')) {
  const [source, output] = [`scripts/build/${name}`, `dist/.build/${name.replace(/ts$/, 'js')}`];
  if (modifiedMs(output) > modifiedMs(source)) continue;
  const { default: ts } = await import('typescript');
  writeFileSync(
    output + process.pid,
    ts.transpile(readFileSync(source, 'utf8'), { target: 'ES2022', module: 'ES2022' }),
  );
  renameSync(output + process.pid, output);
}
await import('../dist/.build/main.js');
