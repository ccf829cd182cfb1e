import type { Tree } from './files.js';

export interface Patch {
  purpose: string;
  files: RegExp;
  find: RegExp;
  replace: string;
  /** How many places it changes. Any other number stops the build, so that an upgrade shows what moved. */
  count: number;
}

export const appBundle = /^app\.bundle\.\w+\.js$/;

export const ohifPatches: Patch[] = [
  {
    purpose: 'load chunks, workers and WebAssembly from /viewer/',
    files: /\.js$/,
    find: /__webpack_require__\.p = "\/";/g,
    replace: '__webpack_require__.p = "/viewer/";',
    count: 8,
  },
  { purpose: 'load fonts from /viewer/', files: /\.css$/, find: /url\(\//g, replace: 'url(/viewer/', count: 5 },
  {
    purpose: 'drop the microscopy mode, whose code is not shipped',
    files: appBundle,
    find: /^pluginImports_modes\.push\("@ohif\/mode-microscopy"\);$/gm,
    replace: '',
    count: 1,
  },
  {
    purpose: 'drop Shepherd, which is under the AGPL and only draws the tour',
    files: appBundle,
    find: /^;\/\/ CONCATENATED MODULE: .*\/shepherd\.js\/.*\n(\/\*! shepherd\.js .*\n.*\n)?/gm,
    replace: '',
    count: 2,
  },
  {
    purpose: "drop Shepherd's styles",
    files: /^app\.bundle\.css$/,
    find: /^\.shepherd-button\{.*\n/gm,
    replace: '',
    count: 1,
  },
  {
    purpose: 'lead from "study not available" to our study list',
    files: appBundle,
    find: /showStudyList && (.*\n.*\n.*"return-to-study-list-message"\n.*createElement\()dist.*(\n.*\n\s*)to:/g,
    replace: '$1"a", {$2href:',
    count: 1,
  },
];

export function applyPatches(tree: Tree, patches: Patch[]): Tree {
  const patched = new Map(tree);
  for (const { purpose, files, find, replace, count } of patches) {
    let found = 0;
    for (const [name, content] of patched) {
      if (!files.test(name)) continue;
      const text = content.toString();
      const matches = text.match(find)?.length ?? 0;
      if (matches > 0) patched.set(name, Buffer.from(text.replace(find, replace)));
      found += matches;
    }
    if (found !== count) throw new Error(`The OHIF patch to ${purpose} matched ${found} places, not ${count}.`);
  }
  return patched;
}
