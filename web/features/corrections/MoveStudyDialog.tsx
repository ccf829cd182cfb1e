import { Group, Radio } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { useState, type ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Patient, StudyMove } from '../../../server/contract/patients.js';
import type { Order } from '../../../server/contract/schedule.js';
import { patientCommands, patientQueries } from '../../api/patients.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { Loaded } from '../../ui/Loaded.js';
import { demographicsOf, draftOf, identityOf } from '../patients/draft.js';
import { PatientFields } from '../patients/PatientFields.js';
import { PatientPicker } from '../patients/PatientPicker.js';
import { studyHref } from '../studies/links.js';
import { MovePreview } from './MovePreview.js';
import { OrderPicker } from './OrderPicker.js';
import { StudyHeading } from './StudyHeading.js';

export function MoveStudyDialog({ study }: { study: StudySummary }): ReactElement {
  const router = useRouter();
  const exam = useQuery(patientQueries.exam(study.id));
  const [way, setWay] = useState('patient');
  const [patient, setPatient] = useState<Patient>();
  const [order, setOrder] = useState<Order>();
  const [draft, setDraft] = useState(() => draftOf());
  const target = way === 'new' ? identityOf(draft) : (way === 'order' ? order : patient)?.patient;

  function destination(): StudyMove {
    if (way === 'order' && order) return { orderId: order.id };
    if (way === 'patient' && patient) return { patientId: patient.id };
    return { newPatient: demographicsOf(draft) };
  }

  async function move(): Promise<void> {
    const { studyId = study.id } = await patientCommands.moveStudy(study.id, destination());
    if (studyId !== study.id) router.replace(studyHref(studyId));
  }

  return (
    <FormDialog
      title="Move study"
      submitLabel="Move study"
      done="The study is moved."
      width={680}
      incomplete={!target || !exam.data}
      onSubmit={move}
    >
      {(field) => (
        <>
          <StudyHeading study={study} />
          <Radio.Group aria-label="Move to" value={way} onChange={setWay}>
            <Group gap="lg">
              <Radio value="patient" label="To another patient" />
              <Radio value="order" label="To an order" />
              <Radio value="new" label="To a new patient" />
            </Group>
          </Radio.Group>
          {way === 'patient' && (
            <PatientPicker label="Right patient" value={patient} onChange={setPatient} exceptId={study.patientId} />
          )}
          {way === 'order' && <OrderPicker value={order} onChange={setOrder} exceptId={exam.data?.order?.id} />}
          {way === 'new' && <PatientFields field={field} draft={draft} onChange={setDraft} />}
          {target && (
            <Loaded query={exam}>
              {(now) => (
                <MovePreview
                  study={study}
                  target={target}
                  leaves={now.order}
                  joins={way === 'order' ? order : undefined}
                />
              )}
            </Loaded>
          )}
        </>
      )}
    </FormDialog>
  );
}
