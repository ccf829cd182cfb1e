import type { ReactElement, ReactNode } from 'react';
import { FormDialog } from './FormDialog.js';

interface ConfirmDialogProps {
  title: string;
  confirmLabel: string;
  onConfirm: () => Promise<unknown>;
  done: string;
  /** What will be lost. */
  children: ReactNode;
}

/** Asks before an action that cannot be undone. */
export function ConfirmDialog({ title, confirmLabel, onConfirm, done, children }: ConfirmDialogProps): ReactElement {
  return (
    <FormDialog danger title={title} submitLabel={confirmLabel} onSubmit={onConfirm} done={done}>
      {() => <div style={{ overflowWrap: 'anywhere' }}>{children}</div>}
    </FormDialog>
  );
}
