'use client';
import { Button, Text, TextInput } from '@mantine/core';
import { useHash } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { Form, type FormValues } from '../../ui/Form.js';
import { Loaded } from '../../ui/Loaded.js';
import { Entrance } from './Entrance.js';
import { NewPassword, newPasswordOf } from './NewPassword.js';

export function SetupPage(): ReactElement {
  const session = useQuery(queries.session());
  // The secret is in the fragment, which reaches no server log.
  const secret = useHash()[0].slice(1);

  if (session.data?.needsSetup === false) {
    return (
      <Entrance title="Already set up">
        <Text>The first administrator exists, so this link is spent.</Text>
        <Button component="a" href="/sign-in/" size="sm">
          Sign in
        </Button>
      </Entrance>
    );
  }
  return (
    <Entrance title="Create the first administrator">
      <Loaded query={session}>
        {() =>
          secret ? (
            <SetupForm secret={secret} />
          ) : (
            <Text>Open the whole link that the server printed, with the part after the # sign.</Text>
          )
        }
      </Loaded>
    </Entrance>
  );
}

function SetupForm({ secret }: { secret: string }): ReactElement {
  async function setUp(values: FormValues): Promise<void> {
    await commands.setUp({ secret, name: values.text('name'), password: newPasswordOf(values) });
    location.replace('/');
  }
  return (
    <Form
      onSubmit={setUp}
      buttons={(busy) => (
        <Button type="submit" size="sm" mt={4} loading={busy}>
          Create and sign in
        </Button>
      )}
    >
      {(field) => (
        <>
          <TextInput {...field('name')} label="Name" autoComplete="username" autoCapitalize="none" autoFocus />
          <NewPassword field={field} />
        </>
      )}
    </Form>
  );
}
