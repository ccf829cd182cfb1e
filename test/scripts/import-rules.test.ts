import { copyFileSync, symlinkSync } from 'node:fs';
import { join, posix } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { writeTree } from '../../scripts/build/files.js';
import { packageRoot } from '../../server/paths.js';
import { run, tempDir } from '../support/tools.js';

const paths = 'import-x/no-restricted-paths';
const packages = 'no-restricted-imports';

/** The importing folder, the file or package that it imports, and the rule that must object. */
const cases: [string, string, string | undefined][] = [
  ['server/api', 'server/archive/x.ts', undefined],
  ['server/dimse/scp', 'server/archive/x.ts', undefined],
  ['server/archive', 'server/access/x.ts', undefined],
  ['server/archive', 'server/dimse/scu/x.ts', undefined],
  ['server/dimse/link', 'dcmjs-dimse', undefined],
  ['server/dicom', 'server/errors.ts', undefined],
  ['web', 'server/contract/x.ts', undefined],
  ['server/archive', 'server/api/x.ts', paths],
  ['server/archive', 'server/app.ts', paths],
  ['server/archive', 'server/dimse/scp/x.ts', paths],
  ['server/db', 'server/archive/x.ts', paths],
  ['server/dimse', 'server/archive/x.ts', paths],
  ['server/dimse/scu', 'server/archive/x.ts', paths],
  ['server/dimse/link', 'server/dimse/scp/x.ts', paths],
  ['server/dicom', 'server/db/x.ts', paths],
  ['server/contract', 'server/db/x.ts', paths],
  ['web', 'server/db/x.ts', paths],
  ['viewer', 'server/dicom/x.ts', paths],
  ['server/dicom', 'node:net', packages],
  ['server/dimse/scp', 'dcmjs-dimse', packages],
  ['server/api', 'vitest', 'import-x/no-extraneous-dependencies'],
];

const cycle = {
  'server/archive/hen.ts': "export { egg } from './egg.js';\nexport const hen = 1;",
  'server/archive/egg.ts': "export { hen } from './hen.js';\nexport const egg = 1;",
};

let results: { filePath: string; messages: { ruleId: string }[] }[];
const rulesBrokenBy = (file: string) =>
  results.find(({ filePath }) => filePath.endsWith(file))?.messages.map(({ ruleId }) => ruleId);

// The real configuration, run on a made-up project.
beforeAll(async () => {
  const files: Record<string, string> = { ...cycle, 'tsconfig.json': '{"compilerOptions":{"module":"NodeNext"}}' };
  for (const [index, [folder, target]] of cases.entries()) {
    const isFile = target.endsWith('.ts');
    if (isFile) files[target] = 'export const x = 1;';
    const specifier = isFile ? `./${posix.relative(folder, target).replace(/ts$/, 'js')}` : target;
    files[`${folder}/case-${index}.ts`] = `export * from '${specifier}';`;
  }
  const root = join(tempDir(), 'project');
  writeTree(root, new Map(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
  for (const name of ['eslint.config.js', 'package.json']) copyFileSync(join(packageRoot, name), join(root, name));
  symlinkSync(join(packageRoot, 'node_modules'), join(root, 'node_modules'));

  const eslint = join(packageRoot, 'node_modules/eslint/bin/eslint.js');
  const { code, stdout, stderr } = await run(process.execPath, [eslint, '--format', 'json', '.'], { cwd: root });
  expect(code, stderr).toBe(1);
  results = JSON.parse(stdout);
});

for (const [index, [folder, target, rule]] of cases.entries()) {
  it(`${folder} ${rule ? 'may not' : 'may'} import ${target}`, () => {
    expect(rulesBrokenBy(`/case-${index}.ts`)).toEqual(rule ? [rule] : []);
  });
}

it('forbids a cycle', () => {
  expect(rulesBrokenBy('/hen.ts')).toEqual(['import-x/no-cycle']);
});
