import { Group, TextInput } from '@mantine/core';
import { useState, type ReactElement } from 'react';
import type { Procedure } from '../../../server/contract/schedule.js';
import { scheduleCommands } from '../../api/schedule.js';
import type { FormValues } from '../../ui/Form.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { ProcedureSteps } from './ProcedureSteps.js';
import { StationInput } from './StationInput.js';
import { BLANK_STEP, draftOf, stepOf } from './step-drafts.js';

export function ProcedureDialog({ procedure }: { procedure?: Procedure }): ReactElement {
  const [steps, setSteps] = useState(procedure?.steps.map(draftOf) ?? [BLANK_STEP]);

  function save({ text }: FormValues): Promise<Procedure> {
    const input = {
      code: text('code'),
      scheme: text('scheme'),
      description: text('description'),
      modality: text('modality'),
      station: text('station').trim(),
      steps: steps.map(stepOf),
    };
    return procedure ? scheduleCommands.changeProcedure(procedure.id, input) : scheduleCommands.addProcedure(input);
  }

  return (
    <FormDialog
      title={procedure ? 'Edit this procedure' : 'Add a procedure'}
      submitLabel={procedure ? 'Save' : 'Add'}
      done={
        procedure ? 'The procedure is saved. Existing orders keep their steps.' : 'The procedure can now be ordered.'
      }
      width={1000}
      onSubmit={save}
    >
      {(field) => (
        <>
          <Group gap="sm" align="flex-start" wrap="nowrap">
            <TextInput
              {...field('code')}
              label="Code"
              placeholder="As orders name it"
              w={150}
              defaultValue={procedure?.code}
              autoComplete="off"
              data-autofocus
            />
            <TextInput
              {...field('description')}
              label="Description"
              flex={1}
              defaultValue={procedure?.description}
              autoComplete="off"
            />
            <TextInput
              {...field('modality')}
              label="Modality"
              w={90}
              defaultValue={procedure?.modality ?? 'NM'}
              autoComplete="off"
            />
            <StationInput
              {...field('station')}
              label="Station"
              placeholder="The default"
              w={160}
              defaultValue={procedure?.station}
            />
            <TextInput
              {...field('scheme')}
              label="Coding scheme"
              placeholder="Our own"
              w={140}
              defaultValue={procedure?.scheme}
              autoComplete="off"
            />
          </Group>
          <ProcedureSteps steps={steps} onChange={setSteps} field={field} />
        </>
      )}
    </FormDialog>
  );
}
