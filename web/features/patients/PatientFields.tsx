import { Group, Input, NativeSelect, TextInput } from '@mantine/core';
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
  // The boxes are too narrow for a message, which goes below their row.
  const marked = (name: string): { name: string; error: boolean } => ({ name, error: Boolean(field(name).error) });
  const error = ['id', 'birthDate', 'sex', 'issuer'].map((name) => field(name).error).find(Boolean);
  const text = (key: 'id' | 'issuer' | 'birthDate'): ComponentProps<typeof TextInput> => ({
    ...marked(key),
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
          {...marked('sex')}
          label="Sex"
          flex="3 1 0"
          data={sexes}
          value={draft.sex}
          onChange={(event) => onChange({ ...draft, sex: event.currentTarget.value })}
        />
        <TextInput {...text('issuer')} label="Issuer of ID" placeholder="Optional" flex="3 1 0" />
      </Group>
      {error && (
        <Input.Error role="alert" mt={-8}>
          {error}
        </Input.Error>
      )}
    </>
  );
}
