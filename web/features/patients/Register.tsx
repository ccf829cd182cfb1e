import { Button, Text } from '@mantine/core';
import { IconListSearch, IconPlus, IconUser, IconUsers } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import { patientQueries } from '../../api/patients.js';
import { formatDate } from '../../format/dates.js';
import type { Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { PersonName } from '../../ui/PersonName.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { useUrlPaging, useUrlState } from '../../ui/use-url-state.js';
import { useHasRole } from '../session/user.js';
import { PatientDetail } from './PatientDetail.js';
import classes from './patients.module.css';
import { RegisterDialog } from './RegisterDialog.js';
import { SharedIdMark } from './SharedIdMark.js';

const COLUMNS: Column<Patient>[] = [
  {
    title: 'Patient',
    cell: ({ patient }) => (
      <Text span inherit c="bright" fw={500}>
        <PersonName name={patient.name} />
      </Text>
    ),
  },
  {
    title: 'Patient ID',
    width: '27%',
    kind: 'prose',
    cell: ({ patient, sharesId }) => (
      <>
        <bdi>{patient.id}</bdi>
        {sharesId && <SharedIdMark />}
        {patient.issuer && <SecondLine>{patient.issuer}</SecondLine>}
      </>
    ),
  },
  { title: 'Born', width: 104, cell: ({ patient }) => formatDate(patient.birthDate) },
  { title: 'Sex', width: 44, cell: ({ patient }) => patient.sex },
  { title: 'Studies', width: 62, kind: 'number', cell: ({ studyCount }) => studyCount },
  { title: 'Orders', width: 64, kind: 'number', cell: ({ orderCount }) => orderCount },
];

export function Register(): ReactElement {
  const dialogs = useDialogs();
  const canRegister = useHasRole('technologist');
  const [{ text, patient, offset }, setUrl] = useUrlState('text', 'patient', 'offset');
  const paging = useUrlPaging(50);
  const patients = useQuery({
    ...patientQueries.patients({ ...paging.page, text }),
    placeholderData: keepPreviousData,
  });
  const chosenId = /^[1-9]\d{0,14}$/.test(patient) ? Number(patient) : undefined;
  const choose = ({ id }: Patient): void => setUrl({ patient: String(id), offset });
  const showNew = ({ id }: Patient): void => setUrl({ patient: String(id), text: '' });

  const tools = (
    <>
      <SearchBox
        label="Search patients"
        placeholder="Name or patient ID"
        value={text}
        onChange={(typed) => setUrl({ text: typed, patient: '' })}
      />
      {canRegister && (
        <Button
          ml="auto"
          leftSection={<IconPlus size={14} />}
          onClick={() => dialogs.open(<RegisterDialog onRegistered={showNew} />)}
        >
          Register patient
        </Button>
      )}
    </>
  );
  const empty = text ? (
    <Empty
      icon={IconListSearch}
      title="No patient matches"
      hint="The search matches the start of a name or a patient ID. Try fewer letters."
    />
  ) : (
    <Empty
      icon={IconUsers}
      title="No patients yet"
      hint="A patient is listed here when a study or an order arrives for them, or when they are registered."
    />
  );

  return (
    <div className={classes.columns}>
      <Panel fill tools={tools}>
        <PagedTable
          label="Patients"
          query={patients}
          paging={paging}
          columns={COLUMNS}
          selection={{ key: chosenId, onChange: choose }}
          empty={patients.isPlaceholderData ? null : empty}
        />
      </Panel>
      <section className={classes.detail} aria-label="Chosen patient">
        {chosenId ? (
          <PatientDetail key={chosenId} id={chosenId} onMerged={choose} />
        ) : (
          <Panel fill>
            <Empty
              icon={IconUser}
              title="No patient chosen"
              hint="Choose one in the list to see their studies and orders."
            />
          </Panel>
        )}
      </section>
    </div>
  );
}
