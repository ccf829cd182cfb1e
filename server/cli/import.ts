import type { Command } from 'commander';
import { COMMAND_LINE } from '../access/audit.js';
import type { Context } from '../context.js';
import { Fault } from '../errors.js';
import { findFiles, importFile } from '../media/import.js';
import { archiveCommand, withArchive } from './archive-command.js';
import { createProgress } from './progress.js';

export function importCommand(): Command {
  return archiveCommand('import', ['data', 'maxObjectMb'])
    .description('store DICOM files, and the files in folders at any depth')
    .argument('<path...>', 'files, folders or a DICOMDIR')
    .action((paths: string[], _options: unknown, command: Command) =>
      withArchive(command, (ctx) => importPaths(ctx, paths)),
    );
}

async function importPaths(ctx: Context, paths: string[]): Promise<void> {
  const progress = createProgress();
  progress.show('Looking for files');
  const files = await findFiles(paths, ctx.settings.data).finally(() => progress.clear());
  const counts = { stored: 0, duplicate: 0, replaced: 0, skipped: 0, conflicted: 0, unread: 0 };
  try {
    for (const [index, file] of files.entries()) {
      progress.show(`Importing ${index + 1} of ${files.length}`);
      const result = Buffer.isBuffer(file) ? await importFile(ctx, COMMAND_LINE, file) : file;
      if ('ingested' in result) {
        counts[result.ingested.outcome]++;
        counts.conflicted += Number(result.ingested.conflicted);
        continue;
      }
      counts.skipped++;
      counts.unread += Number(result.unread ?? false);
      progress.clear();
      console.log(`Skipped ${result.path.replace(/\p{Cc}/gu, '?')}: ${result.reason}`);
    }
  } finally {
    progress.clear();
    console.log(
      `${counts.stored} stored, ${counts.duplicate} already there, ${counts.replaced} replaced by a newer version, ${counts.skipped} skipped`,
    );
  }
  if (counts.conflicted > 0)
    console.log('Some objects conflict with the archive. They are stored, and listed on the Attention page.');
  if (counts.unread > 0)
    throw new Fault('invalid', `${counts.unread} of the skipped files could not be read or were too large`);
  if (counts.skipped === files.length)
    throw new Fault('invalid', 'Nothing was imported: no file there is a DICOM object that can be stored');
}
