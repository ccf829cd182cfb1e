import { PasswordInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { RequestError } from '../../api/request-error.js';
import type { Field, FormValues } from '../../ui/Form.js';

interface NewPasswordProps {
  field: Field;
  label?: string;
  autoFocus?: boolean;
}

export function NewPassword({ field, label = 'Password', autoFocus }: NewPasswordProps): ReactElement {
  return (
    <>
      <PasswordInput
        {...field('password')}
        label={label}
        description="At least 8 characters"
        autoComplete="new-password"
        data-autofocus={autoFocus}
      />
      <PasswordInput {...field('repeated')} label="Repeat the password" autoComplete="new-password" />
    </>
  );
}

export function newPasswordOf({ text }: FormValues): string {
  if (text('password') !== text('repeated')) throw new RequestError(400, 'The two passwords differ', 'repeated');
  return text('password');
}
