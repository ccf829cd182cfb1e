import { existsSync, readdirSync, readFileSync } from 'node:fs';

interface Manifest {
  name: string;
  version: string;
  license?: string;
  dependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
}

/** The licences of these installed packages and of all that they depend on, since bundling drops their notices. */
export function licenceTexts(names: string[]): string {
  const folders = new Set(names.flatMap((name) => locate(name, '.')));
  for (const folder of folders) {
    for (const name of requiredBy(manifestOf(folder))) locate(name, folder).forEach((found) => folders.add(found));
  }
  return [...folders]
    .sort()
    .map(notice)
    .join(`\n${'-'.repeat(80)}\n\n`);
}

function requiredBy({ dependencies = {}, peerDependencies = {}, peerDependenciesMeta = {} }: Manifest): string[] {
  const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta[name]?.optional);
  return [...Object.keys(dependencies), ...peers];
}

function locate(name: string, from: string): string[] {
  return [`${from}/node_modules/${name}`, `./node_modules/${name}`].filter((path) => existsSync(path)).slice(0, 1);
}

function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) as Manifest;
}

function notice(folder: string): string {
  const { name, version, license = 'see the package' } = manifestOf(folder);
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|notice|copying)(\.|-|$)/i.test(file))
    .map((file) => `\n${readFileSync(`${folder}/${file}`, 'utf8').trim()}\n`);
  return `${name} ${version} (${license})\n${texts.join('')}`;
}
