import { Button, Group, Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { formatCount } from '../../format/numbers.js';
import { Dialog } from '../../ui/dialogs.js';
import { VirtualList } from '../../ui/VirtualList.js';
import type { Skipped } from './queue.js';
import classes from './upload.module.css';

const ROW_HEIGHT_PX = 48;
/** The half row shows that more follow. */
const ROWS_IN_VIEW = 8.5;

export function SkippedDialog({ files }: { files: readonly Skipped[] }): ReactElement {
  const skipped = rarestFirst(files);
  return (
    <Dialog title={`${formatCount(skipped.length, 'file')} skipped`} width={860}>
      <div className={classes.skipped} style={{ height: Math.min(skipped.length, ROWS_IN_VIEW) * ROW_HEIGHT_PX }}>
        <VirtualList role="list" aria-label="Skipped files" data-autofocus rows={skipped} rowHeightPx={ROW_HEIGHT_PX}>
          {({ path, reason }, index) => (
            <div key={index} role="listitem" style={{ height: ROW_HEIGHT_PX }} title={`${path}\n${reason}`}>
              <Text size="xs" ff="monospace" truncate>
                {path}
              </Text>
              <Text c="dimmed" truncate>
                {reason}
              </Text>
            </div>
          )}
        </VirtualList>
      </div>
      <Group justify="flex-end" mt="sm">
        <Button variant="default" leftSection={<IconDownload size={14} />} onClick={() => save(skipped)}>
          Save the list
        </Button>
      </Group>
    </Dialog>
  );
}

/** One damaged image must not be lost among a thousand files that were never DICOM. */
function rarestFirst(files: readonly Skipped[]): Skipped[] {
  const byReason = new Map<string, Skipped[]>();
  for (const file of files) {
    if (!byReason.has(file.reason)) byReason.set(file.reason, []);
    byReason.get(file.reason)?.push(file);
  }
  return [...byReason.values()].sort((a, b) => a.length - b.length).flat();
}

function save(skipped: readonly Skipped[]): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(skipped.map(({ path, reason }) => `${path}\t${reason}\n`)));
  link.download = 'skipped-files.txt';
  link.click();
  URL.revokeObjectURL(link.href);
}
