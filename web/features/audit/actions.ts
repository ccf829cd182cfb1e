import type { AuditAction } from '../../../server/contract/access.js';

/** Only what an auditor looks for first has a colour. */
export const ACTION_WORDS: Record<AuditAction, { label: string; color?: string }> = {
  'signed-in': { label: 'Signed in' },
  'sign-in-failed': { label: 'Sign-in failed', color: 'orange.3' },
  'signed-out': { label: 'Signed out' },
  searched: { label: 'Searched' },
  viewed: { label: 'Viewed' },
  exported: { label: 'Exported', color: 'cyan.3' },
  stored: { label: 'Stored' },
  deleted: { label: 'Deleted', color: 'red.4' },
  changed: { label: 'Changed' },
  configured: { label: 'Configured' },
};

export const ALL_ACTIONS = Object.keys(ACTION_WORDS) as AuditAction[];
