import { Text } from '@mantine/core';
import type { Hl7MessageSummary } from '../../../server/contract/hl7.js';
import { formatInstant } from '../../format/dates.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import type { Column } from '../../ui/DataTable.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { Outcome } from './Outcome.js';

export const MESSAGE_COLUMNS: Column<Hl7MessageSummary>[] = [
  { title: 'Received', width: 174, cell: ({ receivedAt }) => formatInstant(receivedAt, 'seconds') },
  {
    title: 'Message',
    width: 130,
    cell: ({ type, controlId }) => (
      <>
        <bdi>{type || 'Unreadable'}</bdi>
        <SecondLine>{controlId}</SecondLine>
      </>
    ),
  },
  {
    title: 'Sender',
    width: '16%',
    cell: ({ sender, device, host }) => (
      <>
        <bdi>{sender}</bdi>
        <SecondLine>{facts(device, host)}</SecondLine>
      </>
    ),
  },
  { title: 'Patient ID', width: '11%', cell: ({ patientId }) => <bdi>{patientId}</bdi> },
  { title: 'Outcome', width: 100, cell: ({ outcome }) => <Outcome outcome={outcome} /> },
  {
    title: 'Detail',
    kind: 'prose',
    cell: ({ detail, warnings, repeats }) => (
      <>
        <Text size="xs" lineClamp={3}>
          <bdi>{detail}</bdi>
        </Text>
        <Text size="xs" c={warnings.length > 0 ? 'yellow.4' : 'dimmed'}>
          {facts(
            warnings.length > 0 && formatCount(warnings.length, 'warning'),
            repeats > 0 && `Resent ${formatCount(repeats, 'time')}`,
          )}
        </Text>
      </>
    ),
  },
];
