import { Fieldset, Group, Text, TextInput } from '@mantine/core';
import { useState, type ComponentProps, type ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { StudyEdit } from '../../../server/contract/patients.js';
import { patientCommands } from '../../api/patients.js';
import { RequestError } from '../../api/request-error.js';
import type { Field } from '../../ui/Form.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { hasTypedDelimiter, joinName, splitName } from '../patients/name-parts.js';
import { NameFields } from '../patients/NameFields.js';
import { Comparison } from './Comparison.js';
import { StudyHeading } from './StudyHeading.js';

type Key = keyof StudyEdit;

const KEYWORDS: Record<Key, string> = {
  description: 'StudyDescription',
  accession: 'AccessionNumber',
  weightKg: 'PatientWeight',
  heightM: 'PatientSize',
  referrer: 'ReferringPhysicianName',
};

export function EditStudyDialog({ study }: { study: StudySummary }): ReactElement {
  const [typed, setTyped] = useState<Partial<Record<Key, string>>>({});
  const [referrer, setReferrer] = useState(() => splitName(study.referrer));
  const stored = (key: Key): string => String(study[key] ?? '');
  const wanted = (key: Key): string =>
    key === 'referrer' ? joinName(referrer, study.referrer) : (typed[key]?.trim() ?? stored(key));
  const changed = (Object.keys(KEYWORDS) as Key[]).filter((key) => wanted(key) !== stored(key));

  function save(): Promise<unknown> {
    if (hasTypedDelimiter(referrer, study.referrer))
      throw new RequestError(400, 'Put each part of the name in its own box, without ^ or =', 'referrer');
    return patientCommands.editStudy(
      study.id,
      Object.fromEntries(changed.map((key) => [key, valueOf(key, wanted(key))])),
    );
  }

  const input = (field: Field, key: Key): ComponentProps<typeof TextInput> => ({
    ...field(key),
    autoComplete: 'off',
    value: typed[key] ?? stored(key),
    onChange: (event) => setTyped({ ...typed, [key]: event.currentTarget.value }),
  });

  return (
    <FormDialog
      title="Edit study"
      submitLabel="Save changes"
      done="The study is corrected."
      width={680}
      incomplete={changed.length === 0}
      onSubmit={save}
    >
      {(field) => (
        <>
          <StudyHeading study={study} />
          <Group gap="xs" wrap="nowrap" align="flex-start">
            <TextInput {...input(field, 'description')} label="Description" flex="5 1 0" data-autofocus />
            <TextInput {...input(field, 'accession')} label="Accession" flex="3 1 0" />
            <TextInput {...input(field, 'weightKg')} label="Weight (kg)" inputMode="decimal" flex="2 1 0" />
            <TextInput {...input(field, 'heightM')} label="Height (m)" inputMode="decimal" flex="2 1 0" />
          </Group>
          <Fieldset legend="Referrer" p="xs" pt={0} bg="none">
            <NameFields field={field('referrer')} parts={referrer} onChange={setReferrer} />
          </Fieldset>
          {changed.length > 0 && (
            <Comparison
              titles={['Now', 'After saving']}
              changes={changed.map((key) => ({ keyword: KEYWORDS[key], before: stored(key), after: wanted(key) }))}
            />
          )}
          <Text c="dimmed">
            {changed.some(isMeasure) && 'SUV is worked out from weight and height, so it changes too. '}
            Only what you change is saved, in every object of this study. It can be undone.
          </Text>
        </>
      )}
    </FormDialog>
  );
}

function isMeasure(key: Key): boolean {
  return key === 'weightKg' || key === 'heightM';
}

/** JSON would turn what is not a number into null, which clears the value. */
function valueOf(key: Key, text: string): string | number | null {
  if (!isMeasure(key)) return text;
  if (text === '') return null;
  const number = /^\d*[.,]?\d+$/.test(text) ? Number(text.replace(',', '.')) : 0;
  if (number === 0) throw new RequestError(400, 'Give a number above 0', key);
  return number;
}
