import { COMMAND_LINE } from './audit.js';

const TOKEN_MARK = ' (token)';

/** Stands in the audit log for a name that no user has, which is often a mistyped password. */
export const UNKNOWN_NAME = 'unknown name';

/** User names ignore case, and the way in which a keyboard composes accents. */
export function nameKey(name: string): string {
  return name.normalize('NFKC').replaceAll('\0', '').trim().toLowerCase();
}

export function tokenActorName(name: string): string {
  return name + TOKEN_MARK;
}

/** A user with such a name would pass for someone else in the audit log. */
export function isReservedName(name: string): boolean {
  const key = nameKey(name);
  return key === COMMAND_LINE.name || key === UNKNOWN_NAME || key.endsWith(TOKEN_MARK);
}
