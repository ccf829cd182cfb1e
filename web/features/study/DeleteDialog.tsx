import { Alert, Stack, Text } from '@mantine/core';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { commands } from '../../api/commands.js';
import { formatCount } from '../../format/numbers.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import { extentOf, type Target } from './target.js';
import { TargetFacts } from './TargetFacts.js';

export function DeleteDialog(target: Target): ReactElement {
  const router = useRouter();
  const { study, series } = target;
  const { noun, count } = extentOf(target);
  const endsStudy = count === study.instanceCount;

  async function confirm(): Promise<void> {
    await remove(target);
    if (endsStudy) router.replace('/');
  }

  return (
    <ConfirmDialog
      title={`Delete this ${noun}?`}
      confirmLabel={`Delete ${noun}`}
      onConfirm={confirm}
      done={`The ${noun} is deleted.`}
    >
      <Stack gap="sm">
        <TargetFacts {...target} />
        <Text>
          This removes {formatCount(count, 'object')} and any older versions from the archive, and cannot be undone.
          {endsStudy && series && ' The study holds nothing else, so it goes too.'}
        </Text>
        {!study.archived && (
          <Alert color="orange">
            <b>This study is not archived.</b> No other archive has committed to keeping all of it, so this may be the
            only copy.
          </Alert>
        )}
      </Stack>
    </ConfirmDialog>
  );
}

function remove({ study, series, instance }: Target): Promise<void> {
  if (instance) return commands.deleteInstance(instance.id);
  return series ? commands.deleteSeries(series.id) : commands.deleteStudy(study.id);
}
