import { Checkbox, Fieldset, Group, SimpleGrid, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Device, DeviceInput } from '../../../server/contract/devices.js';
import { commands } from '../../api/commands.js';
import type { FormValues } from '../../ui/Form.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { ALL_SERVICES, SERVICE_WORDS } from './services.js';

/** Edits a device that has an id, and otherwise registers one, starting from what is given. */
export function DeviceDialog({ device = {} }: { device?: Partial<Device> }): ReactElement {
  const { id, allow = ALL_SERVICES } = device;
  const isNew = id === undefined;
  return (
    <FormDialog
      title={isNew ? 'Register a device' : `Edit ${device.aeTitle}`}
      submitLabel={isNew ? 'Register' : 'Save'}
      done={isNew ? 'The device is registered.' : 'The device is saved.'}
      width={540}
      onSubmit={(values) => (isNew ? commands.addDevice(inputOf(values)) : commands.changeDevice(id, inputOf(values)))}
    >
      {(field) => (
        <>
          <TextInput
            {...field('aeTitle')}
            label="AE title"
            description="Exactly as it is set on the device"
            defaultValue={device.aeTitle}
            autoComplete="off"
            spellCheck={false}
            data-autofocus
          />
          <Group align="flex-start" gap="sm" wrap="nowrap">
            <TextInput
              {...field('host')}
              label="Host"
              description="The name or IP address that it calls from"
              defaultValue={device.host}
              autoComplete="off"
              spellCheck={false}
              flex={1}
            />
            <TextInput
              {...field('port')}
              label="Port"
              description="Empty if it only sends"
              defaultValue={device.port ?? ''}
              autoComplete="off"
              inputMode="numeric"
              w={160}
            />
          </Group>
          <TextInput
            {...field('description')}
            label="Description"
            placeholder="SPECT/CT in room 2"
            defaultValue={device.description}
            autoComplete="off"
          />
          <Fieldset legend="It may" p="sm" pt={6}>
            <SimpleGrid cols={2} spacing="xs">
              {ALL_SERVICES.map((service) => (
                <Checkbox
                  key={service}
                  name="allow"
                  value={service}
                  label={SERVICE_WORDS[service].label}
                  description={SERVICE_WORDS[service].protocol}
                  defaultChecked={allow.includes(service)}
                />
              ))}
            </SimpleGrid>
          </Fieldset>
        </>
      )}
    </FormDialog>
  );
}

function inputOf({ text, list }: FormValues): DeviceInput {
  const port = text('port').trim();
  return {
    aeTitle: text('aeTitle'),
    host: text('host'),
    // JSON would turn NaN into null, which means "no port"; 0 draws the server's message instead.
    port: port === '' ? null : /^\d{1,9}$/.test(port) ? Number(port) : 0,
    description: text('description'),
    allow: ALL_SERVICES.filter((service) => list('allow').includes(service)),
  };
}
