import { Button, Group, Stack, Title } from '@mantine/core';
import { IconDownload, IconEye, IconTrash } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { StudyDetail } from '../../../server/contract/archive.js';
import { downloads } from '../../api/downloads.js';
import { formatAge, formatDate, formatDateTime } from '../../format/dates.js';
import { nameGroups } from '../../format/names.js';
import { formatCount, formatSize } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Facts } from '../../ui/Facts.js';
import { PersonName } from '../../ui/PersonName.js';
import { useHasRole } from '../session/user.js';
import { DeleteDialog } from './DeleteDialog.js';
import classes from './study.module.css';

export function PatientBanner({ study }: { study: StudyDetail }): ReactElement {
  const dialogs = useDialogs();
  const canDelete = useHasRole('admin');
  const { patient } = study;
  return (
    <header className={classes.banner}>
      <Stack gap={3} miw={0}>
        <Group gap={20} align="baseline" style={{ rowGap: 0 }}>
          <Title order={1} c="bright">
            <PersonName name={patient.name} />
          </Title>
          <Facts
            items={{
              ID: <b>{patient.id || 'None'}</b>,
              Issuer: patient.issuer,
              Born: formatDate(patient.birthDate) || 'Unknown',
              'Age at study': formatAge(patient.birthDate, study.date),
              Sex: patient.sex,
            }}
          />
        </Group>
        <Facts
          items={{
            Study: study.description,
            Date: formatDateTime(study.date, study.time),
            Accession: study.accession,
            Referrer: nameGroups(study.referrer).length > 0 && <PersonName name={study.referrer} />,
            Holds: facts(formatCount(study.instanceCount, 'object'), formatSize(study.size)),
          }}
        />
      </Stack>
      <Group gap="xs" wrap="nowrap" flex="none">
        <Button component="a" href={study.viewerUrl} target="_blank" leftSection={<IconEye size={15} />}>
          Open in viewer
        </Button>
        <Button
          component="a"
          href={downloads.study(study.id)}
          download
          variant="default"
          aria-label="Download study as ZIP"
          leftSection={<IconDownload size={15} />}
        >
          ZIP
        </Button>
        {canDelete && (
          <Button
            variant="default"
            aria-label="Delete study"
            leftSection={<IconTrash size={15} />}
            onClick={() => dialogs.open(<DeleteDialog study={study} />)}
          >
            Delete
          </Button>
        )}
      </Group>
    </header>
  );
}
