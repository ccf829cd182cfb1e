import { Alert, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Hl7MessageSummary } from '../../../server/contract/hl7.js';
import { hl7Queries } from '../../api/hl7.js';
import { formatInstant } from '../../format/dates.js';
import { formatCount } from '../../format/numbers.js';
import { Dialog } from '../../ui/dialogs.js';
import { Facts } from '../../ui/Facts.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { Outcome } from './Outcome.js';
import { Segments } from './Segments.js';

export function MessageDialog({ summary }: { summary: Hl7MessageSummary }): ReactElement {
  const detail = useQuery(hl7Queries.message(summary.id));
  const message = detail.data ?? summary;
  return (
    <Dialog title={message.type ? `Message ${message.type}` : 'Unreadable message'} width={1040}>
      <Stack gap="sm">
        <Facts
          items={{
            Outcome: <Outcome outcome={message.outcome} />,
            Received: formatInstant(message.receivedAt, 'seconds'),
            'Control ID': message.controlId,
            'Patient ID': message.patientId,
            Sender: message.sender,
            Host: message.host,
            Device: message.device ?? 'None',
            Resent: message.repeats > 0 && formatCount(message.repeats, 'time'),
          }}
        />
        {message.detail && <Alert color={message.outcome === 'accepted' ? 'gray' : 'red'}>{message.detail}</Alert>}
        {message.warnings.length > 0 && (
          <Alert color="yellow">
            {message.warnings.map((warning, index) => (
              <div key={index}>{warning}</div>
            ))}
          </Alert>
        )}
        <Loaded query={detail}>
          {({ text, shortened, answer }) => (
            <>
              <Panel
                title="As received"
                hint={shortened ? 'It was longer than the log keeps. This is its start.' : undefined}
              >
                <Segments text={text} />
              </Panel>
              {answer ? (
                <Panel title="Our answer">
                  <Segments text={answer} />
                </Panel>
              ) : (
                <Text c="dimmed">The sender asked for no answer.</Text>
              )}
            </>
          )}
        </Loaded>
      </Stack>
    </Dialog>
  );
}
