import { notifications } from '@mantine/notifications';
import { messageOf } from '../../server/errors.js';

export function notifyDone(message: string): void {
  notifications.show({ message });
}

export function notifyError(error: unknown): void {
  notifications.show({ message: messageOf(error), color: 'red', autoClose: 12_000 });
}
