import { Group, Radio } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import type { NewOrder } from '../../../server/contract/schedule.js';
import { RequestError } from '../../api/request-error.js';
import type { Field } from '../../ui/Form.js';
import { demographicsOf, type PatientDraft } from '../patients/draft.js';
import { PatientFields } from '../patients/PatientFields.js';
import { PatientPicker } from '../patients/PatientPicker.js';

/** Both are kept, so that a look at the register loses nothing that was typed. */
export interface Who {
  isNew: boolean;
  known?: Patient;
  draft: PatientDraft;
}

export function patientOf({ isNew, known, draft }: Who): NewOrder['patient'] {
  if (isNew) return demographicsOf(draft);
  if (!known) throw new RequestError(400, 'Choose a patient from the list, or enter a new one');
  return known.id;
}

export function PatientChoice({
  who,
  onChange,
  field,
}: {
  who: Who;
  onChange: (who: Who) => void;
  field: Field;
}): ReactElement {
  return (
    <>
      <Radio.Group
        aria-label="Whom it is for"
        value={who.isNew ? 'new' : 'known'}
        onChange={(value) => onChange({ ...who, isNew: value === 'new' })}
      >
        <Group>
          <Radio value="known" label="A known patient" />
          <Radio value="new" label="A new patient" />
        </Group>
      </Radio.Group>
      {who.isNew ? (
        <PatientFields field={field} draft={who.draft} onChange={(draft) => onChange({ ...who, draft })} />
      ) : (
        <PatientPicker value={who.known} onChange={(known) => onChange({ ...who, known })} />
      )}
    </>
  );
}
