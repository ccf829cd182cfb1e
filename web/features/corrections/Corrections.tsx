import { Anchor, Button, Text } from '@mantine/core';
import { IconHistory } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Correction } from '../../../server/contract/patients.js';
import { patientQueries } from '../../api/patients.js';
import { formatInstant } from '../../format/dates.js';
import type { Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { PagedTable, useLocalPaging } from '../../ui/PagedTable.js';
import { PatientLine } from '../patients/PatientLine.js';
import { useHasRole } from '../session/user.js';
import { KIND_WORDS, labelOf, Value } from './changes.js';
import { UndoDialog } from './UndoDialog.js';

/** Every correction, or those of one study. */
export function Corrections({ study }: { study?: StudySummary }): ReactElement {
  const dialogs = useDialogs();
  const canUndo = useHasRole('technologist');
  const paging = useLocalPaging(50);
  const corrections = useQuery(patientQueries.corrections({ ...paging.page, studyUid: study?.uid }));

  const columns: Column<Correction>[] = [
    { title: 'No.', width: 60, cell: ({ id }) => id },
    {
      title: 'Correction',
      width: 215,
      kind: 'prose',
      cell: (correction) => <Summary correction={correction} isLinked={!study} />,
    },
    {
      title: 'Patient before',
      width: '27%',
      kind: 'prose',
      cell: ({ patient }) => <PatientLine patient={patient} stacked />,
    },
    { title: 'Before → after', kind: 'prose', cell: (correction) => <Changes correction={correction} /> },
    {
      title: 'Undo',
      width: 145,
      kind: 'actions',
      cell: (correction) =>
        correction.undoneAt ? (
          <Text size="xs" c="dimmed">
            Undone
            <br />
            {formatInstant(correction.undoneAt)}
          </Text>
        ) : (
          canUndo && (
            <Button
              variant="default"
              onClick={() => dialogs.open(<UndoDialog correction={correction} study={study} />)}
            >
              Undo
            </Button>
          )
        ),
    },
  ];
  const empty = (
    <Empty
      icon={IconHistory}
      title="No corrections"
      hint="When a patient or study is edited, merged or moved, here or by HL7, it is listed here and can be undone."
    />
  );
  return <PagedTable label="Corrections" query={corrections} paging={paging} columns={columns} empty={empty} />;
}

function Summary({ correction, isLinked }: { correction: Correction; isLinked: boolean }): ReactElement {
  const {
    kind,
    at,
    actor,
    studyUids: [uid],
  } = correction;
  return (
    <>
      <Text fw={500}>
        {KIND_WORDS[kind]}
        {isLinked && uid && (kind === 'study' || kind === 'move') && (
          <Anchor component={Link} href={`/?text=${encodeURIComponent(uid)}`} prefetch={false} size="xs" ml="xs">
            Find the study
          </Anchor>
        )}
      </Text>
      <Text size="xs" c="dimmed">
        {formatInstant(at)} · <bdi>{actor}</bdi>
      </Text>
    </>
  );
}

function Changes({ correction: { changes, undoneAt } }: { correction: Correction }): ReactElement {
  if (changes.length === 0) return <Text c="dimmed">No value differed.</Text>;
  return (
    <>
      {changes.map(({ keyword, before, after }) => (
        <Text key={keyword} c={undoneAt ? 'dimmed' : undefined}>
          <Text span size="xs" c="dimmed" mr={4}>
            {labelOf(keyword)}
          </Text>{' '}
          <Value keyword={keyword} value={before} /> → <Value keyword={keyword} value={after} />
        </Text>
      ))}
    </>
  );
}
