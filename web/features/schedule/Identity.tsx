import { Group, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Order } from '../../../server/contract/schedule.js';
import { formatDate } from '../../format/dates.js';
import { Facts } from '../../ui/Facts.js';
import { PersonName } from '../../ui/PersonName.js';

export function Identity({ patient }: { patient: Order['patient'] }): ReactElement {
  return (
    <Group gap={20} align="baseline" style={{ rowGap: 0 }}>
      <Text size="lg" fw={600} c="bright">
        <PersonName name={patient.name} />
      </Text>
      <Facts
        items={{
          ID: <b>{patient.id || 'None'}</b>,
          Issuer: patient.issuer,
          Born: formatDate(patient.birthDate) || 'Unknown',
          Sex: patient.sex,
        }}
      />
    </Group>
  );
}
