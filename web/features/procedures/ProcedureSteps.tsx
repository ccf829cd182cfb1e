import { TextInput, type TextInputProps } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Field } from '../../ui/Form.js';
import { StepGrid } from '../schedule/StepGrid.js';
import { StationInput } from './StationInput.js';
import { BLANK_STEP, type StepDraft } from './step-drafts.js';

interface ProcedureStepsProps {
  steps: StepDraft[];
  onChange: (steps: StepDraft[]) => void;
  field: Field;
}

const WIDTHS = {
  Step: '2fr',
  'Starts after': '100px',
  Modality: '72px',
  Station: '130px',
  'Protocol code': '110px',
  Scheme: '120px',
  Meaning: '1.5fr',
};

export function ProcedureSteps({ steps, onChange, field }: ProcedureStepsProps): ReactElement {
  function inputs(step: StepDraft, index: number): ReactElement {
    const bind = (part: keyof StepDraft, label: string, path: string = part): TextInputProps => ({
      ...field(`steps.${index}.${path}`),
      'aria-label': `${label} of step ${index + 1}`,
      autoComplete: 'off',
      value: step[part],
      onChange: (event) => onChange(steps.with(index, { ...step, [part]: event.currentTarget.value })),
    });
    return (
      <>
        <TextInput
          {...bind('description', 'Description')}
          placeholder="Same"
          autoFocus={step === BLANK_STEP && index > 0}
        />
        <TextInput {...bind('offset', 'Delay', 'offsetMinutes')} placeholder="0 min" />
        <TextInput {...bind('modality', 'Modality')} placeholder="Same" />
        <StationInput {...bind('station', 'Station')} placeholder="Same" />
        <TextInput {...bind('value', 'Protocol code', 'protocol.value')} placeholder="None" />
        <TextInput {...bind('scheme', 'Protocol scheme', 'protocol.scheme')} />
        <TextInput {...bind('meaning', 'Protocol meaning', 'protocol.meaning')} />
      </>
    );
  }

  return (
    <StepGrid
      widths={WIDTHS}
      steps={steps}
      inputs={inputs}
      hint="A delay counts from the start of the order: 45 min, 3 h, 1 d. A camera picks its protocol by the code."
      onAdd={() => onChange([...steps, BLANK_STEP])}
      onRemove={(index) => onChange(steps.toSpliced(index, 1))}
    />
  );
}
