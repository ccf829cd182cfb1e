import { NativeSelect, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ChangeEvent, ReactElement } from 'react';
import { scheduleQueries } from '../../api/schedule.js';
import { formatTime } from '../../format/dates.js';
import type { Field } from '../../ui/Form.js';
import { parseClock } from './clock.js';
import { hasBegun } from './progress.js';
import { stationChoices } from './stations.js';
import { blankStep, changeStep, removeStep, type StepDraft } from './step-drafts.js';
import { StepGrid } from './StepGrid.js';

interface OrderStepsProps {
  steps: StepDraft[];
  onChange: (steps: StepDraft[]) => void;
  field: Field;
}

type Part = 'date' | 'time' | 'station' | 'modality' | 'description';

interface Binding extends ReturnType<Field> {
  'aria-label': string;
  value: string;
  disabled: boolean;
  onChange: (event: ChangeEvent<HTMLInputElement | HTMLSelectElement>) => void;
}

const WIDTHS = { Date: '136px', Time: '84px', Station: '250px', Modality: '72px', Step: '1fr' };

export function OrderSteps({ steps, onChange, field }: OrderStepsProps): ReactElement {
  const stations = useQuery(scheduleQueries.stations()).data ?? [];
  const fallback = stations.find(({ isDefault }) => isDefault)?.aeTitle;
  // Only for a new step: in an edit, an empty station means that it stays.
  const byDefault = { value: '', label: fallback ? `The default (${fallback})` : 'The default' };

  function inputs(step: StepDraft, index: number): ReactElement {
    const bind = (part: Part, label: string): Binding => ({
      ...field(`steps.${index}.${part}`),
      'aria-label': `${label} of step ${index + 1}`,
      value: step[part],
      disabled: hasBegun(step),
      onChange: (event) => onChange(changeStep(steps, index, { [part]: event.currentTarget.value })),
    });
    const spellTime = (): void =>
      onChange(steps.with(index, { ...step, time: formatTime(parseClock(step.time) ?? '') || step.time }));
    return (
      <>
        <TextInput {...bind('date', 'Date')} type="date" max="9999-12-31" />
        <TextInput {...bind('time', 'Time')} placeholder="HH:MM" autoComplete="off" onBlur={spellTime} />
        <NativeSelect
          {...bind('station', 'Station')}
          data={[...(step.id === undefined ? [byDefault] : []), ...stationChoices(stations, [step.station])]}
        />
        <TextInput {...bind('modality', 'Modality')} placeholder="NM" autoComplete="off" />
        <TextInput {...bind('description', 'Description')} placeholder="As the order" autoComplete="off" />
      </>
    );
  }

  const last = steps.at(-1);
  const following = steps.length > 1 ? 'When the first step moves, the others move with it.' : undefined;
  return (
    <StepGrid
      widths={WIDTHS}
      steps={steps}
      inputs={inputs}
      isLocked={hasBegun}
      hint={steps.some(hasBegun) ? 'A step that has begun or ended cannot be changed.' : following}
      onAdd={() =>
        onChange([...steps, { ...blankStep(last?.date ?? '', last?.station ?? ''), modality: last?.modality ?? '' }])
      }
      onRemove={(index) => onChange(removeStep(steps, index))}
    />
  );
}
