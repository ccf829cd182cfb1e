import { Button, Group, Paper, Stack, Text } from '@mantine/core';
import { IconFileImport } from '@tabler/icons-react';
import { useRef, type ReactElement } from 'react';
import type { ImportRow } from '../../../../server/contract/schedule-import.js';
import { scheduleCommands } from '../../../api/schedule.js';
import { formatCount } from '../../../format/numbers.js';
import { Dialog, useDialogs } from '../../../ui/dialogs.js';
import { Empty } from '../../../ui/Empty.js';
import { ErrorNotice } from '../../../ui/ErrorNotice.js';
import { Spinner } from '../../../ui/Loaded.js';
import { notifyDone } from '../../../ui/notify.js';
import { useAction } from '../../../ui/use-action.js';
import { DropZone } from '../../upload/DropZone.js';
import { Preview } from './Preview.js';
import { Question } from './Question.js';
import { usePreview, type Source } from './use-preview.js';

const HINT =
  'It needs a header with Patient ID, Patient name and Procedure. Date, Time, Birth date, Sex, Station, Accession, Weight and Height are read too. You see every row before anything is added.';

export function ImportDialog({
  onAdded,
}: {
  onAdded: (first: Pick<ImportRow, 'date' | 'station'>) => void;
}): ReactElement {
  const dialogs = useDialogs();
  const input = useRef<HTMLInputElement>(null);
  const { source, report, questions, error, isPending, choose, answer } = usePreview();
  const ready = report?.questions.length === 0 ? report : undefined;
  const count = ready?.counts.new ?? 0;

  const add = useAction(async ({ bytes, options }: Source) => {
    const { rows, counts } = await scheduleCommands.importSchedule(bytes, options);
    const first = rows.find(({ result }) => result === 'new');
    dialogs.close();
    if (first) onAdded({ date: first.date, station: '' });
    const left = counts.refused > 0 ? `, and left out ${formatCount(counts.refused, 'refused row')}` : '';
    notifyDone(`Imported ${formatCount(counts.new, 'row')}${left}.`);
  });

  const picker = (label: string): ReactElement => (
    <Button variant={source ? 'default' : 'filled'} flex="none" data-autofocus onClick={() => input.current?.click()}>
      {label}
    </Button>
  );

  return (
    <Dialog title="Import a schedule" width={source ? 1180 : 620} insistent={Boolean(source)}>
      <input
        ref={input}
        type="file"
        hidden
        accept=".csv,.tsv,.txt,text/csv"
        onChange={({ currentTarget }) => {
          if (currentTarget.files?.[0]) choose(currentTarget.files[0]);
          // Otherwise choosing the same file after mending it would be no change.
          currentTarget.value = '';
        }}
      />
      <Stack gap="xs" pos="relative">
        <DropZone label="Drop the CSV file to preview it" onDrop={({ files: [file] }) => file && choose(file)} />
        {!source && (
          <Empty icon={IconFileImport} title="Choose a CSV file, or drop it here" hint={HINT}>
            {picker('Choose a file')}
          </Empty>
        )}
        {questions.length > 0 && (
          <Paper withBorder px="sm" py="xs" bd={ready ? undefined : '1px solid yellow.8'}>
            <Stack gap="xs">
              {questions.map((question) => (
                <Question
                  key={question.option}
                  question={question}
                  answer={source?.options[question.option]}
                  onAnswer={(value) => answer(question.option, value)}
                />
              ))}
            </Stack>
          </Paper>
        )}
        {error && <ErrorNotice error={error} />}
        {isPending && <Spinner />}
        {ready && <Preview report={ready} />}
        {source && (
          <Group gap="xs" wrap="nowrap" mt={4}>
            {picker('Choose another file')}
            <Text c="dimmed" flex={1} truncate>
              {source.name}
            </Text>
            <Button variant="default" onClick={dialogs.close}>
              Cancel
            </Button>
            <Button disabled={count === 0} loading={add.isPending} onClick={() => add.mutate(source)}>
              {count > 0 ? `Import ${formatCount(count, 'row')}` : 'Import'}
            </Button>
          </Group>
        )}
      </Stack>
    </Dialog>
  );
}
