import type { Role } from '../../../server/contract/access.js';

/** The contract's own list is not imported: it would bring in zod, whose probe for `eval` breaks the page's policy. */
export const ROLE_DETAILS: Record<Role, { rank: number; label: string; may: string }> = {
  viewer: { rank: 0, label: 'Viewer', may: 'Finds, views and downloads studies' },
  technologist: {
    rank: 1,
    label: 'Technologist',
    may: 'Also uploads, fetches and sends studies, and settles conflicts',
  },
  admin: { rank: 2, label: 'Administrator', may: 'Also deletes studies, and manages devices and users' },
};

export function reaches(held: Role, needed: Role): boolean {
  return ROLE_DETAILS[held].rank >= ROLE_DETAILS[needed].rank;
}
