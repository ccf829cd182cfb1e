import { createContext, use } from 'react';
import type { Role, Session } from '../../../server/contract/access.js';
import { reaches } from './roles.js';

type SignedInUser = NonNullable<Session['user']>;

export const UserContext = createContext<SignedInUser | null>(null);

export function useUser(): SignedInUser {
  const user = use(UserContext);
  if (!user) throw new Error('useUser needs a signed-in page');
  return user;
}

/** For hiding controls; the server decides what is allowed. */
export function useHasRole(needed: Role): boolean {
  return reaches(useUser().role, needed);
}
