import { Group, Stack, Title } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StudyDetail } from '../../../server/contract/archive.js';
import { formatAge, formatDate, formatDateTime } from '../../format/dates.js';
import { nameGroups } from '../../format/names.js';
import { formatCount, formatSize } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { Facts } from '../../ui/Facts.js';
import { PersonName } from '../../ui/PersonName.js';
import { ArchivedMark } from './ArchivedMark.js';
import classes from './study.module.css';
import { StudyActions } from './StudyActions.js';

export function PatientBanner({ study }: { study: StudyDetail }): ReactElement {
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
      <Stack gap={3} align="flex-end" flex="none" maw={440}>
        <StudyActions study={study} />
        <ArchivedMark study={study} />
      </Stack>
    </header>
  );
}
