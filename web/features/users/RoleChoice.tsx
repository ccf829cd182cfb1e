import { Radio, Stack } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Role } from '../../../server/contract/access.js';
import type { FormValues } from '../../ui/Form.js';
import { ROLE_DETAILS } from '../session/roles.js';

export function RoleChoice({ initial = 'viewer' }: { initial?: Role }): ReactElement {
  return (
    <Radio.Group name="role" label="Role" defaultValue={initial}>
      <Stack gap={8} mt={6}>
        {Object.entries(ROLE_DETAILS).map(([role, { label, may }]) => (
          <Radio
            key={role}
            value={role}
            label={label}
            description={may}
            data-autofocus={role === initial || undefined}
          />
        ))}
      </Stack>
    </Radio.Group>
  );
}

export function roleOf({ text }: FormValues): Role {
  return text('role') as Role;
}
