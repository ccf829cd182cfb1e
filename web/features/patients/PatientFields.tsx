import { Group, NativeSelect, TextInput } from '@mantine/core';
import type { ChangeEvent, ComponentProps, ReactElement } from 'react';
import type { Field } from '../../ui/Form.js';
import type { PatientDraft } from './draft.js';
import { SEXES } from './identity.js';
import { NameFields } from './NameFields.js';

interface PatientFieldsProps {
  field: Field;
  /** Start it with `useState(draftOf)`, and submit `demographicsOf(draft)`. */
  draft: PatientDraft;
  onChange: (draft: PatientDraft) => void;
}

/** It needs a dialog at least 600 wide. The birth date is text, since a half-typed date input reads as empty. */
export function PatientFields({ field, draft, onChange }: PatientFieldsProps): ReactElement {
  const text = (key: 'id' | 'issuer' | 'birthDate'): ComponentProps<typeof TextInput> => ({
    ...field(key),
    autoComplete: 'off',
    spellCheck: false,
    value: draft[key],
    onChange: (event: ChangeEvent<HTMLInputElement>) => onChange({ ...draft, [key]: event.currentTarget.value }),
  });
  const sexes = [...new Set(['', ...Object.keys(SEXES), draft.stored.sex])].map((value) => ({
    value,
    label: SEXES[value] ?? (value ? `“${value}”` : 'Unknown'),
  }));
  return (
    <>
      <NameFields field={field('name')} parts={draft.name} onChange={(name) => onChange({ ...draft, name })} />
      <Group gap="xs" wrap="nowrap" align="flex-start">
        <TextInput {...text('id')} label="Patient ID" flex="4 1 0" />
        <TextInput {...text('birthDate')} label="Birth date" placeholder="1970-01-31" flex="4 1 0" />
        <NativeSelect
          {...field('sex')}
          label="Sex"
          flex="3 1 0"
          data={sexes}
          value={draft.sex}
          onChange={(event) => onChange({ ...draft, sex: event.currentTarget.value })}
        />
        <TextInput {...text('issuer')} label="Issuer of ID" placeholder="Optional" flex="3 1 0" />
      </Group>
    </>
  );
}
