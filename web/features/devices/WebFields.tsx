import { Checkbox, PasswordInput, SimpleGrid, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Device } from '../../../server/contract/devices.js';
import type { Field } from '../../ui/Form.js';

export function WebFields({ device, field }: { device: Partial<Device>; field: Field }): ReactElement {
  return (
    <>
      <TextInput
        {...field('webUrl')}
        label="DICOMweb address"
        description="We search, fetch and send there"
        placeholder="https://pacs.example.org/dicom-web"
        defaultValue={device.webUrl}
        autoComplete="off"
        spellCheck={false}
      />
      <SimpleGrid cols={2} spacing="sm">
        <TextInput
          {...field('webUser')}
          label="User"
          description="Empty for a bearer token"
          defaultValue={device.webUser}
          autoComplete="off"
          spellCheck={false}
        />
        <PasswordInput
          {...field('webSecret')}
          label="Password or token"
          description={device.hasWebSecret ? 'Type it again if the server changes' : 'Never shown again'}
          placeholder={device.hasWebSecret ? 'Stored; leave empty to keep it' : undefined}
          autoComplete="new-password"
        />
      </SimpleGrid>
      {device.hasWebSecret && <Checkbox name="forgetSecret" label="Forget the stored password or token" />}
    </>
  );
}
