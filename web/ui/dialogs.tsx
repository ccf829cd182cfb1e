import { Modal } from '@mantine/core';
import { usePathname } from 'next/navigation';
import { createContext, use, useMemo, useRef, useState, type ReactElement, type ReactNode } from 'react';

interface Dialogs {
  /** Shows a `Dialog`, in place of any that is open. */
  open: (dialog: ReactElement) => void;
  close: () => void;
}

const DialogsContext = createContext<Dialogs | null>(null);

export function useDialogs(): Dialogs {
  const dialogs = use(DialogsContext);
  if (!dialogs) throw new Error('useDialogs needs a DialogHost');
  return dialogs;
}

export function DialogHost({ children }: { children: ReactNode }): ReactElement {
  const pathname = usePathname();
  const [shown, setShown] = useState<{ dialog: ReactElement; pathname: string } | null>(null);
  const opener = useRef<Element | null>(null);
  // The Back button must not leave a question over a page that it is not about.
  if (shown && shown.pathname !== pathname) setShown(null);

  const dialogs = useMemo<Dialogs>(
    () => ({
      open: (dialog) => {
        if (!document.activeElement?.closest('[role=dialog]')) opener.current = document.activeElement;
        setShown({ dialog, pathname });
      },
      close: () => {
        setShown(null);
        if (opener.current instanceof HTMLElement) opener.current.focus();
      },
    }),
    [pathname],
  );

  return (
    <DialogsContext value={dialogs}>
      {children}
      {shown?.dialog}
    </DialogsContext>
  );
}

interface DialogProps {
  title: string;
  width?: number;
  /** A stray click beside it would lose something. */
  insistent?: boolean;
  children: ReactNode;
}

export function Dialog({ title, width = 460, insistent, children }: DialogProps): ReactElement {
  const { close } = useDialogs();
  return (
    <Modal
      opened
      centered
      onClose={close}
      title={title}
      size={width}
      returnFocus={false}
      closeOnClickOutside={!insistent}
      closeButtonProps={{ 'aria-label': 'Close' }}
    >
      {children}
    </Modal>
  );
}
