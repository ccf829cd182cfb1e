import { Switch, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { useDialogs } from '../../ui/dialogs.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { Loaded } from '../../ui/Loaded.js';
import { useAction } from '../../ui/use-action.js';

const RISK =
  'A patient ID mistyped at a camera then renames another patient, in all their studies, and raises no conflict.';

export function LatestDemographics(): ReactElement {
  const dialogs = useDialogs();
  const preferences = useQuery(queries.preferences());
  const turnOff = useAction(() => commands.changePreferences({ takeLatestDemographics: false }));
  return (
    <Loaded query={preferences}>
      {({ takeLatestDemographics: isOn }) => (
        <Switch
          size="xs"
          px={2}
          styles={{ label: { fontSize: 13 }, description: { fontSize: 12, marginTop: 2 } }}
          label="Take the name, birth date and sex from the latest object automatically"
          description={RISK}
          checked={isOn}
          onChange={() => (isOn ? turnOff.mutate() : dialogs.open(<TurnOnDialog />))}
        />
      )}
    </Loaded>
  );
}

function TurnOnDialog(): ReactElement {
  return (
    <FormDialog
      danger
      title="Take the latest details automatically?"
      submitLabel="Turn on"
      done="Arriving objects now correct their patient."
      onSubmit={() => commands.changePreferences({ takeLatestDemographics: true })}
    >
      {() => (
        <>
          <Text>
            An object that arrives with a known patient ID but another name, birth date or sex will correct that
            patient. {RISK}
          </Text>
          <Text c="dimmed">Each such change is listed under Patients, Corrections, where it can be undone.</Text>
        </>
      )}
    </FormDialog>
  );
}
