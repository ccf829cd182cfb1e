import { Box, Button, Group } from '@mantine/core';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { Form, type FormValues } from '../../ui/Form.js';
import { Loaded } from '../../ui/Loaded.js';
import { notifyDone } from '../../ui/notify.js';
import { Panel } from '../../ui/Panel.js';
import { StationInput } from './StationInput.js';

export function DefaultStation(): ReactElement {
  const client = useQueryClient();
  const preferences = useQuery(queries.preferences());

  async function save({ text }: FormValues): Promise<void> {
    const { defaultStation } = await commands.changePreferences({ defaultStation: text('defaultStation') });
    void client.invalidateQueries();
    notifyDone(`New steps that name no station go to ${defaultStation}.`);
  }

  return (
    <Panel
      title="Default station"
      hint="The AE title of a new step when neither its order nor the catalogue names one."
    >
      <Loaded query={preferences}>
        {({ defaultStation }) => (
          <Box p="sm">
            <Form onSubmit={save} buttons={() => null}>
              {(field) => (
                <Group gap="xs" align="flex-start">
                  <StationInput
                    {...field('defaultStation')}
                    aria-label="AE title of the default station"
                    w={240}
                    defaultValue={defaultStation}
                  />
                  <Button type="submit">Save</Button>
                </Group>
              )}
            </Form>
          </Box>
        )}
      </Loaded>
    </Panel>
  );
}
