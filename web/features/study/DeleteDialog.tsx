import { Stack, Text } from '@mantine/core';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import type { InstanceSummary, SeriesSummary, StudyDetail } from '../../../server/contract/archive.js';
import { commands } from '../../api/commands.js';
import { formatDate, formatDateTime } from '../../format/dates.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import { Facts } from '../../ui/Facts.js';
import { PersonName } from '../../ui/PersonName.js';
import { instanceNoun, seriesTitle } from './labels.js';

/** The narrowest of these is what is deleted. */
interface Target {
  study: StudyDetail;
  series?: SeriesSummary;
  instance?: InstanceSummary;
}

export function DeleteDialog(target: Target): ReactElement {
  const router = useRouter();
  const { study, series, instance } = target;
  const { noun, count, remove } = planOf(target);
  const endsStudy = count === study.instanceCount;

  async function confirm(): Promise<void> {
    await remove();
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
        <Facts
          layout="list"
          items={{
            Patient: (
              <b>
                <PersonName name={study.patient.name} />
              </b>
            ),
            ID: study.patient.id,
            Born: formatDate(study.patient.birthDate),
            Study: facts(formatDateTime(study.date, study.time), study.description),
            Series: series && seriesTitle(series),
            Instance: instance && (instance.number ?? instance.uid),
          }}
        />
        <Text>
          This removes {formatCount(count, 'object')} and any older versions from the archive, and cannot be undone.
          {endsStudy && series && ' The study holds nothing else, so it goes too.'}
        </Text>
      </Stack>
    </ConfirmDialog>
  );
}

function planOf({ study, series, instance }: Target): { noun: string; count: number; remove: () => Promise<void> } {
  if (instance) return { noun: instanceNoun(instance), count: 1, remove: () => commands.deleteInstance(instance.id) };
  if (series) return { noun: 'series', count: series.instanceCount, remove: () => commands.deleteSeries(series.id) };
  return { noun: 'study', count: study.instanceCount, remove: () => commands.deleteStudy(study.id) };
}
