import { Alert, Button, Group, Stack, Title } from '@mantine/core';
import { IconArrowMerge, IconUserEdit, IconUserSearch } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import { patientQueries } from '../../api/patients.js';
import { isNotFound } from '../../api/request-error.js';
import { formatAge, formatDate, toDicomDate } from '../../format/dates.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { Facts } from '../../ui/Facts.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { PersonName } from '../../ui/PersonName.js';
import { useToday } from '../../ui/use-today.js';
import { useHasRole } from '../session/user.js';
import { EditPatientDialog } from './EditPatientDialog.js';
import { MergeDialog } from './MergeDialog.js';
import { PatientRecords } from './PatientRecords.js';

interface PatientDetailProps {
  id: number;
  onMerged: (survivor: Patient) => void;
}

export function PatientDetail({ id, onMerged }: PatientDetailProps): ReactElement {
  const query = useQuery(patientQueries.patient(id));
  if (isNotFound(query.error)) {
    return (
      <Panel fill>
        <Empty
          icon={IconUserSearch}
          title="No such patient"
          hint="They may have been merged into another. Search for them by name."
        />
      </Panel>
    );
  }
  return (
    <Loaded query={query}>
      {(patient) => (
        <>
          <Card patient={patient} onMerged={onMerged} />
          <PatientRecords patientId={id} />
        </>
      )}
    </Loaded>
  );
}

function Card({ patient, onMerged }: { patient: Patient } & Pick<PatientDetailProps, 'onMerged'>): ReactElement {
  const dialogs = useDialogs();
  const canCorrect = useHasRole('technologist');
  const today = useToday();
  const { id, issuer, name, birthDate, sex } = patient.patient;
  return (
    <Panel>
      <Stack gap="xs" p="sm">
        <Title order={2} fz="lg" c="bright">
          <PersonName name={name} />
        </Title>
        <Facts
          items={{
            ID: <b>{id || 'None'}</b>,
            Issuer: issuer,
            Born: formatDate(birthDate) || 'Unknown',
            Age: formatAge(birthDate, toDicomDate(today)),
            Sex: sex,
          }}
        />
        {patient.sharesId && (
          <Alert color="yellow">
            Another patient has this ID. If they are one person they need merging; if not, one of the IDs is wrong.
          </Alert>
        )}
        {canCorrect && (
          <Group gap="xs">
            <Button
              variant="default"
              leftSection={<IconUserEdit size={15} />}
              onClick={() => dialogs.open(<EditPatientDialog patientId={patient.id} stored={patient.patient} />)}
            >
              Edit patient
            </Button>
            <Button
              variant="default"
              leftSection={<IconArrowMerge size={15} />}
              onClick={() => dialogs.open(<MergeDialog patient={patient} onMerged={onMerged} />)}
            >
              Merge
            </Button>
          </Group>
        )}
      </Stack>
    </Panel>
  );
}
