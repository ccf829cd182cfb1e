import type { Command } from 'commander';
import { reindex } from '../archive/reindex.js';
import { Fault } from '../errors.js';
import { archiveCommand, withArchive } from './archive-command.js';
import { createProgress } from './progress.js';

export function reindexCommand(): Command {
  return archiveCommand('reindex')
    .description('enter every stored file that the index lacks, with its corrections')
    .action(run);
}

async function run(_options: unknown, command: Command): Promise<void> {
  const progress = createProgress();
  const { files, added, problems } = await withArchive(command, (ctx) =>
    reindex(ctx, (count) => progress.show(`Looked at ${count} files`)),
  ).finally(() => progress.clear());
  for (const problem of problems) console.log(`Skipped ${problem}`);
  console.log(`${files} files, ${added} entered`);
  if (problems.length > 0) throw new Fault('damaged', `${problems.length} stored files could not be read`);
}
