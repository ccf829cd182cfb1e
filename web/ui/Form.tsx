import { Stack } from '@mantine/core';
import { useState, type ReactElement, type ReactNode } from 'react';
import { RequestError } from '../api/request-error.js';
import { ErrorNotice } from './ErrorNotice.js';

export interface FormValues {
  text: (name: string) => string;
  list: (name: string) => string[];
}

/** Gives the props that tie an input to the API field of that name. */
export type Field = (name: string) => { name: string; error: string | undefined };

export interface FormProps {
  /** A RequestError that it throws is shown on its field, or below the fields when the form has no such field. */
  onSubmit: (values: FormValues) => Promise<unknown>;
  children: (field: Field) => ReactNode;
  buttons: (busy: boolean) => ReactNode;
}

/** The server holds the rules, so the form checks nothing itself and shows the server's words. */
export function Form({ onSubmit, children, buttons }: FormProps): ReactElement {
  const [busy, setBusy] = useState(false);
  const [failure, setFailure] = useState<{ error: unknown; field?: string }>();

  async function submit(form: HTMLFormElement): Promise<void> {
    setBusy(true);
    setFailure(undefined);
    try {
      await onSubmit(valuesOf(new FormData(form)));
    } catch (error) {
      const input = error instanceof RequestError ? inputFor(form, error.field) : undefined;
      setFailure({ error, field: input?.name });
      input?.closest('details')?.setAttribute('open', '');
      input?.focus();
    } finally {
      setBusy(false);
    }
  }

  const field: Field = (name) => ({
    name,
    error: failure?.field === name ? (failure.error as RequestError).message : undefined,
  });

  return (
    <form
      method="post"
      noValidate
      onInput={() => setFailure(undefined)}
      onSubmit={(event) => {
        event.preventDefault();
        if (!busy) void submit(event.currentTarget);
      }}
    >
      <Stack gap="sm">
        {children(field)}
        {failure && !failure.field && <ErrorNotice error={failure.error} />}
        {buttons(busy)}
      </Stack>
    </form>
  );
}

function valuesOf(data: FormData): FormValues {
  const list = (name: string): string[] => data.getAll(name).filter((value) => typeof value === 'string');
  return { list, text: (name) => list(name)[0] ?? '' };
}

/** A nested field such as `extraStorageClasses.3.uid` belongs to the input of that name, or else of its last part. */
function inputFor(form: HTMLFormElement, field = ''): HTMLInputElement | undefined {
  const input = form.elements.namedItem(field) ?? form.elements.namedItem(field.split('.').at(-1) ?? '');
  return input instanceof HTMLInputElement ? input : undefined;
}
