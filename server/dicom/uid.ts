import { randomUUID } from 'node:crypto';

export const IMPLEMENTATION_CLASS_UID = '2.25.215430826093711840529671043877251906413';
export const IMPLEMENTATION_VERSION_NAME = 'PHOTOPEAK';

/** A UID from a random UUID, which needs no registered root (PS3.5 B.2). */
export function newUid(): string {
  return `2.25.${BigInt(`0x${randomUUID().replaceAll('-', '')}`)}`;
}
