import { Button, Code, Group, Stack, Text, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import type { CreatedToken, Token } from '../../../server/contract/access.js';
import { commands } from '../../api/commands.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import { CopyField } from '../../ui/CopyField.js';
import { Dialog, useDialogs } from '../../ui/dialogs.js';
import type { FormValues } from '../../ui/Form.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { RoleChoice, roleOf } from './RoleChoice.js';

export function AddTokenDialog(): ReactElement {
  async function create(values: FormValues): Promise<ReactElement> {
    const token = await commands.addToken({ name: values.text('name'), role: roleOf(values) });
    return <SecretDialog token={token} />;
  }
  return (
    <FormDialog title="Create a token" submitLabel="Create" onSubmit={create}>
      {(field) => (
        <>
          <TextInput
            {...field('name')}
            label="Name"
            description="The program that will use it; the audit log shows this"
            autoComplete="off"
            data-autofocus
          />
          <RoleChoice />
        </>
      )}
    </FormDialog>
  );
}

function SecretDialog({ token }: { token: CreatedToken }): ReactElement {
  const { close } = useDialogs();
  return (
    <Dialog title={`Token for ${token.name}`} width={580} insistent>
      <Stack gap="sm">
        <Text>Copy it now. It is shown only this once.</Text>
        <CopyField value={token.secret} />
        <Text c="dimmed">
          Send it as a Bearer token, or as the password of Basic authentication. DICOMweb is at{' '}
          <Code>{location.origin}/dicom-web</Code>.
        </Text>
        <Group justify="flex-end">
          <Button onClick={close}>Done</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}

export function RevokeTokenDialog({ token }: { token: Token }): ReactElement {
  return (
    <ConfirmDialog
      title="Revoke this token?"
      confirmLabel="Revoke token"
      done="The token is revoked."
      onConfirm={() => commands.deleteToken(token.id)}
    >
      Whatever uses <b>{token.name}</b> will be refused from now on. This cannot be undone.
    </ConfirmDialog>
  );
}
