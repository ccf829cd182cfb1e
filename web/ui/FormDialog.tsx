import { Button, Group } from '@mantine/core';
import { useQueryClient } from '@tanstack/react-query';
import { isValidElement, type ReactElement } from 'react';
import { Dialog, useDialogs } from './dialogs.js';
import { Form, type FormProps, type FormValues } from './Form.js';
import { notifyDone } from './notify.js';

export interface FormDialogProps {
  title: string;
  submitLabel: string;
  /** For a dialog whose action is itself to cancel something. */
  cancelLabel?: string;
  /** May resolve to another dialog, which then takes this one's place. */
  onSubmit: FormProps['onSubmit'];
  /** Announced after success. */
  done?: string;
  /** The action cannot be undone: its button is red, and Cancel has the focus. */
  danger?: boolean;
  /** Nothing is chosen or changed yet, so there is nothing to submit. */
  incomplete?: boolean;
  width?: number;
  children: FormProps['children'];
}

/** After success it closes, and whatever is on screen is fetched again. */
export function FormDialog({
  title,
  submitLabel,
  cancelLabel = 'Cancel',
  onSubmit,
  done,
  danger,
  incomplete,
  width,
  children,
}: FormDialogProps): ReactElement {
  const client = useQueryClient();
  const dialogs = useDialogs();

  async function submit(values: FormValues): Promise<void> {
    const next = await onSubmit(values);
    void client.invalidateQueries();
    if (isValidElement(next)) dialogs.open(next);
    else dialogs.close();
    if (done) notifyDone(done);
  }

  const buttons = (busy: boolean): ReactElement => (
    <Group justify="flex-end" gap="xs" mt={4}>
      <Button variant="default" onClick={dialogs.close} data-autofocus={danger || undefined}>
        {cancelLabel}
      </Button>
      <Button type="submit" color={danger ? 'red' : undefined} loading={busy} disabled={incomplete}>
        {submitLabel}
      </Button>
    </Group>
  );

  return (
    <Dialog title={title} width={width} insistent>
      <Form onSubmit={submit} buttons={buttons}>
        {children}
      </Form>
    </Dialog>
  );
}
